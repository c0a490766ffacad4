"""The moments of a law, and other integrals against it."""

import itertools
import math
import reprlib
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from core.errors import InputError, count
from core.laws.piecewise_density import PiecewiseDensity

_FAINT_TAIL = 1e-11
_FAINT_SHARE = 1e-3  # of a moment, that may come from tails so faint


class UnresolvedWarning(RuntimeWarning):
    """A value was asked of a numerical law where it has no relative accuracy."""


class Expectations:
    """The part of `Law` that integrates."""

    kind: ClassVar[Literal["explicit", "numerical"]]
    thresholds: tuple[float, ...]
    _table: PiecewiseDensity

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
        values = self._mean, second, third / second**1.5, fourth / second**2 - 3
        return tuple(values[order - 1] for order in orders) if orders[1:] else values[orders[0] - 1]

    def entropy(self) -> float:
        """Compute the differential entropy.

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
        points, masses = self._table.quadrature
        density = self._table.pdf(points)
        return -float(np.sum(masses[density > 0] * np.log(density[density > 0])))

    def expect(
        self,
        func: Callable[[float], float] = float,
        lb: float = -math.inf,
        ub: float = math.inf,
        conditional: bool = False,
    ) -> float:
        """Compute the expectation of a function.

        Parameters
        ----------
        func : callable
            A function of one number. By default it is the number itself.
        lb, ub : float
            The range to integrate over.
        conditional : bool
            Whether to divide by the probability of that range.

        Returns
        -------
        float
            E[func(X); lb ≤ X ≤ ub].

        Examples
        --------
        >>> import core
        >>> law = core.law(core.SDE(0))  # the standard normal law
        >>> print(f"{law.expect(abs):.4f}")
        0.7979
        """
        from scipy.integrate import quad  # slow to import

        tails = np.array([1e-100, 1e-30, 1e-15, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.3, 0.49])
        cuts = np.concatenate(
            [self._table.ppf(tails), self._table.isf(tails), self.thresholds, self._table.knots[[0, -1]]]
        )
        stretches = list(itertools.pairwise(np.unique(np.clip(cuts, lb, ub))))

        def integral(function: Callable[[float], float]) -> float:
            # full_output keeps quad from warning of the rounding in a tail that adds nothing.
            return sum(
                quad(
                    lambda y: function(y) * self._table.pdf(np.array(y))[()],
                    *ends,
                    epsabs=0,
                    epsrel=1e-8,
                    full_output=True,
                )[0]
                for ends in stretches
            )

        return integral(func) / integral(lambda _: 1.0) if conditional else integral(func)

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
        if self.kind == "explicit":
            return True
        points, masses = self._table.quadrature
        shares = np.abs(masses * ((points - self._median) / np.ptp(points)) ** order)
        tail = np.array(_FAINT_TAIL)
        faint = (points < self._table.ppf(tail)) | (points > self._table.isf(tail))
        return bool(shares[faint].sum() <= _FAINT_SHARE * shares.sum())

    @cached_property
    def _mean(self) -> float:
        return self._median + self._moment_about(self._median, 1)  # far from 0, a plain sum would round badly

    @cached_property
    def _median(self) -> float:
        return float(self._table.ppf(np.array(0.5)))

    def _moment_about(self, centre: float, order: int) -> float:
        points, masses = self._table.quadrature
        return float(np.sum(masses * (points - centre) ** order))

    def _check_moment(self, order: int) -> None:
        if not self.resolves_moment(order):
            message = f"The moment of order {order} is not reliable: it depends on tails past the resolved range."
            warnings.warn(message, UnresolvedWarning, stacklevel=3)
