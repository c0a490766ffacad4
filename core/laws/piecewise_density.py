"""A density that is a polynomial on each of many cells, with its two tails and their inverses."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss

from core.arrays import Floats, Indices
from core.laws.quadrature import ArrayFunction, Integral, integrate

_BLOCK = 8192  # points at a time, which stay in the processor's cache
_MOST_STEPS = 64  # enough for bisection alone to exhaust a double
gauss_rule = cache(leggauss)


class PiecewiseDensity:
    """`powers[k, i]` is the coefficient of sᵏ in the mass per unit of s, which runs from −1 to 1 across cell i.

    In that form the scale of x does not matter. Nor does the scale of `powers`: `total` divides it out.
    Each tail is summed from its own end, which keeps its relative accuracy.
    """

    def __init__(self, knots: Floats, powers: Floats) -> None:
        self.knots, self._half = knots, np.diff(knots) / 2
        orders = np.arange(1, powers.shape[0] + 1)[:, None]
        primitive = powers / orders
        masses = 2 * primitive[::2].sum(axis=0)
        self.total = float(masses.sum())
        self._powers = powers
        self._primitive = np.vstack([masses / 2 - primitive[1::2].sum(axis=0), primitive])  # 0 at s = −1
        masses = np.maximum(masses, 0.0)  # rounding, far out in a numerical law
        self._below = np.append(0.0, np.cumsum(masses))
        self._above = np.append(np.cumsum(masses[::-1])[::-1], 0.0)

    def pdf(self, y: Floats) -> Floats:
        return _in_blocks(self._pdf, y)

    def cdf(self, y: Floats) -> Floats:
        return _in_blocks(self._cdf, y)

    def sf(self, y: Floats) -> Floats:
        return _in_blocks(self._sf, y)

    def ppf(self, levels: Floats) -> Floats:
        """Return the quantiles of levels in (0, 1). They keep their digits up to ½ or so, and `isf` does beyond."""
        return _in_blocks(self._ppf, levels)

    def isf(self, levels: Floats) -> Floats:
        return _in_blocks(self._isf, levels)

    def mirrored(self) -> "PiecewiseDensity":
        """Return the density of minus the variable."""
        signs = (-1.0) ** np.arange(self._powers.shape[0])[:, None]
        return PiecewiseDensity(-self.knots[::-1], (signs * self._powers)[:, ::-1].copy())

    def integral(self, f: ArrayFunction, cuts: Floats) -> Integral:
        """Integrate f from the first to the last of the sorted `cuts`. It may jump at the others."""
        edges = np.unique(np.clip(np.append(self.knots, np.clip(cuts, *self.knots[[0, -1]])), cuts[0], cuts[-1]))
        return integrate(f, edges, lambda y: (y, self.pdf(y)))

    @property
    def entropy(self) -> float:
        return -self.integral(lambda y: np.log(self.pdf(y)), self.knots).value

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """Points and probabilities that give moments up to the fourth exactly."""
        terms = self._powers.shape[0]
        nodes, weights = gauss_rule(terms // 2 + 3)
        masses = np.einsum("nk,ki->ni", np.vander(nodes, terms, increasing=True) * weights[:, None], self._powers)
        return (self.knots[:-1] + self._half * (nodes[:, None] + 1)).ravel(), masses.ravel() / self.total

    def _locate(self, y: Floats) -> tuple[Indices, Floats]:
        cell = np.searchsorted(self.knots[1:-1], y, side="right")  # a knot belongs to the cell on its right
        return cell, (np.clip(y, self.knots[0], self.knots[-1]) - self.knots[cell]) / self._half[cell] - 1

    def _pdf(self, y: Floats) -> Floats:
        cell, s = self._locate(y)
        density = np.maximum(_horner(self._powers.take(cell, axis=1), s), 0.0) / self._half[cell] / self.total
        return np.where((y < self.knots[0]) | (y > self.knots[-1]), 0.0, density)

    def _cdf(self, y: Floats) -> Floats:
        cell, s = self._locate(y)
        mass = self._below[cell] + _horner(self._primitive.take(cell, axis=1), s)
        level = np.clip(mass, self._below[cell], self._below[cell + 1]) / self._below[-1]
        return np.where(y <= self.knots[0], 0.0, np.where(y >= self.knots[-1], 1.0, level))

    def _sf(self, y: Floats) -> Floats:
        cell, s = self._locate(y)
        mass = self._above[cell] - _horner(self._primitive.take(cell, axis=1), s)
        level = np.clip(mass, self._above[cell + 1], self._above[cell]) / self._above[0]
        return np.where(y <= self.knots[0], 1.0, np.where(y >= self.knots[-1], 0.0, level))

    def _ppf(self, levels: Floats) -> Floats:
        mass = levels * self._below[-1]
        cell = np.searchsorted(self._below[1:-1], mass)
        return self._invert(cell, mass - self._below[cell], self._below[cell + 1] - self._below[cell])

    def _isf(self, levels: Floats) -> Floats:
        mass = levels * self._above[0]
        cell = np.searchsorted(-self._above[1:-1], -mass, side="right")
        return self._invert(cell, self._above[cell] - mass, self._above[cell] - self._above[cell + 1])

    def _invert(self, cell: Indices, mass: Floats, whole: Floats) -> Floats:
        """Find where each cell has gathered `mass` out of `whole`, by Newton's method, inside a shrinking bracket."""
        primitive, powers = self._primitive.take(cell, axis=1), self._powers.take(cell, axis=1)
        roots, unsettled = np.empty(cell.size), np.arange(cell.size)
        with np.errstate(all="ignore"):  # a step that is not finite fails the bracket's test
            s = 2 * mass / whole - 1
            s = np.fmax(np.fmin(s + (1 - s * s) * powers[1] / whole, 1.0), -1.0)  # right for a gentle slope
            low, high = np.full(cell.size, -1.0), np.ones(cell.size)
            for _ in range(_MOST_STEPS):
                excess = _horner(primitive, s) - mass
                low, high = np.where(excess <= 0, s, low), np.where(excess < 0, high, s)
                newton = s - excess / _horner(powers, s)
                inside = (newton >= low) & (newton <= high)
                # The error after a step is about the square of that step.
                moving = np.where(inside, np.abs(newton - s) > 1e-6, high - low > 1e-15)
                roots[unsettled] = s = np.where(inside, newton, (low + high) / 2)
                if not moving.any():
                    break
                if 2 * np.count_nonzero(moving) < moving.size:
                    kept = np.flatnonzero(moving)
                    unsettled, s, low, high, mass = unsettled[kept], s[kept], low[kept], high[kept], mass[kept]
                    primitive, powers = primitive.take(kept, axis=1), powers.take(kept, axis=1)
        return self.knots[cell] + self._half[cell] * (roots + 1)


def _horner(powers: Floats, s: Floats) -> Floats:
    value = powers[-1].copy()
    for row in powers[-2::-1]:
        value *= s
        value += row
    return value


def _in_blocks(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    flat, values = points.ravel(), np.empty(points.size)
    for start in range(0, flat.size, _BLOCK):
        values[start : start + _BLOCK] = function(flat[start : start + _BLOCK])
    return values.reshape(points.shape)
