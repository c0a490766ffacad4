"""Kolmogorov's goodness of fit, updated chunk by chunk in fixed memory."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kolmogi, kolmogorov, smirnov

from core.arrays import Floats
from core.errors import InputError

# Distances are taken at this many quantiles, so they fall short of the supremum by at most about 1/_CELLS.
_CELLS = 2**14
_STRIDE = 16
NOISE_PROBABILITY = 0.05


@dataclass(frozen=True)
class Fit:
    """A Kolmogorov distance. `size` is n against a law, and nm/(n + m) between two samples."""

    distance: float
    size: float

    @property
    def p_value(self) -> float:
        """The chance of a distance this large from a right sampler."""
        if self.size < 100 and self.size.is_integer():
            # Twice the exact one-sided tail is all but exact where it matters, at small p.
            one_sided = float(smirnov(int(self.size), self.distance))
            if one_sided < 0.05:
                return 2 * one_sided
        root = math.sqrt(self.size)
        return float(kolmogorov(root * self.distance + 1 / (6 * root)))

    @property
    def noise_level(self) -> float:
        """The distance that a right sampler stays below 19 times in 20."""
        return self.critical_distance(NOISE_PROBABILITY)

    def critical_distance(self, probability: float) -> float:
        """The distance that a right sampler exceeds with this probability."""
        return critical_distance(self.size, probability)


def critical_distance(size: float, probability: float = NOISE_PROBABILITY) -> float:
    return min(float(kolmogi(probability)) / math.sqrt(size) - 1 / (6 * size), 1.0)


class Tally:
    """Kolmogorov's test of fit, which takes its samples in chunks and keeps none of them.

    Parameters
    ----------
    law : Law
        The law to compare with. Anything with `ppf` and `cdf` will do, such as a frozen scipy.stats law.

    Attributes
    ----------
    count : int
        The number of samples so far.

    Examples
    --------
    >>> import core
    >>> law = core.law(core.SDE("-sign(x)"))
    >>> tally = core.Tally(law)
    >>> tally.add(law.rvs(1000, rng=7))
    >>> tally.fit().p_value > 1e-5
    True
    """

    def __init__(self, law: Any) -> None:
        self._grid, self._levels = _quantile_grid(law)
        self._below = np.zeros(self._grid.size, dtype=np.int64)
        self.count = 0

    def fresh(self) -> "Tally":
        """Make an empty tally for the same law, without computing its quantiles again.

        Returns
        -------
        Tally
            A tally with no samples, which can be compared with this one.

        Examples
        --------
        >>> import core
        >>> sde = core.SDE("-sign(x)")
        >>> tally = core.Tally(core.law(sde))
        >>> tally.add([0.1, 0.2])
        >>> tally.fresh().count
        0
        """
        tally = object.__new__(Tally)
        tally._grid, tally._levels = self._grid, self._levels
        tally._below, tally.count = np.zeros_like(self._below), 0
        return tally

    def add(self, values: ArrayLike) -> None:
        """Count more samples.

        Parameters
        ----------
        values : array_like
            The samples, in any shape.

        Raises
        ------
        InputError
            If a value is NaN or infinite.

        Examples
        --------
        >>> import core
        >>> sde = core.SDE("-sign(x)")
        >>> tally = core.Tally(core.law(sde))
        >>> tally.add([0.1, 0.2])
        >>> tally.count
        2
        """
        ordered = np.sort(np.asarray(values, dtype=np.float64), axis=None)
        if ordered.size and not (math.isfinite(ordered[0]) and math.isfinite(ordered[-1])):
            raise InputError("values must all be finite numbers.", "values")
        self._below += np.searchsorted(ordered, self._grid, side="right")
        self.count += ordered.size

    def fit(self, other: "Tally | None" = None) -> Fit:
        """Test the samples so far against the law, or against another tally's.

        Parameters
        ----------
        other : Tally, optional
            A second sample on the same law, for the two-sample test.

        Returns
        -------
        Fit
            Kolmogorov's `distance`, with its `p_value` and `noise_level`.

        Raises
        ------
        InputError
            If a tally is empty, or `other` is on another law.

        Examples
        --------
        >>> import core
        >>> sde = core.SDE("-sign(x)")
        >>> tally = core.Tally(core.law(sde))
        >>> tally.add(core.euler(sde, 10_000, steps=1, rng=7).values)
        >>> tally.fit().p_value < 1e-6
        True
        """
        if not self.count or (other is not None and not other.count):
            raise InputError("There are no samples to compare yet. Add some first.", "values")
        if other is None:
            return Fit(float(np.abs(self._below / self.count - self._levels).max()), float(self.count))
        if not np.array_equal(self._grid, other._grid):
            raise InputError("other must be a tally on the same law.", "other")
        distance = np.abs(self._below / self.count - other._below / other.count).max()
        return Fit(float(distance), self.count * other.count / (self.count + other.count))


def _quantile_grid(law: Any) -> tuple[Floats, Floats]:
    """Points at nearly even levels, and the CDF there. Most are interpolated, as ppf costs several times more."""
    targets = np.arange(1, _CELLS) / _CELLS
    grid = np.interp(targets, targets[::_STRIDE], law.ppf(targets[::_STRIDE]))
    levels = law.cdf(grid)
    astray = ~(np.abs(levels - targets) < 0.05 / _CELLS)
    grid[astray] = law.ppf(targets[astray])
    levels[astray] = law.cdf(grid[astray])
    order = np.argsort(grid, kind="stable")
    return grid[order], levels[order]
