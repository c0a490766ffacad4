"""Histogram bins that fit a law, with their exact probabilities."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats, Indices, Mask
from core.errors import InputError
from core.laws.comparison.bin_edges import fitting_edges, poles_among
from core.laws.distribution import Law
from core.laws.exits import SignedExitLaw

_POINTS_IN_BIN = 6
_TALLEST_POLE = 2.0  # its bar is shown whole up to this many times the height of the rest


@dataclass(frozen=True, eq=False)
class Bins:
    """Bins on a law. Counts and `probabilities` have one more entry at each end, for atoms and all else out there.

    With `log`, heights are per unit of the logarithm to base 10.
    """

    edges: Floats
    probabilities: Floats
    law: Law
    log: bool

    @classmethod
    def fitting(cls, law: Law, n: int, log: bool = False) -> "Bins":
        """Choose bins for n samples."""
        if log and not law.positive:
            raise InputError("A logarithmic axis needs a law with no negative values.", "log")
        return cls.on(law, fitting_edges(law, n, log), log)

    @classmethod
    def on(cls, law: Law, edges: Floats, log: bool = False) -> "Bins":
        """Make bins with given edges."""
        return cls(edges, np.diff(law.cdf(_cuts(law, edges)), prepend=0.0, append=1.0), law, log)

    @cached_property
    def thresholds(self) -> tuple[float, ...]:
        """The law's thresholds that lie among the bins."""
        return tuple(place for place in self.law.thresholds if self.edges[0] <= place <= self.edges[-1])

    @cached_property
    def atoms(self) -> dict[float, float]:
        """The probability of each atom, with that of the values that round to it."""
        return {place: float(np.diff(self.law.cdf(_around(self.law, place)))[0]) for place in self.law.atoms}

    @cached_property
    def poles(self) -> dict[float, int]:
        """The ends at which the density is infinite, or looks so, each with the index of its bin."""
        return poles_among(self.law, self.edges)

    @cached_property
    def is_bar(self) -> Mask:
        """Which bins are drawn: all but the one between the two sides of a mirrored law on a logarithmic axis."""
        return ~(self.log & (self.edges[:-1] < 0) & (self.edges[1:] > 0))

    @cached_property
    def ceiling(self) -> float:
        """A height that shows the curve and every bar, except next to a pole."""
        heights, points = self.probabilities[1:-1] / self._widths, self.curve_points()
        at_poles = list(self.poles.values())
        for index in at_poles:
            points = points[(points <= self.edges[index]) | (points >= self.edges[index + 1])]
        top = np.max([*self._heights(points), *np.delete(heights, at_poles)], initial=0.0)
        return float(max([top, *(height for height in heights[at_poles] if height < _TALLEST_POLE * top)]))

    def count(self, values: Floats) -> Indices:
        """Count the values in each bin, with those beyond the edges first and last."""
        cuts = _cuts(self.law, self.edges)
        return np.diff(np.searchsorted(np.sort(values), cuts, side="right"), prepend=0, append=values.size)

    def count_atoms(self, values: Floats) -> Indices:
        """Count the values at each of the `atoms`. They are also in the first or last entry of `count`."""
        ranges = (_around(self.law, place) for place in self.atoms)
        return np.array([np.count_nonzero((low < values) & (values <= high)) for low, high in ranges], dtype=np.intp)

    def density(self, counts: Indices) -> Floats:
        return counts[1:-1] / (max(counts.sum(), 1) * self._widths)

    def bars(self, counts: Indices) -> tuple[Floats, Floats, Floats]:
        """Return the left, right and top of each bar. The lower exit's bars of a mirrored law hang below the axis."""
        left, right, top = (each[self.is_bar] for each in (self.edges[:-1], self.edges[1:], self.density(counts)))
        hangs = (left < 0) & self._is_mirrored
        return np.where(hangs, -right, left) + 0.0, np.where(hangs, -left, right), np.where(hangs, -top, top)

    def cumulative(self, counts: Indices) -> Floats:
        """Return the empirical CDF at the edges."""
        return np.cumsum(counts[:-1]) / max(counts.sum(), 1)

    def expected(self, counts: Indices) -> Floats:
        return counts.sum() * self.probabilities[1:-1]

    def residuals(self, counts: Indices) -> Floats:
        """Return each bin's count less its mean, in standard deviations of the binomial law."""
        expected = self.expected(counts)
        variance = np.maximum(expected * (1 - self.probabilities[1:-1]), 1e-12)
        return (counts[1:-1] - expected) / np.sqrt(variance)

    def curve_points(self) -> Floats:
        """Return enough points to draw the density. They hold both sides of each threshold, where it may jump."""
        left, right = self.edges[:-1][self.is_bar, None], self.edges[1:][self.is_bar, None]
        fractions = np.arange(_POINTS_IN_BIN) / _POINTS_IN_BIN
        inside = left * (right / left) ** fractions if self.log else left + (right - left) * fractions
        jumps = np.nextafter([place for place in self.thresholds if place > self.edges[0]], -np.inf)
        return np.setdiff1d(np.concatenate([inside.ravel(), right.ravel(), jumps]), list(self.poles))

    def curves(self) -> list[tuple[Floats, Floats]]:
        """Return points and heights of the density, in the units of `bars`. A mirrored law has two, upper first."""
        points = self.curve_points()
        if not self._is_mirrored:
            return [(points, self._heights(points))]
        times = points[points >= 0]
        return [(times, self._heights(times)), (times, -self._heights(-times))]

    @property
    def _is_mirrored(self) -> bool:
        return isinstance(self.law, SignedExitLaw) and self.law.mirrored

    @cached_property
    def _widths(self) -> Floats:
        if not self.log:
            return np.diff(self.edges)
        return np.where(self.is_bar, np.abs(np.diff(np.log10(np.abs(self.edges)))), np.inf)

    def _heights(self, points: Floats) -> Floats:
        return self.law.pdf(points) * (math.log(10) * np.abs(points) if self.log else 1.0)


def _around(law: Law, place: float) -> Floats:
    """Return the (low, high] that holds an atom and the values that round to it."""
    low, high = law.distinguishable
    if place <= low:
        return np.array([math.nextafter(place, -math.inf), low])
    return np.array([math.nextafter(min(place, high), -math.inf), place])


def _cuts(law: Law, edges: Floats) -> Floats:
    """Return the limits that values are counted between. An atom is in no bin, and an end without one is."""
    cuts, start = edges.copy(), law.support()[0]
    if start not in law.atoms and cuts[0] == start:
        cuts[0] = math.nextafter(start, -math.inf)
    for place in law.atoms:
        low, high = _around(law, place)
        cuts = np.maximum(cuts, high) if place == start else np.minimum(cuts, low)
    return cuts
