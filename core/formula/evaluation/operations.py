"""Every operation that a formula comes down to, each defined once for points, intervals, discs and derivatives."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from scipy import special

from core.arrays import Floats
from core.formula.evaluation import discs, intervals
from core.formula.evaluation.discs import Disc
from core.formula.evaluation.intervals import Interval


class Builder(Protocol):
    """What a derivative needs of a graph, whose nodes are integers."""

    one: int

    def constant(self, value: float) -> int: ...
    def apply(self, operation: str, *operands: int) -> int: ...
    def add(self, a: int, b: int) -> int: ...
    def multiply(self, a: int, b: int) -> int: ...
    def scale(self, factor: float, a: int) -> int: ...
    def power(self, base: int, exponent: float) -> int: ...


class Operation(NamedTuple):
    """An operation in each arithmetic. "constant" and "power" take their step's number as a last argument."""

    point: Callable[..., Any]
    interval: Callable[..., Interval]
    disc: Callable[..., Disc]
    partials: Callable[..., list[int]]  # from a Builder and the operands, the derivative in each operand
    sign: Literal["positive", "of its argument"] | None = None


def _power(base: Floats, exponent: float) -> Floats:
    # NumPy's general power is many times slower than a few products.
    if exponent in (3, 4):
        square = base * base
        return square * (base if exponent == 3 else square)
    if exponent == -2:
        return 1 / (base * base)
    if exponent % 1:  # a guard proves that the base is not negative, but for rounding at its zero
        base = np.maximum(base, 0.0)
    return base**exponent


def _softplus(u: Floats) -> Floats:
    return np.maximum(u, 0.0) + np.log1p(np.exp(-np.abs(u)))


def _step(u: Floats) -> Floats:
    return 2.0 * (u >= 0) - 1.0


def _logistic_slope(graph: Builder, u: int) -> int:
    """Build the slope as a product, since the usual f·(1 − f) is all rounding far from 0."""
    return graph.multiply(graph.apply("logistic", u), graph.apply("logistic", graph.scale(-1, u)))


def _erf_slope(graph: Builder, u: int) -> int:
    return graph.scale(2 / math.sqrt(math.pi), graph.apply("exp", graph.scale(-1, graph.power(u, 2.0))))


OPERATIONS = {
    "constant": Operation(np.float64, intervals.constant, discs.constant, lambda g, value: []),
    "add": Operation(np.add, intervals.add, discs.add, lambda g, a, b: [g.one, g.one]),
    "subtract": Operation(np.subtract, intervals.subtract, discs.subtract, lambda g, a, b: [g.one, g.constant(-1)]),
    "multiply": Operation(np.multiply, intervals.multiply, discs.multiply, lambda g, a, b: [b, a]),
    "power": Operation(_power, intervals.power, discs.power, lambda g, u, p: [g.scale(p, g.power(u, p - 1))]),
    "sin": Operation(
        np.sin, intervals.wave(np.sin, np.pi / 2), discs.wave(np.sin, np.cos), lambda g, u: [g.apply("cos", u)]
    ),
    "cos": Operation(
        np.cos, intervals.wave(np.cos, 0.0), discs.wave(np.cos, np.sin), lambda g, u: [g.scale(-1, g.apply("sin", u))]
    ),
    "sinh": Operation(
        np.sinh,
        intervals.increasing(np.sinh),
        discs.wave(np.sinh, np.cosh),
        lambda g, u: [g.apply("cosh", u)],
        "of its argument",
    ),
    "cosh": Operation(
        np.cosh,
        lambda a: intervals.increasing(np.cosh, 1.0)(intervals.absolute(a)),
        discs.wave(np.cosh, np.sinh),
        lambda g, u: [g.apply("sinh", u)],
        "positive",
    ),
    "tanh": Operation(
        np.tanh,
        intervals.increasing(np.tanh, -1.0, 1.0),
        discs.tanh,
        lambda g, u: [g.scale(4, _logistic_slope(g, g.scale(2, u)))],
        "of its argument",
    ),
    "atan": Operation(
        np.arctan,
        intervals.increasing(np.arctan),
        discs.atan,
        lambda g, u: [g.power(g.add(g.one, g.power(u, 2.0)), -1.0)],
        "of its argument",
    ),
    "exp": Operation(
        np.exp, intervals.increasing(np.exp, 0.0), discs.exp(np.exp), lambda g, u: [g.apply("exp", u)], "positive"
    ),
    "expm1": Operation(
        np.expm1,
        intervals.increasing(np.expm1, -1.0),
        discs.exp(np.expm1),
        lambda g, u: [g.apply("exp", u)],
        "of its argument",
    ),
    "log": Operation(np.log, intervals.increasing(np.log), discs.log(np.log, 0.0), lambda g, u: [g.power(u, -1.0)]),
    "log1p": Operation(
        np.log1p,
        intervals.increasing(np.log1p),
        discs.log(np.log1p, -1.0),
        lambda g, u: [g.power(g.add(g.one, u), -1.0)],
        "of its argument",
    ),
    "logistic": Operation(
        special.expit,
        intervals.increasing(special.expit, 0.0, 1.0),
        discs.logistic,
        lambda g, u: [_logistic_slope(g, u)],
        "positive",
    ),
    "softplus": Operation(
        _softplus,
        intervals.increasing(_softplus, 0.0),
        lambda a: Disc(_softplus(a.centre), discs.softplus_radius(a)),
        lambda g, u: [g.apply("logistic", u)],
        "positive",
    ),
    "erf": Operation(
        special.erf,
        intervals.increasing(special.erf, -1.0, 1.0),
        discs.erf(special.erf),
        lambda g, u: [_erf_slope(g, u)],
        "of its argument",
    ),
    "erfc": Operation(
        special.erfc,
        intervals.erfc,
        discs.erf(special.erfc),
        lambda g, u: [g.scale(-1, _erf_slope(g, u))],
        "positive",
    ),
    "abs": Operation(np.abs, intervals.absolute, discs.off_zero(np.abs, 1.0), lambda g, u: [g.apply("step", u)]),
    # These two arise only as derivatives of abs. An interval that holds the jump has no bound on its slope.
    "step": Operation(
        _step,
        lambda a: Interval(_step(a.low), _step(a.high)),
        discs.off_zero(_step, 0.0),
        lambda g, u: [g.apply("spike", u)],
    ),
    "spike": Operation(
        np.zeros_like, intervals.spike, discs.off_zero(np.zeros_like, 0.0), lambda g, u: [g.apply("spike", u)]
    ),
}

Arithmetic = Mapping[str, Callable[..., Any]]
POINTS: Arithmetic = {name: operation.point for name, operation in OPERATIONS.items()}
INTERVALS: Arithmetic = {name: operation.interval for name, operation in OPERATIONS.items()}
DISCS: Arithmetic = {name: operation.disc for name, operation in OPERATIONS.items()}
