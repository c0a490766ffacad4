"""The two sides' formulas as one function on the line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.formula.effort import Effort
from core.formula.intervals import enclose_tightly, split
from core.formula.limits import MAX_SIZE
from core.formula.program import Program
from core.formula.side import Side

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
        low, high = split(low, high, _PARTS)
        least, most = np.empty_like(low), np.empty_like(low)
        for side, cells in ((self.right, low >= 0), (self.left, low < 0)):
            (values,) = enclose_tightly(side.value_and_slope, low[cells], high[cells])
            least[cells], most[cells] = np.clip(values.cell, -2 * MAX_SIZE, 2 * MAX_SIZE)
        return least.reshape(-1, _PARTS).min(axis=1), most.reshape(-1, _PARTS).max(axis=1)

    def misfit(self, low: Floats, high: Floats, nodes: int, enough: Floats, effort: Effort) -> Floats:
        """`Side.misfit`, for cells that keep to one side."""
        bound = np.zeros_like(low)
        for side, cells in ((self.right, low >= 0), (self.left, low < 0)):
            if cells.any() and not side.is_constant:
                bound[cells] = side.misfit(low[cells], high[cells], nodes, enough[cells], effort)
        return bound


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
