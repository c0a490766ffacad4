"""The two sides' formulas as one function on the line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.formula.effort import Effort, Exhausted
from core.formula.half_line import Side
from core.formula.intervals import enclose_tightly, is_indivisible, split
from core.formula.limits import MAX_SIZE
from core.formula.program import Program

_PARTS = 4


@dataclass(frozen=True)
class Sides:
    right: Side
    left: Side

    def value(self, y: ArrayLike) -> Floats:
        """b(y), with the midpoint of the jump at 0."""
        points = np.asarray(y, dtype=np.float64).ravel()
        values = _by_side(self.right.value, self.left.value, points)
        if not points.all():
            values[points == 0] = self.right.limit / 2 + self.left.limit / 2
        return values.reshape(np.shape(y))

    def phi(self, points: Floats) -> Floats:
        return _by_side(self.right.phi, self.left.phi, points)

    def range_on(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Bounds of b on cells that keep to one side, true wherever |b| is within its limit."""
        least, most = np.empty_like(low), np.empty_like(low)
        for side, cells in ((self.right, low >= 0), (self.left, low < 0)):
            least[cells], most[cells] = _range_on(side.value_and_slope, low[cells], high[cells])
        return np.clip(least, -2 * MAX_SIZE, 2 * MAX_SIZE), np.clip(most, -2 * MAX_SIZE, 2 * MAX_SIZE)

    def misfit(self, low: Floats, high: Floats, nodes: int, enough: Floats, effort: Effort) -> Floats:
        """`Side.misfit`, for cells that keep to one side."""
        bound = np.zeros_like(low)
        for side, cells in ((self.right, low >= 0), (self.left, low < 0)):
            if cells.any() and not side.is_constant:
                bound[cells] = side.misfit(low[cells], high[cells], nodes, enough[cells], effort)
        return bound


def _range_on(program: Program, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Split each cell while its enclosure dwarfs the values met in it, which would inflate the window."""
    least, most, met = np.full(low.size, np.inf), np.full(low.size, -np.inf), np.zeros(low.size)
    owner = np.arange(low.size)
    effort = Effort(1.5)
    while owner.size:
        low, high = split(low, high, _PARTS)
        owner = owner.repeat(_PARTS)
        (values,) = enclose_tightly(program, low, high)
        np.maximum.at(met, owner, values.middle.size)
        loose = (values.cell.size / 2 > met[owner] + 1) & (met[owner] < MAX_SIZE) & ~is_indivisible(low, high)
        try:
            effort.spend(program, 2 * _PARTS * int(loose.sum()))
        except Exhausted:
            loose[:] = False  # wide bounds are still bounds
        np.minimum.at(least, owner[~loose], values.cell.low[~loose])
        np.maximum.at(most, owner[~loose], values.cell.high[~loose])
        low, high, owner = low[loose], high[loose], owner[loose]
    return least, most


def _by_side(right: Program, left: Program, points: Floats) -> Floats:
    """Run each program on its own points only: the other side's may be outside its domain."""
    if right == left:
        return right(points)
    negative = points < 0
    values = np.empty_like(points)
    for program, chosen in ((left, negative), (right, ~negative)):
        indices = np.flatnonzero(chosen)
        if indices.size == points.size:
            return program(points)
        values[indices] = program(points.take(indices, mode="clip"))
    return values
