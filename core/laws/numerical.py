"""A solution of the forward equation as a law, trusted as far as a coarser one agrees with it."""

import math

import numpy as np

from core.arrays import Floats, Mask
from core.equations import SDE
from core.laws.distribution import Law, Quantity
from core.laws.table import Table

# What two solutions may differ by. The finer one is kept, and it is far closer still.
_CDF_TOLERANCE = 2e-7
_DENSITY_TOLERANCE = 1e-5  # of a cell's probability, beyond the tolerance of the CDF
RELATIVE_TOLERANCE = 2e-3
FAINT_MASS = 1e-13  # no finer difference counts in a cell, since as much may lie beyond the mesh
_LEAST_TAIL = 1e-10
_FRACTIONS = np.linspace(0.001, 0.999, 12)


class Agreement:
    """Of two solutions on one mesh. `bulk` and `tails` are their differences, in units of what is allowed."""

    @np.errstate(all="ignore")  # an unresolved solution may have blown up
    def __init__(self, coarse: Table, fine: Table) -> None:
        width = np.diff(fine.knots)[:, None]
        points = fine.knots[:-1, None] + width * _FRACTIONS
        mass, other = fine.pdf(points) * width, coarse.pdf(points) * width
        gap = np.abs(other - mass)
        cdf_gap = np.abs(coarse.cdf(points) - fine.cdf(points)) / _CDF_TOLERANCE
        self.bulk = _worst(np.maximum(cdf_gap, gap / (_DENSITY_TOLERANCE * mass + 10 * _CDF_TOLERANCE)))
        self.tails = _worst(gap / (RELATIVE_TOLERANCE * mass + FAINT_MASS))
        self.trusted: Mask = np.all(gap < RELATIVE_TOLERANCE * mass, axis=1)

    @property
    def error(self) -> float:
        return max(self.bulk, self.tails)


class NumericalLaw(Law):
    kind = "numerical"

    def __init__(self, sde: SDE, table: Table, trusted: Mask) -> None:
        super().__init__(sde, table)
        self._trusted = trusted
        knots, tail = table.knots, np.array(_LEAST_TAIL)
        # From the first to the last trusted cell that is not in the faint tails.
        low, high = float(table.ppf(tail)), float(table.isf(tail))
        cells = np.flatnonzero(trusted & (knots[1:] > low) & (knots[:-1] < high))
        self.resolved = max(low, float(knots[cells[0]])), min(high, float(knots[cells[-1] + 1]))

    def _log(self, quantity: Quantity, y: Floats, values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(values)

    def _doubts(self, quantity: Quantity, y: Floats) -> Mask:
        (start, end), (low, high) = self.support(), self.resolved
        below, above = (start < y) & (y < low), (high < y) & (y < end)
        if quantity != "pdf":
            return below if quantity == "cdf" else above
        return below | above | ((low < y) & (y < high) & ~self._trusted[self._table.cell_of(y)])


def _worst(errors: Floats) -> float:
    """NaN must not pass for agreement."""
    worst = float(errors.max())
    return math.inf if math.isnan(worst) else worst
