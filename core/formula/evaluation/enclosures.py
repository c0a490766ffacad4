"""Proved bounds on a program over cells: on its values, and on its distance from a polynomial.

If b is analytic on a complex disc and strays at most M from its value at the centre, then by Cauchy's estimate its
n-th derivative is at most n!·M/dⁿ at a distance d from the rim. One pass over the formula bounds M, so no high
derivative is ever formed.
"""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices
from core.formula.evaluation.discs import Disc
from core.formula.evaluation.intervals import LIBRARY_ROUNDING, Interval, outwards
from core.formula.evaluation.operations import DISCS, INTERVALS
from core.formula.evaluation.program import Program

# Distances from the cell to the rim, in half-widths of the cell. Each gives a bound, and the least is kept.
CLEARANCES = np.array([2.0, 8.0, 32.0, 128.0, 512.0, 16384.0])[:, None]


class Enclosure(NamedTuple):
    cell: Interval
    middle: Interval  # of the value at the middle of the cell; its width is rounding alone


def enclose(program: Program, low: Floats, high: Floats) -> list[Interval]:
    """Return for each output an interval that holds all its values on each cell [low, high]."""
    results = program.run(INTERVALS, Interval(low, high))
    return [Interval(*np.broadcast_arrays(*result, low)[:2]) for result in results]


def enclose_tightly(program: Program, low: Floats, high: Floats, order: int = 1) -> list[Enclosure]:
    """Enclose f, g, … given a program whose outputs are f, f′, g, g′, …, with derivatives up to `order`.

    Plain intervals overshoot in proportion to a cell's width, and the mean value form to its square. Applying it to
    the derivatives first gains one more power for each.
    """
    middle = (low + high) / 2
    radius = np.maximum(high - middle, middle - low) * (1 + LIBRARY_ROUNDING)
    results = enclose(program, np.concatenate([low, middle]), np.concatenate([high, middle]))
    cells, middles = slice(low.size), slice(low.size, None)
    enclosures = []
    for first in range(0, len(results), order + 1):
        cell = Interval(results[first + order].low[cells], results[first + order].high[cells])
        for value in reversed(results[first : first + order]):
            centre = Interval(value.low[middles], value.high[middles])
            with np.errstate(all="ignore"):
                spread = cell.size * radius
                form = outwards(centre.low - spread, centre.high + spread)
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


def interpolation_error(program: Program, low: Floats, high: Floats, nodes: int) -> Floats:
    """Bound |b − p| on each cell, where p interpolates b at `nodes` Gauss points."""
    (image,) = program.run(DISCS, Disc((low + high) / 2, (high - low) / 2 * (CLEARANCES + 1)))
    node_polynomial = 2**nodes / math.comb(2 * nodes, nodes)  # the sup of the monic Legendre polynomial
    bounds = np.broadcast_to(image.radius * (node_polynomial / CLEARANCES**nodes), (CLEARANCES.size, low.size))
    return np.fmin.reduce(bounds, axis=0, initial=np.inf)
