"""Kolmogorov's goodness of fit, updated chunk by chunk in fixed memory."""

import copy
import math
import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kolmogi, kolmogorov, smirnov

from core.arrays import Floats
from core.errors import InputError
from core.laws.distribution import Law
from core.laws.exits import ExitLaw
from core.laws.expectations import as_numbers

# Distances are taken at this many quantiles, so they fall short of the supremum by at most about 1/_CELLS.
_CELLS = 2**14
_STRIDE = 16
NOISE_PROBABILITY = 0.05


@dataclass(frozen=True)
class Fit:
    """A Kolmogorov distance. Its `size` is n against a law, and nm/(n + m) between two samples."""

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

    It judges atoms too. With them the p-value errs on the side of a right sampler.

    Parameters
    ----------
    law : Law
        The law to compare with. Anything with `ppf` and `cdf` will do, such as a frozen scipy.stats law.

    Raises
    ------
    InputError
        If `law` has no `ppf` or no `cdf`.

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
        if not (hasattr(law, "ppf") and hasattr(law, "cdf")):
            raise InputError(f"law must have ppf and cdf, as core.law(sde) has, not be {reprlib.repr(law)}.", "law")
        self._law, self._is_joint = law, False
        self._grid, self._levels = _quantile_grid(law)
        self._clear()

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
        tally = copy.copy(self)
        tally._clear()
        return tally

    def add(self, values: ArrayLike, places: ArrayLike | None = None) -> None:
        """Count more samples.

        Parameters
        ----------
        values : array_like
            The samples, in any shape. For the law of an exit time, inf stands for a path that had not stopped there
            by T. If there is one, the samples are taken to be those of all paths, and its share is judged too.
        places : array_like, optional
            For the law of an exit time, where each path was when it stopped or at T. The test is then the joint one
            of side, time and survivors. Give them with every chunk, or with none.

        Raises
        ------
        InputError
            If a value is NaN, or is infinite and no exit time, or if `places` does not suit the law or the values.

        Examples
        --------
        >>> import core
        >>> sde = core.SDE("-sign(x)")
        >>> tally = core.Tally(core.law(sde))
        >>> tally.add([0.1, 0.2])
        >>> tally.count
        2
        """
        samples, law = as_numbers("values", values), self._law
        if places is not None:
            if not isinstance(law, ExitLaw):
                raise InputError("places go with exit times only, so the tally needs a law from exit_law.", "places")
            samples = law.joint.encode(samples, places)
        ordered = np.sort(samples, axis=None)
        if not ordered.size:
            return
        has_survivors = isinstance(law, ExitLaw) or math.inf in getattr(law, "atoms", ())
        if not (math.isfinite(ordered[0]) and math.isfinite(ordered[-1])) and not (
            has_survivors and ordered[0] > -math.inf and ordered[-1] == math.inf
        ):
            survivors = ", or inf for a path that is still going" * has_survivors
            raise InputError(f"values must all be finite numbers{survivors}.", "values")
        if self._is_joint != (places is not None):
            if self.count:
                raise InputError("Give places with every chunk of exit times, or with none.", "places")
            self._is_joint = places is not None
            self._grid, self._levels = _quantile_grid(law.joint if self._is_joint else law)
            self._clear()
        self._has_survivors |= bool(ordered[-1] == math.inf)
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
            is_of_all_paths = isinstance(self._law, ExitLaw) and self._has_survivors and not self._is_joint
            levels = self._levels * (self._law.probability if is_of_all_paths else 1.0)
            return Fit(float(np.abs(self._below / self.count - levels).max()), float(self.count))
        if not np.array_equal(self._grid, other._grid):
            raise InputError("other must be a tally on the same law.", "other")
        distance = np.abs(self._below / self.count - other._below / other.count).max()
        return Fit(float(distance), self.count * other.count / (self.count + other.count))

    def _clear(self) -> None:
        self._below, self.count, self._has_survivors = np.zeros(self._grid.size, dtype=np.int64), 0, False


def _quantile_grid(law: Any) -> tuple[Floats, Floats]:
    """Return points at nearly even levels and on both sides of each atom, and the CDF there."""
    targets = np.arange(1, _CELLS) / _CELLS
    with np.errstate(invalid="ignore"):  # a survivor's quantile is inf
        # Most are interpolated, as ppf costs several times more than cdf.
        grid = np.interp(targets, targets[::_STRIDE], law.ppf(targets[::_STRIDE]))
        astray = ~(np.abs(law.cdf(grid) - targets) < 0.05 / _CELLS)
        grid[astray] = law.ppf(targets[astray])
    atoms = np.array(
        [
            *getattr(law, "atoms", ()),
        ]
    )
    # Between the last few doubles next to an end, the CDF of rounded values is not that of the law.
    ends = np.array(getattr(law, "distinguishable", (-np.inf, np.inf)))
    grid = np.clip(np.concatenate([grid, atoms, np.nextafter(atoms, -np.inf)]), *ends)
    if isinstance(law, Law):  # values beyond the support count against the fit
        grid = np.append(grid, [math.nextafter(law.support()[0], -math.inf), law.support()[1]])
    grid = np.unique(grid[np.isfinite(grid)])
    return grid, law.cdf(grid)
