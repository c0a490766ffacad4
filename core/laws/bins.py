"""Histogram bins that fit a law, with their exact probabilities."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Indices
from core.laws.tabulated import Law

_MOST_SPLITS = 24
_POINTS_IN_BIN = 6


@dataclass(frozen=True, eq=False)
class Bins:
    """`probabilities` has one more entry at each end, for all that lies beyond the edges."""

    edges: Floats
    probabilities: Floats

    @classmethod
    def fitting(cls, law: Law, n: int) -> "Bins":
        """Even bins with an edge at 0, halved where a spike or a narrow mode would hide in one."""
        tail = min(max(0.3 / n, 5e-5), 2e-3)
        low, high = law.ppf([tail, 1 - tail])
        count = int(np.clip(3 * n ** (1 / 3), 8, 90))
        width = _round_width((high - low) / count)
        edges = np.arange(np.floor(low / width), np.ceil(high / width) + 1) * width
        for _ in range(_MOST_SPLITS):
            crowded = _too_coarse(law, edges, count, n)
            if not crowded.size:
                break
            edges = np.insert(edges, crowded + 1, (edges[crowded] + edges[crowded + 1]) / 2)
        return cls(edges, np.diff(law.cdf(edges), prepend=0.0, append=1.0))

    def count(self, values: Floats) -> Indices:
        """How many values fall in each bin, with those beyond the edges first and last."""
        below = np.searchsorted(np.sort(values), self.edges, side="right")
        return np.diff(below, prepend=0, append=values.size)

    def density(self, counts: Indices) -> Floats:
        return counts[1:-1] / (max(counts.sum(), 1) * np.diff(self.edges))

    def cumulative(self, counts: Indices) -> Floats:
        """The empirical CDF at the edges."""
        return np.cumsum(counts[:-1]) / max(counts.sum(), 1)

    def expected(self, counts: Indices) -> Floats:
        return counts.sum() * self.probabilities[1:-1]

    def residuals(self, counts: Indices) -> Floats:
        """Each bin's count less its mean, in standard deviations of the binomial law."""
        expected = self.expected(counts)
        variance = np.maximum(expected * (1 - self.probabilities[1:-1]), 1e-12)
        return (counts[1:-1] - expected) / np.sqrt(variance)

    def curve_points(self) -> Floats:
        """Enough points to draw the density. They hold both sides of 0, where it may jump."""
        steps = np.arange((self.edges.size - 1) * _POINTS_IN_BIN + 1) / _POINTS_IN_BIN
        points = np.interp(steps, np.arange(self.edges.size), self.edges)
        return np.union1d(points, [-1e-300, 0.0]) if points[0] < 0 <= points[-1] else points


def _round_width(width: float) -> float:
    decade = 10 ** np.floor(np.log10(width))
    choices = decade * np.array([1, 1.25, 2, 2.5, 4, 5, 8, 10])
    return float(choices[np.abs(np.log(choices / width)).argmin()])


def _too_coarse(law: Law, edges: Floats, count: int, n: int) -> Indices:
    mass, widths = np.diff(law.cdf(edges)), np.diff(edges)
    inside = law.pdf(edges[:-1, None] + widths[:, None] * np.array([1e-9, 0.5, 1 - 1e-9]))
    heights = np.column_stack([inside, mass / widths])
    uneven = np.ptp(heights, axis=1) > heights.max() * 16 / count
    return (((mass > 6 / count) | uneven) & (mass * n > 30)).nonzero()[0]
