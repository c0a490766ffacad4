"""Expands a formula in powers of the distance u from a place, with a proved bound on what is left out.

The exponents may be any real numbers, so √x and x^0.75 have series at 0. Terms that cancel are removed once, here,
and a formula can then be evaluated at distances that x itself is too coarse to resolve.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from core.arrays import Floats
from core.formula import DISCS, Disc, Graph, Program, differentiate

# The bounds are kept for 0 < u ≤ each of these.
RADII = 2.0 ** -np.append(np.arange(0, 16, 0.25), np.arange(16, 200, 4))

_EXACT = 1e6  # the order of a series from which nothing is left out
_SAME_EXPONENT = 1e-12
_MOST_TERMS = 48
_EPSILON = 2.0**-52
_CAUCHY_RADII = 2.0 ** np.arange(-12, 6, 0.5) * 0.9

_Tail = tuple[float, Floats]  # an order, and a factor for each of RADII


class NoSeries(Exception):
    """The formula is not a sum of powers near the place, as log(x) is not near 0."""


@dataclass(frozen=True, eq=False)
class Series:
    """Σ coefficients·u^exponents, which is off by at most tail[k]·u^order for u ≤ RADII[k]."""

    exponents: Floats  # increasing, and below `order`
    coefficients: Floats
    rounding: Floats  # of each coefficient. One that is within its rounding of 0 is dropped
    order: float
    tail: Floats  # inf or NaN where nothing is known

    @classmethod
    def term(cls, coefficient: float, exponent: float = 0.0, rounding: float = 0.0) -> "Series":
        """Make the series of one term."""
        size = int(abs(coefficient) > rounding)
        rows = np.array([[exponent], [coefficient], [rounding + _EPSILON * abs(coefficient)]])[:, :size]
        return cls(rows[0], rows[1], rows[2], _EXACT, np.zeros(RADII.size))

    @property
    def lowest(self) -> float:
        """The exponent of the first term, or the order if there is none."""
        return float(self.exponents[0]) if self.exponents.size else self.order

    @property
    def is_exact(self) -> bool:
        return self.order > _EXACT / 2

    def truncation(self) -> Floats:
        """Bound what is left out on (0, radius], for each of RADII."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.tail * RADII**self.order if self.order > 0 else self.tail + np.inf, nan=np.inf)

    def coefficient(self, exponent: float) -> tuple[float, float]:
        """Return the coefficient of one power, and its rounding."""
        chosen = np.abs(self.exponents - exponent) <= _SAME_EXPONENT
        return float(self.coefficients[chosen].sum()), float(self.rounding[chosen].sum())

    def beyond(self, exponent: float) -> "Series":
        """Drop the terms up to and including one power."""
        kept = self.exponents > exponent + _SAME_EXPONENT
        return Series(self.exponents[kept], self.coefficients[kept], self.rounding[kept], self.order, self.tail)

    def __call__(self, u: float) -> float:
        return float(self.coefficients @ u**self.exponents)

    def __add__(self, other: "Series") -> "Series":
        parts = zip(*((each.exponents, each.coefficients, each.rounding) for each in (self, other)), strict=True)
        exponents, coefficients, rounding = map(np.concatenate, parts)
        return _collected(exponents, coefficients, rounding, [(self.order, self.tail), (other.order, other.tail)])

    def __sub__(self, other: "Series") -> "Series":
        return self + Series(other.exponents, -other.coefficients, other.rounding, other.order, other.tail)

    def __mul__(self, other: "Series") -> "Series":
        one, two = np.abs(self.coefficients)[:, None], np.abs(other.coefficients)
        return _collected(
            (self.exponents[:, None] + other.exponents).ravel(),
            (self.coefficients[:, None] * other.coefficients).ravel(),
            (one * other.rounding + self.rounding[:, None] * two).ravel(),
            [(a.order + b.lowest, a.tail * b._size()) for a, b in ((self, other), (other, self))],
        )

    def integral(self) -> "Series":
        """Integrate from 0. Every exponent must be above −1."""
        raised = self.exponents + 1
        return Series(
            raised, self.coefficients / raised, self.rounding / raised, self.order + 1, self.tail / (self.order + 1)
        )

    def power(self, exponent: float, terms: int) -> "Series":
        """Raise to a power, with so many terms of the binomial series."""
        if exponent in range(1, 9):
            return reduce(Series.__mul__, [self] * int(exponent))
        if not self.exponents.size or (self.coefficients[0] < 0 and exponent % 1):
            raise NoSeries
        first, blur = self.coefficients[0], self.rounding[0] / abs(self.coefficients[0])
        lead = Series.term(first**exponent, self.lowest * exponent, abs(first**exponent * exponent) * blur)
        excess = self.beyond(self.lowest) * Series.term(1 / first, -self.lowest, blur / abs(first))
        orders = np.arange(terms)
        binomials = np.cumprod(np.append(1.0, (exponent - orders) / (orders + 1)))
        return lead * _composed("power", exponent, 1.0, 0.0, binomials, excess)

    def _size(self) -> Floats:
        """Bound the whole series over u^lowest, for each of RADII."""
        terms = RADII[:, None] ** (self.exponents - self.lowest) @ np.abs(self.coefficients)
        return terms + self.tail * RADII ** (self.order - self.lowest)


def expand(program: Program, place: float, step: float, terms: int) -> list[Series]:
    """Expand each output at x = place + step·u, keeping so many terms of each function's Taylor series."""
    values: list[Series] = []
    with np.errstate(all="ignore"):
        for operation, operands, number in program.steps:
            match operation, [values[operand] for operand in operands], number:
                case "x", _, _:
                    # The place is usually a zero of the formula, and has been rounded.
                    value = Series.term(place, 0.0, 8 * _EPSILON * abs(place)) + Series.term(step, 1.0)
                case "constant", _, float(constant):
                    value = Series.term(constant)
                case "add", [a, b], _:
                    value = a + b
                case "subtract", [a, b], _:
                    value = a - b
                case "multiply", [a, b], _:
                    value = a * b
                case "power", [a], float(exponent):
                    value = a.power(exponent, terms)
                case "abs", [a], _:
                    value = _absolute(a)
                case _, [a], _:
                    value = _function(operation, a, terms)
                case _:
                    raise NoSeries
            if not np.isfinite(value.coefficients).all():
                raise NoSeries
            values.append(value)
    return [values[output] for output in program.outputs]


def _collected(exponents: Floats, coefficients: Floats, rounding: Floats, tails: Iterable[_Tail]) -> Series:
    """Add up equal powers, and move those of too high an order into the tail."""
    tails = list(tails)
    order = min(min(order for order, _ in tails), _EXACT)
    if exponents.size > 1:
        rank = exponents.argsort()
        exponents, coefficients = exponents[rank], coefficients[rank]
        firsts = np.flatnonzero(np.append(True, exponents[1:] - exponents[:-1] > _SAME_EXPONENT))
        rounding = np.add.reduceat(rounding[rank] + _EPSILON * np.abs(coefficients), firsts)
        exponents, coefficients = exponents[firsts], np.add.reduceat(coefficients, firsts)
        real = ~(np.abs(coefficients) <= rounding) | np.isinf(coefficients)
        exponents, coefficients, rounding = exponents[real], coefficients[real], rounding[real]
    kept = min(int(exponents.searchsorted(order - _SAME_EXPONENT)), _MOST_TERMS)
    tail = np.zeros(RADII.size)
    if kept < exponents.size:
        order = min(order, float(exponents[kept]))
        tail = RADII[:, None] ** (exponents[kept:] - order) @ np.abs(coefficients[kept:])
    for own_order, own in tails:
        if own.any():
            tail = tail + own * RADII ** (own_order - order)
    return Series(exponents[:kept], coefficients[:kept], rounding[:kept], order, tail)


def _absolute(a: Series) -> Series:
    if not a.exponents.size:
        return a
    keeps_its_sign = a._size() < 2 * abs(a.coefficients[0])
    tail = np.where(keeps_its_sign, a.tail, np.inf)
    return Series(a.exponents, a.coefficients * np.sign(a.coefficients[0]), a.rounding, a.order, tail)


def _function(operation: str, a: Series, terms: int) -> Series:
    if a.lowest < -_SAME_EXPONENT or a.order <= 0:
        raise NoSeries
    centre, rounding = a.coefficient(0.0)
    return _composed(operation, None, centre, rounding, _taylor(operation, centre, terms), a.beyond(0.0))


@lru_cache(maxsize=512)
def _taylor(operation: str, centre: float, degree: int) -> Floats:
    """Find a function's Taylor coefficients by integrating the series of its own derivative."""
    graph = Graph()
    node = graph.apply(operation, graph.x)
    taylor = np.zeros(degree + 1)
    taylor[0] = graph.program(node)(np.array([centre]))[0]
    if not np.isfinite(taylor[0]):
        raise NoSeries
    if degree > 1:
        (slope,) = expand(graph.program(differentiate(graph, node)), centre, 1.0, degree - 1)
        taylor[1:] = [slope.coefficient(order)[0] / (order + 1) for order in range(degree)]
    elif degree:
        taylor[1] = graph.program(differentiate(graph, node))(np.array([centre]))[0]
    return taylor


def _composed(
    operation: str, number: float | None, centre: float, rounding: float, taylor: Floats, excess: Series
) -> Series:
    """Expand f(centre + excess). The last Taylor coefficient serves only to bound the rounding of the others."""
    terms = taylor.size - 1
    blur = 4 * _EPSILON * np.abs(taylor[:-1]) + rounding * np.arange(1, terms + 1) * np.abs(taylor[1:])
    if not excess.exponents.size and excess.is_exact and not excess.tail.any():
        return Series.term(taylor[0], 0.0, blur[0])
    # By Cauchy's estimate, if f strays by M on a disc of radius R, its coefficient of order n is at most M/Rⁿ.
    graph, size = Graph(), excess._size()
    radii = np.append(_CAUCHY_RADII, abs(centre) * _CAUCHY_RADII)[:, None]
    (image,) = graph.program(graph.apply(operation, graph.x, number=number)).run(DISCS, Disc(centre + 0 * radii, radii))
    bounds = image.radius * (size / radii) ** terms / np.maximum(1 - size * RADII**excess.lowest / radii, 0.0)
    total = Series.term(taylor[-2], 0.0, blur[-1])
    for coefficient, own_blur in zip(taylor[-3::-1], blur[-2::-1], strict=True):
        total = total * excess + Series.term(coefficient, 0.0, own_blur)
    nothing = np.empty(0)
    tail = np.fmin.reduce(bounds, axis=0, initial=np.inf)
    return total + Series(nothing, nothing, nothing, min(terms * excess.lowest, _EXACT), tail)
