"""Interval arithmetic on arrays of cells, rounded outwards.

A result that is unknown, after an overflow or a division by an interval that holds 0, is the whole line.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from core.arrays import Floats, Indices
from core.formula.evaluation.program import Arithmetic, Program

HUGE = 1e300
_ROUNDING = 2.0**-52
_LIBRARY_ROUNDING = 4 * _ROUNDING  # NumPy's vectorised functions are good to 4 units in the last place


class Interval(NamedTuple):
    low: Floats
    high: Floats

    @property
    def size(self) -> Floats:
        return np.maximum(-self.low, self.high)


class Enclosure(NamedTuple):
    cell: Interval
    middle: Interval  # of the value at the middle of the cell; its width is rounding alone


def enclose(program: Program, low: Floats, high: Floats) -> list[Interval]:
    """Return for each output an interval that holds all its values on each cell [low, high]."""
    results = program.run(_INTERVALS, Interval(low, high))
    return [Interval(*np.broadcast_arrays(*result, low)[:2]) for result in results]


def enclose_tightly(program: Program, low: Floats, high: Floats) -> list[Enclosure]:
    """Enclose f, g, … given a program whose outputs are f, f′, g, g′, …

    Plain intervals overshoot in proportion to a cell's width; the mean value form, to its square.
    """
    middle = (low + high) / 2
    radius = np.maximum(high - middle, middle - low) * (1 + _LIBRARY_ROUNDING)
    results = enclose(program, np.concatenate([low, middle]), np.concatenate([high, middle]))
    cells, middles = slice(low.size), slice(low.size, None)
    enclosures = []
    for value, slope in zip(results[::2], results[1::2], strict=True):
        centre = Interval(value.low[middles], value.high[middles])
        with np.errstate(all="ignore"):
            spread = slope.size[cells] * radius
            form = _outwards(centre.low - spread, centre.high + spread)
        cell = Interval(np.maximum(value.low[cells], form.low), np.minimum(value.high[cells], form.high))
        enclosures.append(Enclosure(cell, centre))
    return enclosures


def split(low: Floats, high: Floats, parts: int | Indices) -> tuple[Floats, Floats]:
    """Cut each cell into so many equal parts, keeping their order."""
    counts = np.broadcast_to(parts, low.shape)
    cell, ends = np.repeat(np.arange(low.size), counts), np.cumsum(counts)
    starts = low[cell] + (high - low)[cell] * ((np.arange(cell.size) - (ends - counts)[cell]) / counts[cell])
    stops = np.roll(starts, -1)
    stops[ends - 1] = high
    return starts, stops


def _outwards(low: Floats, high: Floats, rounding: float = _ROUNDING) -> Interval:
    # The margin is relative, so an exact 0 stays one and x^1.5 is seen to be defined there.
    low, high = np.minimum(low, HUGE), np.maximum(high, -HUGE)
    return Interval(np.fmax(low - np.abs(low) * rounding, -np.inf), np.fmin(high + np.abs(high) * rounding, np.inf))


def _multiply(a: Interval, b: Interval) -> Interval:
    if b.low is b.high:
        a, b = b, a
    first, second = a.low * b.low, a.low * b.high
    low, high = np.minimum(first, second), np.maximum(first, second)
    if a.low is not a.high:
        first, second = a.high * b.low, a.high * b.high
        low, high = np.minimum(low, np.minimum(first, second)), np.maximum(high, np.maximum(first, second))
    return _outwards(low, high)


def _abs(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0.0), a.size)


def _power(a: Interval, exponent: float) -> Interval:
    if exponent % 2 == 0:
        a = _abs(a)
    elif exponent % 2 != 1:  # a guard proves that the base of a fractional power is not negative
        a = Interval(np.maximum(a.low, 0.0), np.maximum(a.high, 0.0))
    low, high = a.low**exponent, a.high**exponent
    if exponent < 0:
        low, high = high, low
        if exponent % 2 == 1:
            pole = (a.low <= 0) & (a.high >= 0)
            low, high = np.where(pole, -np.inf, low), np.where(pole, np.inf, high)
    return _outwards(low, high, _LIBRARY_ROUNDING)


def _increasing(function: Callable[[Floats], Floats], least: float, most: float) -> Callable[[Interval], Interval]:
    def image(a: Interval) -> Interval:
        low, high = _outwards(function(a.low), function(a.high), _LIBRARY_ROUNDING)
        return Interval(np.maximum(low, least), np.minimum(high, most))

    return image


def _wave(function: Callable[[Floats], Floats], crest: float) -> Callable[[Interval], Interval]:
    def image(a: Interval) -> Interval:
        first, last = function(a.low), function(a.high)
        low, high = _outwards(np.minimum(first, last), np.maximum(first, last), _LIBRARY_ROUNDING)
        start, end = _outwards((a.low - crest) / (2 * np.pi), (a.high - crest) / (2 * np.pi), _LIBRARY_ROUNDING)
        has_crest, has_trough = np.floor(end) >= start, np.floor(end - 0.5) >= start - 0.5
        return Interval(
            np.where(has_trough, -1.0, np.maximum(low, -1.0)), np.where(has_crest, 1.0, np.minimum(high, 1.0))
        )

    return image


def _sech_squared(a: Interval) -> Interval:
    least, most = _abs(a)
    return _outwards(1 / np.cosh(most) ** 2, 1 / np.cosh(least) ** 2, 3 * _LIBRARY_ROUNDING)


def _spike(a: Interval) -> Interval:
    height = np.where((a.low < 0) & (a.high >= 0), np.inf, 0.0)
    return Interval(-height, height)


def _constant(value: float) -> Interval:
    number = np.asarray(value)
    return Interval(number, number)  # one object twice marks a constant for _multiply


_INTERVALS: Arithmetic = {
    "constant": _constant,
    "add": lambda a, b: _outwards(a.low + b.low, a.high + b.high),
    "subtract": lambda a, b: _outwards(a.low - b.high, a.high - b.low),
    "multiply": _multiply,
    "power": _power,
    "sin": _wave(np.sin, np.pi / 2),
    "cos": _wave(np.cos, 0.0),
    "tanh": _increasing(np.tanh, -1.0, 1.0),
    "atan": _increasing(np.arctan, -np.inf, np.inf),
    "exp": _increasing(np.exp, 0.0, np.inf),
    "log": _increasing(np.log, -np.inf, np.inf),
    "logistic": _increasing(expit, 0.0, 1.0),
    "sech²": _sech_squared,
    "abs": _abs,
    "step": lambda a: Interval(2.0 * (a.low >= 0) - 1.0, 2.0 * (a.high >= 0) - 1.0),
    "spike": _spike,
}
