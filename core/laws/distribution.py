"""The law of X_T, with the methods of a frozen scipy.stats law."""

import math
import reprlib
import warnings
from abc import ABC, abstractmethod
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Mask
from core.equations import SDE, Coefficients, Threshold, coefficients
from core.errors import InputError
from core.formula import CROWDED, STEEP, UNCHECKED, UNDECIDED
from core.laws.expectations import Expectations, UnresolvedWarning
from core.laws.piecewise_density import PiecewiseDensity

Function = Literal["pdf", "cdf", "sf"]


class Law(Expectations, ABC):
    """A probability law, with the methods of a frozen scipy.stats law. `core.law` makes one.

    Attributes
    ----------
    kind : {"explicit", "numerical"}
        Whether the density comes from a formula or from the Fokker–Planck equation.
    resolved : tuple of float
        The range on which tiny values can be trusted too.
    thresholds : tuple of float
        The places where the density may bend.
    jumps : tuple of float
        Those thresholds where it jumps.

    Examples
    --------
    >>> import core
    >>> law = core.law(core.SDE(core.TwoValued(2, -1)))
    >>> law.kind, law.thresholds
    ('explicit', (0.0,))
    """

    resolved: tuple[float, float]

    def __init__(self, sde: SDE, table: PiecewiseDensity) -> None:
        equation = coefficients(sde)
        self._sde, self._table = sde, table
        self._support = _end_of_support(equation, 0), _end_of_support(equation, 1)
        self.thresholds = tuple(float(threshold.place) for threshold in equation.thresholds)
        self.jumps = tuple(float(each.place) for each in equation.thresholds if _density_jumps(each))

    @abstractmethod
    def _log(self, function: Function, y: Floats, values: Floats) -> Floats:
        """The logarithm of a function at y, given the table's values of it."""

    @abstractmethod
    def _doubts(self, function: Function, y: Floats) -> Mask:
        """Where the logarithm of a function cannot be trusted."""

    def pdf(self, y: ArrayLike) -> Any:
        """Evaluate the density. At a jump it is the limit from the right.

        Parameters
        ----------
        y : array_like
            The points.

        Returns
        -------
        float or ndarray
            The density, in the shape of `y`.

        Raises
        ------
        InputError
            If `y` does not hold numbers.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.pdf(0):.4f}")
        0.3989
        """
        return self._table.pdf(_numbers("y", y))[()]

    def cdf(self, y: ArrayLike) -> Any:
        """Evaluate the distribution function.

        Parameters
        ----------
        y : array_like
            The points.

        Returns
        -------
        float or ndarray
            P(X ≤ y), in the shape of `y`.

        Raises
        ------
        InputError
            If `y` does not hold numbers.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.cdf(1):.4f}")
        0.8413
        """
        return self._table.cdf(_numbers("y", y))[()]

    def sf(self, y: ArrayLike) -> Any:
        """Evaluate the survival function, which keeps its digits where 1 − cdf(y) has none.

        Parameters
        ----------
        y : array_like
            The points.

        Returns
        -------
        float or ndarray
            P(X > y), in the shape of `y`.

        Raises
        ------
        InputError
            If `y` does not hold numbers.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.sf(10):.3e}")
        7.620e-24
        """
        return self._table.sf(_numbers("y", y))[()]

    def logpdf(self, y: ArrayLike) -> Any:
        """Evaluate the logarithm of the density.

        Parameters
        ----------
        y : array_like
            The points.

        Returns
        -------
        float or ndarray
            log pdf(y), in the shape of `y`.

        Raises
        ------
        InputError
            If `y` does not hold numbers.

        Warns
        -----
        UnresolvedWarning
            If a numerical law has no relative accuracy there. See `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.logpdf(100):.4f}")
        -5000.9189
        """
        return self._logarithm("pdf", y)

    def logcdf(self, y: ArrayLike) -> Any:
        """Evaluate the logarithm of the distribution function.

        Parameters
        ----------
        y : array_like
            The points.

        Returns
        -------
        float or ndarray
            log P(X ≤ y), in the shape of `y`.

        Raises
        ------
        InputError
            If `y` does not hold numbers.

        Warns
        -----
        UnresolvedWarning
            If a numerical law has no relative accuracy there. See `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.logcdf(0):.4f}")
        -0.6931
        """
        return self._logarithm("cdf", y)

    def logsf(self, y: ArrayLike) -> Any:
        """Evaluate the logarithm of the survival function.

        Parameters
        ----------
        y : array_like
            The points.

        Returns
        -------
        float or ndarray
            log P(X > y), in the shape of `y`.

        Raises
        ------
        InputError
            If `y` does not hold numbers.

        Warns
        -----
        UnresolvedWarning
            If a numerical law has no relative accuracy there. See `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.logsf(10):.4f}")
        -53.2313
        """
        return self._logarithm("sf", y)

    def ppf(self, q: ArrayLike) -> Any:
        """Find quantiles, by inverting `cdf`.

        Parameters
        ----------
        q : array_like
            The probabilities.

        Returns
        -------
        float or ndarray
            The least y with P(X ≤ y) ≥ q. As in SciPy, 0 and 1 give the ends of the support, and other q give NaN.

        Raises
        ------
        InputError
            If `q` does not hold numbers.

        Warns
        -----
        UnresolvedWarning
            If a numerical law has no relative accuracy there. See `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.ppf(0.975):.4f}")
        1.9600
        """
        levels = _numbers("q", q)
        return self._checked_quantiles("ppf", levels, 1 - levels)

    def isf(self, q: ArrayLike) -> Any:
        """Find quantiles of the upper tail, by inverting `sf`.

        Parameters
        ----------
        q : array_like
            The probabilities.

        Returns
        -------
        float or ndarray
            The least y with P(X > y) ≤ q.

        Raises
        ------
        InputError
            If `q` does not hold numbers.

        Warns
        -----
        UnresolvedWarning
            If a numerical law has no relative accuracy there. See `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.isf(1e-20):.4f}")
        9.2623
        """
        levels = _numbers("q", q)
        return self._checked_quantiles("isf", 1 - levels, levels)

    def median(self) -> float:
        """Find the median.

        Returns
        -------
        float
            The quantile of level ½.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(3, sigma=2))  # normal, with mean 3 and variance 4
        >>> print(f"{law.median():.4f}")
        3.0000
        """
        return self._median

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """Find the range that holds a given probability, with equal tails.

        Parameters
        ----------
        confidence : array_like
            The probability inside the range.

        Returns
        -------
        tuple
            The lower and the upper end, each in the shape of `confidence`.

        Raises
        ------
        InputError
            If `confidence` is not between 0 and 1.

        Warns
        -----
        UnresolvedWarning
            If a numerical law has no relative accuracy there. See `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print("{:.2f} to {:.2f}".format(*law.interval(0.95)))
        -1.96 to 1.96
        """
        tail = (1 - _numbers("confidence", confidence)) / 2
        if np.any((tail < 0) | (tail > 0.5)):
            raise InputError("confidence must be between 0 and 1.", "confidence")
        low, high = self._checked_quantiles("interval", np.array([tail, 1 - tail]), np.array([1 - tail, tail]))
        return low, high

    def support(self) -> tuple[float, float]:
        """Give the interval in which all values lie.

        Returns
        -------
        tuple of float
            Its two ends, which may be infinite.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE("0.05x", sigma="0.2x", x=100))
        >>> law.support()
        (0.0, inf)
        """
        return self._support

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None, *, rng: Any = None) -> Any:
        """Draw values by inverting the CDF. They are only as accurate as it is: `core.sample` gives exact ones.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is one number.
        random_state, rng : int, Generator or RandomState, optional
            Two names for the seed.

        Returns
        -------
        float or ndarray
            The draws.

        Raises
        ------
        InputError
            If the shape or the seed is not one that NumPy takes, or both seeds are given.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> law.rvs((2, 3), rng=7).shape
        (2, 3)
        """
        if rng is not None and random_state is not None:
            raise InputError("Give either rng or random_state, not both.", "rng")
        seed = random_state if rng is None else rng
        try:
            levels = np.asarray((np.random.default_rng(seed).integers(2**52, size=size) + 0.5) / 2**52)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"rvs needs a shape and a NumPy seed, not size={reprlib.repr(size)} and {reprlib.repr(seed)}: {error}"
            ) from error
        return self._quantiles(levels, 1 - levels)[()]

    def __repr__(self) -> str:
        low, high = self.interval(0.95)
        summary = [("mean", self._mean), ("standard deviation", math.sqrt(self._moment_about(self._mean, 2)))]
        known = [
            f"{name} {_rounded(value, high - low)}"
            for order, (name, value) in enumerate(summary, 1)
            if self.resolves_moment(order)
        ]
        median, start, end = (
            _rounded(value, min(high - low, self._room(value))) for value in (self._median, low, high)
        )
        lines = [
            f"The {self.kind} law of X at T = {self._sde.T:.12g}, from x = {self._sde.x:.12g}",
            ", ".join(known),
            f"median {median}, 95 % between {start} and {end}",
        ]
        if self.thresholds:
            places = ", ".join(f"{place:.12g}" for place in self.thresholds)
            lines.append(f"threshold{'s' * (len(self.thresholds) > 1)} at {places}")
        if self.kind == "numerical":
            lines.append(f"resolved from {self._resolved_range()}")
        return "\n  ".join(filter(None, lines))

    def _logarithm(self, function: Function, y: ArrayLike) -> Any:
        points = _numbers("y", y)
        flat = points.ravel()
        values = getattr(self._table, function)(flat)
        logs = self._log(function, flat, values)
        if function != "pdf":
            near_one = values > 0.5
            logs[near_one] = np.log1p(-(self._table.sf if function == "cdf" else self._table.cdf)(flat[near_one]))
        doubts = self._doubts(function, flat)
        if doubts.any():
            self._warn(f"log{function}({flat[doubts][0]:.6g}) is not reliable")
        return logs.reshape(points.shape)[()]

    def _quantiles(self, below: Floats, above: Floats) -> Floats:
        """The points with these probabilities on their two sides. The smaller one has all its digits."""
        quantiles = np.select([below == 0, above == 0], self._support, np.nan)
        lower, upper = (below > 0) & (below <= above), (above > 0) & (above < below)
        quantiles[lower], quantiles[upper] = self._table.ppf(below[lower]), self._table.isf(above[upper])
        return quantiles

    def _checked_quantiles(self, name: str, below: Floats, above: Floats) -> Any:
        quantiles, tail = self._quantiles(below, above), np.minimum(below, above)
        doubts = (tail > 0) & ((quantiles < self.resolved[0]) | (quantiles > self.resolved[1]))
        if doubts.any():
            self._warn(f"{name} is not reliable for a tail of {tail[doubts].min():.3g}")
        return quantiles[()]

    def _room(self, y: float) -> float:
        return min(y - self._support[0], self._support[1] - y) or math.inf

    def _resolved_range(self) -> str:
        low, high = self.resolved
        return " to ".join(_rounded(end, min(high - low, self._room(end))) for end in self.resolved)

    def _warn(self, claim: str) -> None:
        message = (
            f"{claim}: this numerical law is resolved only from {self._resolved_range()}, "
            "and not in a deep valley between two modes."
        )
        warnings.warn(message, UnresolvedWarning, stacklevel=4)


def _end_of_support(equation: Coefficients, side: int) -> float:
    """The domain also ends where the checks of a formula give up, which would not stop a path."""
    end = equation.ends[side]
    passable = (CROWDED, UNDECIDED, UNCHECKED, *([] if end and end.setting == "sigma" else [STEEP]))
    return (-math.inf, math.inf)[side] if end and end.fault.rule in passable else equation.domain[side] + 0.0


def _density_jumps(threshold: Threshold) -> bool:
    """It jumps as the speed density does. In layered media the skew and the jump of σ cancel."""
    left, right = (1 - threshold.beta) / threshold.sigma_left**2, (1 + threshold.beta) / threshold.sigma_right**2
    return not math.isclose(left, right, rel_tol=1e-12)


def _rounded(value: float, scale: float) -> str:
    """`value` to the fourth digit of `scale`."""
    return f"{round(float(value), 3 - math.floor(math.log10(scale))) + 0.0:.15g}"


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or an array of numbers.", name) from error
