"""A probability distribution as a row of parts: atoms, polynomial densities, and powers of the distance to an end."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats
from core.laws.piecewise_density import PiecewiseDensity, gauss_rule
from core.laws.quadrature import ArrayFunction, Integral, integrate


@dataclass(frozen=True)
class Atom:
    """All of the probability at one place."""

    place: float

    def pdf(self, y: Floats) -> Floats:
        return np.where(np.isnan(y), np.nan, 0.0)

    def cdf(self, y: Floats) -> Floats:
        return self.pdf(y) + (y >= self.place)

    def sf(self, y: Floats) -> Floats:
        return 1 - self.cdf(y)

    def ppf(self, levels: Floats) -> Floats:
        return np.full(levels.shape, self.place)

    isf = ppf

    @property
    def quadrature(self) -> tuple[Floats, Floats]:
        return np.array([self.place]), np.ones(1)

    def integral(self, f: ArrayFunction, cuts: Floats) -> Integral:
        return Integral.of_point(f, self.place) if cuts[0] <= self.place <= cuts[-1] else Integral()


@dataclass(frozen=True)
class PowerLaw:
    """A distribution between `end` and `cut`, whose mass within a distance d of the end goes like d^`exponent`."""

    end: float
    cut: float
    exponent: float

    def pdf(self, y: Floats) -> Floats:
        share = self._share(y)
        with np.errstate(divide="ignore", over="ignore"):
            density = self.exponent * share ** (self.exponent - 1) / abs(self.cut - self.end)
        is_beyond = y < self.end if self.end < self.cut else y > self.end
        return np.where(is_beyond | (share == 1), 0.0, density)

    def cdf(self, y: Floats) -> Floats:
        return self._nearer(y) if self.end < self.cut else 1 - self._nearer(y)

    def sf(self, y: Floats) -> Floats:
        return 1 - self._nearer(y) if self.end < self.cut else self._nearer(y)

    def ppf(self, levels: Floats) -> Floats:
        return self._within(levels if self.end < self.cut else 1 - levels)

    def isf(self, levels: Floats) -> Floats:
        return self._within(1 - levels if self.end < self.cut else levels)

    @property
    def entropy(self) -> float:
        return math.log(abs(self.cut - self.end) / self.exponent) + 1 - 1 / self.exponent

    @property
    def quadrature(self) -> tuple[Floats, Floats]:
        nodes, weights = gauss_rule(8)
        return self._within((nodes + 1) / 2), weights / 2

    def integral(self, f: ArrayFunction, cuts: Floats) -> Integral:
        """Integrate over the probability of being nearer the end, in which the density is constant."""
        width = self.cut - self.end
        least = min(max(2 * math.ulp(self.end), 1e-300) / abs(width), 1e-3)
        graded = np.geomspace(least, 1, math.ceil(-math.log10(least)) + 1)
        bounds = self._nearer(cuts)
        levels = np.unique(np.clip(np.append(graded**self.exponent, bounds), bounds.min(), bounds.max()))
        found = integrate(f, levels, lambda level: (self._within(level), np.ones_like(level)))
        # Doubles get no nearer, so f must have settled by then, or the mass that is left be negligible.
        left = max(levels[0] - bounds.min(), 0.0)
        last, before = (Integral.of_point(f, self.end + width * share) for share in (least, 1e3 * least))
        return found + (last + Integral(error=abs(last.value - before.value))).times(left)

    def _share(self, y: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.abs(np.clip((y - self.end) / (self.cut - self.end), 0.0, 1.0))

    def _nearer(self, y: Floats) -> Floats:
        return self._share(y) ** self.exponent

    def _within(self, levels: Floats) -> Floats:
        return self.end + (self.cut - self.end) * levels ** (1 / self.exponent)


Part = Atom | PowerLaw | PiecewiseDensity


class Mixture:
    """Parts that do not overlap, from left to right, each with its weight. Weights are scaled to sum to 1."""

    def __init__(self, weighted: Iterable[tuple[float, Part]]) -> None:
        kept = [(weight, part) for weight, part in weighted if weight > 0]
        total = sum(weight for weight, _ in kept)
        self.parts = [(weight / total, part) for weight, part in kept]
        self.atoms = {part.place: weight for weight, part in self.parts if isinstance(part, Atom)}
        self.continuous_parts = [(weight, part) for weight, part in self.parts if not isinstance(part, Atom)]

    def pdf(self, y: Floats) -> Floats:
        return np.asarray(sum(weight * part.pdf(y) for weight, part in self.parts))

    def cdf(self, y: Floats) -> Floats:
        # Dividing by the weights' rounded sum makes the greatest value exactly 1.
        return np.asarray(sum(weight * part.cdf(y) for weight, part in self.parts) / self._total)

    def sf(self, y: Floats) -> Floats:
        return np.asarray(sum(weight * part.sf(y) for weight, part in self.parts) / self._total)

    def ppf(self, levels: Floats) -> Floats:
        """Return the quantiles of levels in (0, 1). They keep their digits up to ½ or so, and `isf` does beyond."""
        return _inverse([(weight, part.ppf) for weight, part in self.parts], levels)

    def isf(self, levels: Floats) -> Floats:
        return _inverse([(weight, part.isf) for weight, part in reversed(self.parts)], levels)

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """Points and probabilities that give the moments."""
        rules = [(weight, *part.quadrature) for weight, part in self.parts]
        return np.concatenate([points for _, points, _ in rules]), np.concatenate(
            [w * masses for w, _, masses in rules]
        )

    @property
    def entropy(self) -> float:
        return sum(weight * (part.entropy - math.log(weight)) for weight, part in self.continuous_parts) + 0.0

    def integral(self, f: ArrayFunction, cuts: Floats) -> Integral:
        """Integrate f from the first to the last of the sorted `cuts`, both included. It may jump at the others."""
        return sum((part.integral(f, cuts).times(weight) for weight, part in self.parts), Integral())

    @cached_property
    def _total(self) -> float:
        return sum(weight * np.float64(1) for weight, _ in self.parts)


def _inverse(inverses: list[tuple[float, ArrayFunction]], levels: Floats) -> Floats:
    before = np.cumsum([0.0, *(weight for weight, _ in inverses[:-1])])
    owners, quantiles = np.searchsorted(before[1:], levels), np.empty(levels.shape)
    for owner, (weight, inverse) in enumerate(inverses):
        chosen = owners == owner
        quantiles[chosen] = inverse(np.minimum((levels[chosen] - before[owner]) / weight, 1.0))
    return quantiles
