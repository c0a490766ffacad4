"""A law held as a piecewise polynomial density."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.errors import InputError

_MAX_NEWTON_STEPS = 80


class Law:
    """The law of X_T, used like a frozen scipy.stats law.

    `kind` says where the density came from. Where it jumps at 0, pdf(0) is the limit from the right.
    """

    def __init__(self, density: PPoly, kind: Literal["explicit", "numerical"]) -> None:
        self.kind = kind
        self._knots: Floats = density.x
        # Callers have checked the mass. This removes its last rounding, so that the CDF ends at 1.
        self._density = PPoly(density.c / density.integrate(density.x[0], density.x[-1]), density.x)
        self._cumulative = self._density.antiderivative()
        self._knot_levels: Floats = np.maximum.accumulate(self._cumulative(self._knots))

    def pdf(self, y: ArrayLike) -> Any:
        """The density at y."""
        points = _numbers("y", y)
        inside = np.clip(points, self._knots[0], self._knots[-1])
        return (np.maximum(self._density(inside), 0.0) * (inside == points))[()]

    def cdf(self, y: ArrayLike) -> Any:
        """P(X_T ≤ y)."""
        points = _numbers("y", y)
        level = self._cumulative(np.clip(points, self._knots[0], self._knots[-1]))
        return np.where(points >= self._knots[-1], 1.0, np.clip(level, 0.0, 1.0))[()]

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile of level q: ∓∞ at 0 and 1, and NaN outside, as in SciPy."""
        levels = _numbers("q", q)
        quantiles = np.select([levels == 0, levels == 1], [-np.inf, np.inf], np.nan)
        proper = (levels > 0) & (levels < 1)
        quantiles[proper] = self._invert(levels[proper])
        return quantiles[()]

    def mean(self) -> float:
        """E X_T."""
        median = float(self.ppf(0.5))  # far from 0, the sum would round badly
        return median + self._expect(lambda y: y - median)

    def std(self) -> float:
        """The standard deviation of X_T."""
        mean = self.mean()
        return self._expect(lambda y: (y - mean) ** 2) ** 0.5

    def _expect(self, function: Callable[[Floats], Floats]) -> float:
        nodes, weights = leggauss(self._density.c.shape[0] // 2 + 2)
        half = np.diff(self._knots)[:, None] / 2
        points = self._knots[:-1, None] + half * (nodes + 1)
        return float(np.sum(half * weights * function(points) * self._density(points)))

    def _invert(self, levels: Floats) -> Floats:
        """Newton's method, kept inside a shrinking bracket."""
        levels = np.minimum(levels, self._knot_levels[-1])
        cell = np.maximum(np.searchsorted(self._knot_levels, levels), 1)
        low, high = self._knots[cell - 1], self._knots[cell]
        roots = (low + high) / 2
        unsettled = np.arange(levels.size)
        for _ in range(_MAX_NEWTON_STEPS):  # enough for bisection alone to exhaust a double
            y, target = roots[unsettled], levels[unsettled]
            excess = self._cumulative(y) - target
            low, high = np.where(excess < 0, y, low), np.where(excess < 0, high, y)
            step = y - excess / np.maximum(self._density(y), 1e-300)
            step = np.where((step >= low) & (step <= high), step, (low + high) / 2)
            moving = (np.abs(excess) > 1e-15 * target) & (np.abs(step - y) > 4e-16 * np.abs(y))
            unsettled, low, high = unsettled[moving], low[moving], high[moving]
            roots[unsettled] = step[moving]
            if not unsettled.size:
                break
        return roots


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or an array of numbers.", name) from error
