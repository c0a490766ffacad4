"""S as a function of the start of a slice."""

import math

import numpy as np

from core.arrays import Floats
from core.samplers.rejection.weight import ROUNDING_MARGIN, EndpointWeight

_MOST_CELLS = 1.5e6
_MOST_ROWS = 8000
_ROWS_AT_ONCE = 48


class BoundTable:
    """A step function above log sup w(x, ·) on the whole line. It is tight for x in `span`."""

    def __init__(self, weight: EndpointWeight, span: tuple[float, float]) -> None:
        reach = weight.reach()
        clearance = reach + 2 * math.sqrt(weight.h)
        window = weight.drift.bounds.window
        # From beyond these two, all that a proposal can meet is a constant drift.
        plain_below, plain_above = min(window[0], 0.0) - clearance, max(window[1], 0.0) + clearance
        low, high = (min(max(end, plain_below), plain_above) for end in span)
        width = high - low + clearance
        grid = weight.grid(1, max(width / _MOST_ROWS, math.sqrt(2 * reach * width / _MOST_CELLS)))

        self.edges = nodes = grid.nodes(low, high)
        rows = [
            weight.log_cell_bounds(block, grid.nodes(block[0] - reach, block[-1] + reach))
            for block in (nodes[i : i + _ROWS_AT_ONCE + 1] for i in range(0, nodes.size - 1, _ROWS_AT_ONCE))
        ]
        below = _log_plain_bound(weight, low) if low == plain_below else weight.log_global_bound()
        above = _log_plain_bound(weight, high) if high == plain_above else weight.log_global_bound()
        self.log_bounds = np.concatenate([[below], *rows, [above]])

    def __call__(self, x: Floats) -> Floats:
        return self.log_bounds[np.searchsorted(self.edges, x, side="right")]


def _log_plain_bound(weight: EndpointWeight, edge: float) -> float:
    """The bound for every start beyond `edge`, where b is constant within reach."""
    drift, distance = float(weight.drift(edge)), abs(edge)
    log_touch = -2 * distance * (distance - weight.reach()) / weight.h
    log_v = np.logaddexp(0.0, log_touch + weight.kernel.log_cap(weight.h, distance))
    return drift**2 * weight.h / (2 * weight.delta) + float(log_v) + ROUNDING_MARGIN
