"""Bounds on b, b′ and φ over a stretch of one side, by branch and bound."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.formula.effort import Effort
from core.formula.half_line import Side
from core.formula.intervals import enclose_tightly, is_indivisible, split
from core.formula.limits import MAX_SIZE, MAX_SLOPE

_FIRST_CELLS = 256
_PARTS = 8
_MOST_ROUNDING = 1e-9  # in a value of b, relative to 1 + |b|


class Extremes(NamedTuple):
    size: float
    slope: float
    phi_low: float
    phi_high: float
    phi_least: float


class OutOfRange(Exception):
    """The formula cannot be used at `place`. The cause is worded to follow "The right formula …"."""

    def __init__(self, cause: str, place: float) -> None:
        super().__init__(cause, place)
        self.cause, self.place = cause, place


def find_extremes(side: Side, start: float, end: float) -> Extremes:
    """Bounds that always hold. They are also tight, unless the formula oscillates thousands of times."""
    if side.is_constant:
        level = float(side.phi(np.zeros(1))[0])
        return Extremes(abs(side.limit), 0.0, level, level, level)
    effort = Effort(20)
    low, high = split(np.array([start]), np.array([end]), _FIRST_CELLS)
    # Four maxima are sought at once, in rows: those of |b|, |b′|, −φ and φ.
    met, proved = np.full(4, -np.inf), np.full(4, -np.inf)
    valley, valley_floor = (start, end), np.inf
    while low.size:
        effort.spend(side.survey, 2 * low.size)
        b, slope, phi = enclose_tightly(side.survey, low, high)
        middle = (low + high) / 2
        _require_usable(middle, b.middle.size, slope.middle.size, b.middle.low, b.middle.high)
        values = np.array([b.middle.size, slope.middle.size, -phi.middle.low, phi.middle.high])
        bounds = np.array([b.cell.size, slope.cell.size, -phi.cell.low, phi.cell.high])
        lowest = np.argmin(phi.middle.high)
        if phi.middle.high[lowest] < valley_floor:
            valley_floor = phi.middle.high[lowest]
            width = high[lowest] - low[lowest]
            valley = (max(start, low[lowest] - width), min(end, high[lowest] + width))
        met = np.maximum(met, values.max(axis=1))
        loose = np.any(bounds > (met + _tolerances(met))[:, None], axis=0) & ~is_indivisible(low, high)
        if not effort.affords(side.survey, 2 * _PARTS * int(loose.sum())):
            loose[:] = False  # the cells' present bounds are kept: wider than wished, and still true
        settled = ~loose
        _require_provable(middle[settled], bounds[:, settled])
        proved = np.maximum(proved, bounds[:, settled].max(axis=1, initial=-np.inf))
        low, high = split(low[loose], high[loose], _PARTS)
    size, steepest, minus_phi_low, phi_high = proved.tolist()
    return Extremes(size, steepest, -minus_phi_low, phi_high, max(_descend(side, *valley), -minus_phi_low))


def _tolerances(met: Floats) -> Floats:
    size, slope, minus_phi, phi = met
    low_tolerance = 2e-7 + 1e-9 * abs(minus_phi)
    high_tolerance = max(0.002 * min(abs(phi), phi + minus_phi), 2e-7 + 1e-9 * abs(phi))
    return np.array([0.002 * size + 1e-9, 0.01 * slope + 1e-7, low_tolerance, high_tolerance])


def _require_usable(points: Floats, size: Floats, slope: Floats, low: Floats, high: Floats) -> None:
    def refuse(cause: str, excess: Floats) -> None:
        if np.any(excess > 0):
            faults = points[excess > 0]
            raise OutOfRange(cause, float(faults[np.argmin(np.abs(faults))]))

    refuse(f"exceeds {MAX_SIZE:g} in size, or overflows,", size - MAX_SIZE)
    refuse(f"is steeper than {MAX_SLOPE:g}, or its slope overflows,", slope - MAX_SLOPE)
    refuse("loses too many digits to rounding", high - low - _MOST_ROUNDING * (1 + size))


def _require_provable(points: Floats, bounds: Floats) -> None:
    wild = (bounds[0] > 1.01 * MAX_SIZE) | (bounds[1] > 1.02 * MAX_SLOPE)
    if wild.any():
        raise OutOfRange("varies too sharply to be bounded", float(points[np.argmax(wild)]))


def _descend(side: Side, low: float, high: float) -> float:
    """The least φ in a bracket around its minimum."""
    least = np.inf
    for _ in range(7):  # each round narrows the bracket 64 times
        points = np.linspace(low, high, 129)
        values = side.phi(points)
        best = int(np.argmin(values))
        least = min(least, values[best])
        low, high = points[max(best - 1, 0)], points[min(best + 1, 128)]
    return float(least)
