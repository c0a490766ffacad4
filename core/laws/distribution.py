"""A law, with the methods of a frozen scipy.stats law."""

import math
import reprlib
import warnings
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Mask
from core.equations import SDE, Boundary
from core.errors import InputError
from core.laws.expectations import Expectations, UnresolvedWarning, as_numbers
from core.laws.mixture import Mixture

Function = Literal["pdf", "cdf", "sf"]


class Accuracy(NamedTuple):
    """A numerical law has relative accuracy from `low` to `high`, on those cells between `knots` that are `trusted`."""

    low: float
    high: float
    knots: Floats
    trusted: Mask


class Law(Expectations):
    """A probability law, with the methods of a frozen scipy.stats law. `core.law` makes one.

    Attributes
    ----------
    atoms : dict
        The probability at each place where paths stop. `pdf` leaves it out, and every other method counts it.
    boundaries : tuple
        The walls and the ends where σ vanishes. Each prints what it does.
    distinguishable : tuple of float
        Values outside this range round to an end of the support, or nearly, so a test of fit counts them together.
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

    thresholds: tuple[float, ...] = ()
    jumps: tuple[float, ...] = ()
    boundaries: tuple[Boundary, ...] = ()

    def __init__(
        self, sde: SDE, mixture: Mixture, support: tuple[float, float], accuracy: Accuracy | None = None
    ) -> None:
        self.sde, self.mixture, self._support, self._accuracy = sde, mixture, support, accuracy
        self.atoms = dict(mixture.atoms)
        self.resolved = self.distinguishable = support
        if accuracy:
            ends = [max(accuracy.low, support[0]), min(accuracy.high, support[1]), *self.atoms]
            self.resolved = min(ends), max(ends)

    @property
    def positive(self) -> bool:
        """Whether negative values are impossible or negligible, so that a logarithmic axis applies."""
        return bool(self.cdf(-math.ulp(0.0)) < 1e-12 and self.sf(0.0) > 0)

    def pdf(self, y: ArrayLike) -> Any:
        """Evaluate the density, which leaves out the atoms. At a jump it is the limit from the right.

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
        return self.mixture.pdf(as_numbers("y", y))[()]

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
        return self.mixture.cdf(as_numbers("y", y))[()]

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
        return self.mixture.sf(as_numbers("y", y))[()]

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
        levels = as_numbers("q", q)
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
        levels = as_numbers("q", q)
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
        tail = (1 - as_numbers("confidence", confidence)) / 2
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
        if isinstance(seed, np.random.RandomState):  # default_rng takes one only from NumPy 2.2 on
            seed = seed.randint(2**32, size=4, dtype=np.uint32)
        try:
            levels = np.asarray((np.random.default_rng(seed).integers(2**52, size=size) + 0.5) / 2**52)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"rvs needs a shape and a NumPy seed, not size={reprlib.repr(size)} and {reprlib.repr(seed)}: {error}"
            ) from error
        return self._quantiles(levels, 1 - levels)[()]

    def __repr__(self) -> str:
        low, high = self._quantiles(np.array([0.025, 0.975]), np.array([0.975, 0.025]))
        deviation = math.sqrt(max(self._moment_about(self._mean, 2), 0.0))
        spread = high - low or deviation
        known = [
            f"{name} {_rounded(value, min(spread, abs(value)) if self._support[0] == 0 else spread)}"
            for order, (name, value) in enumerate([("mean", self._mean), ("standard deviation", deviation)], 1)
            if self.resolves_moment(order)
        ]
        median, start, end = (self._rounded(value, spread) for value in (self._median, low, high))
        lines = [self._title(), ", ".join(known), f"median {median}, 95 % between {start} and {end}", *self._notes()]
        if self.resolved != self._support and self.resolved[0] < self.resolved[1]:
            lines.append(f"resolved from {self._resolved_range()}")
        return "\n  ".join(filter(None, lines))

    def _title(self) -> str:
        return "A law"

    def _notes(self) -> list[str]:
        return []

    def _log(self, function: Function, y: Floats, values: Floats) -> Floats:
        """Return the logarithm of a function at y, given its values."""
        with np.errstate(divide="ignore"):
            return np.log(values)

    def _doubts(self, function: Function, y: Floats) -> Mask:
        """Tell where the logarithm of a function cannot be trusted."""
        (start, end), (low, high) = self._support, self.resolved
        below, above = (start < y) & (y < low), (high < y) & (y < end)
        if function != "pdf" or not self._accuracy:
            return below if function == "cdf" else above
        cells = np.searchsorted(self._accuracy.knots[1:-1], y, side="right")
        return below | above | ((low < y) & (y < high) & ~self._accuracy.trusted[cells])

    def _logarithm(self, function: Function, y: ArrayLike) -> Any:
        points = as_numbers("y", y)
        flat = points.ravel()
        values = getattr(self.mixture, function)(flat)
        logs = self._log(function, flat, values)
        if function != "pdf":
            near_one = values > 0.5
            logs[near_one] = np.log1p(-(self.mixture.sf if function == "cdf" else self.mixture.cdf)(flat[near_one]))
        doubts = self._doubts(function, flat)
        if doubts.any():
            self._warn(f"log{function}({flat[doubts][0]:.6g}) is not reliable")
        return logs.reshape(points.shape)[()]

    def _quantiles(self, below: Floats, above: Floats) -> Floats:
        """Return the points with these probabilities on their two sides. The smaller one has all its digits."""
        quantiles = np.select([below == 0, above == 0], self._support, np.nan)
        lower, upper = (below > 0) & (below <= above), (above > 0) & (above < below)
        quantiles[lower], quantiles[upper] = self.mixture.ppf(below[lower]), self.mixture.isf(above[upper])
        return quantiles

    def _checked_quantiles(self, name: str, below: Floats, above: Floats) -> Any:
        quantiles, tail = self._quantiles(below, above), np.minimum(below, above)
        doubts = (tail > 0) & ((quantiles < self.resolved[0]) | (quantiles > self.resolved[1]))
        if doubts.any():
            self._warn(f"{name} is not reliable for a tail of {tail[doubts].min():.3g}")
        return quantiles[()]

    def _rounded(self, y: float, scale: float) -> str:
        """Write y to four digits of `scale`, or of its distance from an end of the support."""
        return _rounded(y, min(scale, y - self._support[0], self._support[1] - y))

    def _resolved_range(self) -> str:
        low, high = self.resolved
        return " to ".join(self._rounded(end, high - low) for end in self.resolved)

    def _warn(self, claim: str) -> None:
        message = (
            f"{claim}: this numerical law is resolved only from {self._resolved_range()}, "
            "and not in a deep valley between two modes."
        )
        warnings.warn(message, UnresolvedWarning, stacklevel=4)


def _rounded(value: float, scale: float) -> str:
    """Write `value` to the fourth digit of `scale`, or in full if that is 0."""
    rounded = round(float(value), 3 - math.floor(math.log10(scale))) if scale > 0 else float(f"{value:.12g}")
    return f"{rounded + 0.0:.15g}"


def probability_text(probability: float) -> str:
    """Write a probability to six digits, or more where it would otherwise look certain."""
    return f"{probability:.{6 if probability < 0.99999 else 10}g}"
