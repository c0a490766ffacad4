"""Histogram bins that fit a law, with their exact probabilities."""

import itertools
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Indices
from core.laws.distribution import Law

_MOST_SPLITS = 24
_POINTS_IN_BIN = 6


@dataclass(frozen=True, eq=False)
class Bins:
    """`probabilities` has one more entry at each end, for all that lies beyond the edges."""

    edges: Floats
    probabilities: Floats
    thresholds: tuple[float, ...] = ()  # those that are edges

    @classmethod
    def fitting(cls, law: Law, n: int) -> "Bins":
        """Even bins with an edge at each threshold, halved where a spike or a narrow mode would hide in one."""
        count = int(np.clip(3 * n ** (1 / 3), 8, 90))
        edges = _even_edges(law, *_view(law, n), count)
        for _ in range(_MOST_SPLITS):
            crowded = _too_coarse(law, edges, count, n)
            if not crowded.size:
                break
            edges = np.insert(edges, crowded + 1, (edges[crowded] + edges[crowded + 1]) / 2)
        thresholds = tuple(place for place in law.thresholds if edges[0] <= place <= edges[-1])
        return cls(edges, np.diff(law.cdf(edges), prepend=0.0, append=1.0), thresholds)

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
        """Enough points to draw the density. They hold both sides of each threshold, where it may jump."""
        steps = np.arange((self.edges.size - 1) * _POINTS_IN_BIN + 1) / _POINTS_IN_BIN
        points = np.interp(steps, np.arange(self.edges.size), self.edges)
        return np.union1d(points, np.nextafter([place for place in self.thresholds if place > points[0]], -np.inf))


def _view(law: Law, n: int) -> tuple[float, float]:
    """The range where n samples fall, less the end of a heavy tail, which would squeeze the rest into a spike."""
    tails = np.array([min(max(0.3 / n, 5e-5), 2e-3), 0.25, 1e-1, 1e-2, 1e-3, 1e-4])
    lower, upper = law.ppf([tails, 1 - tails])
    spread = upper[1] - lower[1]

    def end(quantiles: Floats) -> float:
        furthest, quartile, _, percentile = quantiles[:4]
        decades = np.diff(quantiles[2:])  # equal for an exponential tail
        is_heavy = np.all(decades[1:] > 1.3 * decades[:-1])
        return float(min(furthest, max(percentile, quartile + 8 * spread)) if is_heavy else furthest)

    return -end(-lower), end(upper)


def _even_edges(law: Law, low: float, high: float, count: int) -> Floats:
    """Each stretch between two thresholds has equal bins, and those outside have a round width."""
    width = _round_width((high - low) / count)
    places = [place for place in law.thresholds if low - width < place < high + width]
    if places:
        below = places[0] - width * np.arange(np.ceil((places[0] - low) / width) + 1)
        above = places[-1] + width * np.arange(np.ceil((high - places[-1]) / width) + 1)
        between = [np.linspace(a, b, max(round((b - a) / width), 1) + 1) for a, b in itertools.pairwise(places)]
        edges = np.concatenate([below, *between, above, places])
    else:
        edges = np.arange(np.floor(low / width), np.ceil(high / width) + 1) * width
    # Rounding must not leave a sliver at an end of the support.
    start, end = law.support()
    near = 1e-9 * width
    return np.unique(np.select([edges < start + near, edges > end - near], [start, end], edges))


def _round_width(width: float) -> float:
    decade = 10 ** np.floor(np.log10(width))
    choices = decade * np.array([1, 1.25, 2, 2.5, 4, 5, 8, 10])
    return float(choices[np.abs(np.log(choices / width)).argmin()])


def _too_coarse(law: Law, edges: Floats, count: int, n: int) -> Indices:
    mass, widths = np.diff(law.cdf(edges)), np.diff(edges)
    inside = law.pdf(np.column_stack([edges[:-1], edges[:-1] + widths / 2, np.nextafter(edges[1:], -np.inf)]))
    heights = np.column_stack([inside, mass / widths])
    uneven = np.ptp(heights, axis=1) > heights.max() * 16 / count
    return (((mass > 6 / count) | uneven) & (mass * n > 30)).nonzero()[0]
