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
from core.laws.table import Table

Quantity = Literal["pdf", "cdf", "sf"]


class Law(Expectations, ABC):
    """The law of X_T, used like a frozen scipy.stats law.

    `kind` says where the density came from, and `resolved` is the range on which tiny values can be trusted too.
    The density may bend at `thresholds`. It jumps at those in `jumps`, where pdf is the limit from the right.
    """

    resolved: tuple[float, float]

    def __init__(self, sde: SDE, table: Table) -> None:
        equation = coefficients(sde)
        self._sde, self._table = sde, table
        self._support = _end_of_support(equation, 0), _end_of_support(equation, 1)
        self.thresholds = tuple(float(threshold.place) for threshold in equation.thresholds)
        self.jumps = tuple(float(each.place) for each in equation.thresholds if _density_jumps(each))

    @abstractmethod
    def _log(self, quantity: Quantity, y: Floats, values: Floats) -> Floats:
        """The logarithm of a quantity at y, given the table's values of it."""

    @abstractmethod
    def _doubts(self, quantity: Quantity, y: Floats) -> Mask:
        """Where the logarithm of a quantity cannot be trusted."""

    def pdf(self, y: ArrayLike) -> Any:
        """The density at y."""
        return self._table.pdf(_numbers("y", y))[()]

    def cdf(self, y: ArrayLike) -> Any:
        """P(X_T ≤ y)."""
        return self._table.cdf(_numbers("y", y))[()]

    def sf(self, y: ArrayLike) -> Any:
        """P(X_T > y), which keeps its digits where 1 − cdf(y) has none."""
        return self._table.sf(_numbers("y", y))[()]

    def logpdf(self, y: ArrayLike) -> Any:
        """The log of the density at y."""
        return self._logarithm("pdf", y)

    def logcdf(self, y: ArrayLike) -> Any:
        """log P(X_T ≤ y)."""
        return self._logarithm("cdf", y)

    def logsf(self, y: ArrayLike) -> Any:
        """log P(X_T > y)."""
        return self._logarithm("sf", y)

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile of level q: the ends of the support at 0 and 1, and NaN outside, as in SciPy."""
        levels = _numbers("q", q)
        return self._checked_quantiles("ppf", levels, 1 - levels)

    def isf(self, q: ArrayLike) -> Any:
        """The y with P(X_T > y) = q."""
        levels = _numbers("q", q)
        return self._checked_quantiles("isf", 1 - levels, levels)

    def median(self) -> float:
        return self._median

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The range that holds this probability, with equal tails."""
        tail = (1 - _numbers("confidence", confidence)) / 2
        if np.any((tail < 0) | (tail > 0.5)):
            raise InputError("confidence must be between 0 and 1.", "confidence")
        low, high = self._checked_quantiles("interval", np.array([tail, 1 - tail]), np.array([1 - tail, tail]))
        return low, high

    def support(self) -> tuple[float, float]:
        """The stretch around the start on which σ > 0."""
        return self._support

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None, *, rng: Any = None) -> Any:
        """Draws made by inverting the CDF. They are as accurate as it is; `core.sample` gives exact ones.

        `rng` and `random_state` are two names for the seed.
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

    def _logarithm(self, quantity: Quantity, y: ArrayLike) -> Any:
        points = _numbers("y", y)
        flat = points.ravel()
        values = getattr(self._table, quantity)(flat)
        logs = self._log(quantity, flat, values)
        if quantity != "pdf":
            near_one = values > 0.5
            logs[near_one] = np.log1p(-(self._table.sf if quantity == "cdf" else self._table.cdf)(flat[near_one]))
        doubts = self._doubts(quantity, flat)
        if doubts.any():
            self._warn(f"log{quantity}({flat[doubts][0]:.6g}) is not reliable")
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
