"""The moments of a law, and other integrals against it."""

import math
import reprlib
import warnings
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations import SDE
from core.errors import InputError, count
from core.formula import TypedFunction
from core.laws.mixture import Mixture
from core.laws.quadrature import ArrayFunction

_FAINT_TAIL = 1e-11
_FAINT_EXPLICIT_TAIL = 1e-150
_FAINT_SHARE = 1e-3  # of an integral, that may come from tails so faint
_LAST_TAIL = 1e-200
_MOST_ERROR = 1e-6  # of the quadrature, as a share of the integral of |f|
_NEGLIGIBLE = 1e-12  # the probability of values at which f may be undefined


class UnresolvedWarning(RuntimeWarning):
    """A value was asked of a numerical law where it has no relative accuracy."""


class Expectations:
    """The part of `Law` that integrates."""

    kind: ClassVar[Literal["explicit", "numerical"]]
    resolved: tuple[float, float]
    mixture: Mixture
    sde: SDE
    _variable: ClassVar[str] = "x"  # in a typed function

    def mean(self) -> float:
        """Compute the mean.

        Returns
        -------
        float
            E X.

        Warns
        -----
        UnresolvedWarning
            If the result depends on tails past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(3, sigma=2))  # normal, with mean 3 and variance 4
        >>> print(f"{law.mean():.4f}")
        3.0000
        """
        self._check_moment(1)
        return self._mean

    def var(self) -> float:
        """Compute the variance.

        Returns
        -------
        float
            E (X − E X)².

        Warns
        -----
        UnresolvedWarning
            If the result depends on tails past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(3, sigma=2))  # normal, with mean 3 and variance 4
        >>> print(f"{law.var():.4f}")
        4.0000
        """
        self._check_moment(2)
        return self._moment_about(self._mean, 2)

    def std(self) -> float:
        """Compute the standard deviation.

        Returns
        -------
        float
            The square root of the variance.

        Warns
        -----
        UnresolvedWarning
            If the result depends on tails past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(3, sigma=2))  # normal, with mean 3 and variance 4
        >>> print(f"{law.std():.4f}")
        2.0000
        """
        self._check_moment(2)
        return math.sqrt(self._moment_about(self._mean, 2))

    def moment(self, order: int) -> float:
        """Compute a moment about 0.

        Parameters
        ----------
        order : int
            The power n, from 0 to 20.

        Returns
        -------
        float
            E Xⁿ.

        Raises
        ------
        InputError
            If `order` is not such a whole number.

        Warns
        -----
        UnresolvedWarning
            If the result depends on tails past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.moment(4):.4f}")
        3.0000
        """
        order = 0 if order == 0 else count("order", order, 20)
        self._check_moment(order)
        return self._moment_about(0.0, order)

    def stats(self, moments: str = "mv") -> Any:
        """Compute the mean, variance, skewness or excess kurtosis.

        Parameters
        ----------
        moments : str
            The letters m, v, s and k, for those that are wanted.

        Returns
        -------
        float or tuple of float
            The values, in the order of 'mvsk'. One letter gives one number.

        Raises
        ------
        InputError
            If `moments` is empty or has another letter.

        Warns
        -----
        UnresolvedWarning
            If the result depends on tails past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(3, sigma=2))  # normal, with mean 3 and variance 4
        >>> print("{:.2f} {:.2f}".format(*law.stats("mv")))
        3.00 4.00
        """
        if not isinstance(moments, str) or not moments or set(moments) - set("mvsk"):
            raise InputError(f"moments must be letters out of 'mvsk', not {reprlib.repr(moments)}.", "moments")
        orders = [order for order, letter in enumerate("mvsk", 1) if letter in moments]
        self._check_moment(orders[-1])
        second, third, fourth = (self._moment_about(self._mean, order) for order in (2, 3, 4))
        shape = (third / second**1.5, fourth / second**2 - 3) if second > 0 else (math.nan, math.nan)
        values = self._mean, second, *shape
        return tuple(values[order - 1] for order in orders) if orders[1:] else values[orders[0] - 1]

    def entropy(self) -> float:
        """Compute the differential entropy, in which atoms have no part.

        Returns
        -------
        float
            −∫ pdf·log pdf, in nats.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.entropy():.4f}")
        1.4189
        """
        return self.mixture.entropy

    def expect(
        self,
        func: Callable[[float], float] | str = float,
        lb: float | None = -math.inf,
        ub: float | None = math.inf,
        conditional: bool = False,
    ) -> float:
        """Compute the expectation of a function.

        Parameters
        ----------
        func : callable or str
            A function of one number, or a formula in x and the equation's parameters. By default it is x itself.
        lb, ub : float
            The range to integrate over.
        conditional : bool
            Whether to divide by the probability of that range.

        Returns
        -------
        float
            E[func(X); lb ≤ X ≤ ub]. It is NaN if the function is undefined where X may lie.

        Raises
        ------
        InputError
            If `func` is no function or readable formula, or a bound is no number.

        Warns
        -----
        UnresolvedWarning
            If the integral diverges, or depends on tails past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.expect(abs):.4f}")
        0.7979
        >>> print(f"{law.expect('max(x - 1, 0)'):.4f}")
        0.0833
        """
        if not (isinstance(func, str) or callable(func)):
            raise InputError(f"func must be a function or a formula, not {reprlib.repr(func)}.", "func")
        bounds = as_numbers("lb and ub", [-math.inf if lb is None else lb, math.inf if ub is None else ub])
        if not bounds[0] <= bounds[1]:
            return 0.0 if bounds[0] > bounds[1] and not conditional else math.nan
        if isinstance(func, str):
            f = TypedFunction(func, {"T": self.sde.T, **self.sde.parameters}, self._variable)
            found, is_resolved = self._integral(f, bounds, f.breakpoints(*self._extent))
        else:
            found, is_resolved = self._integral(np.vectorize(func, otypes=[float]), bounds, ())
        if not is_resolved:
            message = "The expectation is not reliable: it diverges, or depends on tails past the resolved range."
            warnings.warn(message, UnresolvedWarning, stacklevel=2)
        if conditional:
            probability = self.mixture.integral(np.ones_like, bounds).value
            return found / probability if probability else math.nan
        return found

    def expectation(self, f: ArrayFunction, breaks: Iterable[float] = ()) -> float:
        """Compute the expectation of a function of arrays, or NaN where `expect` would warn.

        Parameters
        ----------
        f : callable
            A function that takes an array and returns one of the same shape.
        breaks : iterable of float
            The places where it jumps or has a kink. Others are found, unless two lie very close together.

        Returns
        -------
        float
            E f(X). It is NaN if f is undefined where X may lie, if the integral diverges, or if it depends on tails
            past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.expectation(lambda x: x.clip(0), breaks=[0]):.4f}")
        0.3989
        """
        found, is_resolved = self._integral(f, np.array([-math.inf, math.inf]), breaks)
        return found if is_resolved else math.nan

    def resolves_moment(self, order: int) -> bool:
        """Tell whether a moment can be trusted.

        Parameters
        ----------
        order : int
            The power n in E Xⁿ.

        Returns
        -------
        bool
            False if the tails are so heavy that this moment depends on what lies past `resolved`.

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> law.resolves_moment(2)
        True
        """
        points, masses = self.mixture.quadrature
        shares = np.abs(masses * ((points - self._median) / (np.ptp(points) or 1.0)) ** order)
        low, high = self._faint_from
        return bool(shares[(points < low) | (points > high)].sum() <= _FAINT_SHARE * shares.sum())

    def _integral(self, f: ArrayFunction, bounds: Floats, breaks: Iterable[float]) -> tuple[float, bool]:
        """Return the integral of f between two bounds, and whether it can be trusted."""
        low, high = np.clip(bounds, *self._extent) if self.kind == "explicit" else bounds
        cuts = np.sort(np.clip([low, high, *breaks], low, high))
        whole = self.mixture.integral(f, cuts)
        if whole.undefined > _NEGLIGIBLE:
            return math.nan, True
        faint_low, faint_high = np.nextafter(self._faint_from, [-np.inf, np.inf])
        tails = [np.clip(cuts, *ends) for ends in [(low, faint_low), (faint_high, high)] if ends[0] < ends[1]]
        faint = sum(self.mixture.integral(f, tail).size for tail in tails)
        is_settled = whole.error <= _MOST_ERROR * whole.size < math.inf
        return whole.value, is_settled and faint <= _FAINT_SHARE * whole.size

    @cached_property
    def _extent(self) -> tuple[float, float]:
        """The range that integrals cover."""
        tail = np.array(_LAST_TAIL)
        return float(self.mixture.ppf(tail)), float(self.mixture.isf(tail))

    @cached_property
    def _faint_from(self) -> tuple[float, float]:
        """The places beyond which the tails are too faint for an integral to rest on them."""
        is_explicit = self.kind == "explicit"
        tail = np.array(_FAINT_EXPLICIT_TAIL if is_explicit else _FAINT_TAIL)
        low, high = float(self.mixture.ppf(tail)), float(self.mixture.isf(tail))
        return (low, high) if is_explicit else (min(low, self.resolved[0]), max(high, self.resolved[1]))

    @cached_property
    def _mean(self) -> float:
        return self._median + self._moment_about(self._median, 1)  # far from 0, a plain sum would round badly

    @cached_property
    def _median(self) -> float:
        return float(self.mixture.ppf(np.array(0.5)))

    def _moment_about(self, centre: float, order: int) -> float:
        points, masses = self.mixture.quadrature
        return float(np.sum(masses * (points - centre) ** order))

    def _check_moment(self, order: int) -> None:
        if not self.resolves_moment(order):
            message = f"The moment of order {order} is not reliable: it depends on tails past the resolved range."
            warnings.warn(message, UnresolvedWarning, stacklevel=3)


def as_numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or an array of numbers.", name) from error
