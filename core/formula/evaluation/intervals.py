"""Interval arithmetic on arrays of cells, rounded outwards.

A result that is unknown, after an overflow or a division by an interval that holds 0, is the whole line.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from core.arrays import Floats

HUGE = 1e300
_ROUNDING = 2.0**-52
LIBRARY_ROUNDING = 4 * _ROUNDING  # NumPy's vectorised functions are good to 4 units in the last place


class Interval(NamedTuple):
    low: Floats
    high: Floats

    @property
    def size(self) -> Floats:
        return np.maximum(-self.low, self.high)


def outwards(low: Floats, high: Floats, rounding: float = _ROUNDING) -> Interval:
    # The margin is relative, so an exact 0 stays one and x^1.5 is seen to be defined there.
    low, high = np.minimum(low, HUGE), np.maximum(high, -HUGE)
    return Interval(np.fmax(low - np.abs(low) * rounding, -np.inf), np.fmin(high + np.abs(high) * rounding, np.inf))


def add(a: Interval, b: Interval) -> Interval:
    return outwards(a.low + b.low, a.high + b.high)


def subtract(a: Interval, b: Interval) -> Interval:
    return outwards(a.low - b.high, a.high - b.low)


def multiply(a: Interval, b: Interval) -> Interval:
    if b.low is b.high:
        a, b = b, a
    first, second = a.low * b.low, a.low * b.high
    low, high = np.minimum(first, second), np.maximum(first, second)
    if a.low is not a.high:
        first, second = a.high * b.low, a.high * b.high
        low, high = np.minimum(low, np.minimum(first, second)), np.maximum(high, np.maximum(first, second))
    return outwards(low, high)


def absolute(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0.0), a.size)


def power(a: Interval, exponent: float) -> Interval:
    if exponent % 2 == 0:
        a = absolute(a)
    elif exponent % 2 != 1:  # a guard proves that the base of a fractional power is not negative
        a = Interval(np.maximum(a.low, 0.0), np.maximum(a.high, 0.0))
    low, high = a.low**exponent, a.high**exponent
    if exponent < 0:
        low, high = high, low
        if exponent % 2 == 1:
            pole = (a.low <= 0) & (a.high >= 0)
            low, high = np.where(pole, -np.inf, low), np.where(pole, np.inf, high)
    return outwards(low, high, LIBRARY_ROUNDING)


def increasing(
    function: Callable[[Floats], Floats], least: float = -np.inf, most: float = np.inf
) -> Callable[[Interval], Interval]:
    def image(a: Interval) -> Interval:
        low, high = outwards(function(a.low), function(a.high), LIBRARY_ROUNDING)
        return Interval(np.maximum(low, least), np.minimum(high, most))

    return image


def wave(function: Callable[[Floats], Floats], crest: float) -> Callable[[Interval], Interval]:
    def image(a: Interval) -> Interval:
        first, last = function(a.low), function(a.high)
        low, high = outwards(np.minimum(first, last), np.maximum(first, last), LIBRARY_ROUNDING)
        start, end = outwards((a.low - crest) / (2 * np.pi), (a.high - crest) / (2 * np.pi), LIBRARY_ROUNDING)
        has_crest, has_trough = np.floor(end) >= start, np.floor(end - 0.5) >= start - 0.5
        return Interval(
            np.where(has_trough, -1.0, np.maximum(low, -1.0)), np.where(has_crest, 1.0, np.minimum(high, 1.0))
        )

    return image


def erfc(a: Interval) -> Interval:
    # SciPy's relative error grows with the square of the argument, which widening the argument covers.
    least, most = outwards(a.low, a.high, LIBRARY_ROUNDING)
    low, high = outwards(special.erfc(most), special.erfc(least), 4 * LIBRARY_ROUNDING)
    return Interval(np.maximum(low, 0.0), np.minimum(high, 2.0))


def spike(a: Interval) -> Interval:
    height = np.where((a.low < 0) & (a.high >= 0), np.inf, 0.0)
    return Interval(-height, height)


def constant(value: float) -> Interval:
    number = np.asarray(value)
    return Interval(number, number)  # one object twice marks a constant for multiply
