"""A step function above φ, which settles most of the sampler's marks without running the formula."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.formula.intervals import enclose
from core.formula.whole_line import Sides
from core.formula.window import Window

_CELLS = 2048


@dataclass(frozen=True, eq=False)
class Ceiling:
    start: float
    cells_per_unit: float
    heights: Floats  # the first and last are infinite, and have no outer end

    def __call__(self, y: Floats) -> Floats:
        place = y - self.start
        place *= self.cells_per_unit
        return self.heights.take(place.astype(np.intp), mode="clip")


def phi_ceiling(sides: Sides, window: Window) -> Ceiling:
    edges, width = np.linspace(window.low, window.high, _CELLS + 1, retstep=True)
    heights = np.full(_CELLS, -np.inf)
    for side, halves in ((sides.right, np.maximum(edges, 0.0)), (sides.left, np.minimum(edges, 0.0))):
        cells = np.flatnonzero(halves[:-1] < halves[1:])
        (phi,) = enclose(side.phi, halves[cells], halves[cells + 1])
        heights[cells] = np.maximum(heights[cells], np.where(np.isnan(phi.high), np.inf, phi.high))
    # Rounding may put a point in the cell next to its own.
    padded = np.pad(heights, 2, constant_values=np.inf)
    heights = np.maximum.reduce([padded[:-2], padded[1:-1], padded[2:]])
    return Ceiling(window.low - float(width), 1 / float(width), heights)
