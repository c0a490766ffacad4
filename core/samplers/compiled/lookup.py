"""Reads the tables: a point's cell, its rule, and the drift there."""

import numpy as np

from core.arrays import Floats
from core.samplers.compiled.jit import inlined
from core.samplers.tables import CellIndex, LoopTables, Polynomials, SliceRule


@inlined
def _within(value: float, low: float, high: float) -> float:
    """Written so, it is two instructions. `min` and `max` take several more."""
    value = value if value > low else low
    return value if value < high else high


@inlined
def find(cells: CellIndex, y: float) -> int:
    """The number of edges at or below y. Most buckets hold no edge, and then there is nothing to search."""
    position = (y - cells.origin) * cells.buckets_per_unit
    bucket = np.uint32(_within(position, 0.0, cells.edges_before.size - 2.0))
    low, high = cells.edges_before[bucket], cells.edges_before[bucket + np.uint32(1)]
    while low < high:
        middle = np.uint32((low + high) // 2)
        if y < cells.edges[middle]:
            high = middle
        else:
            low = np.uint32(middle + 1)
    return low


@inlined
def rule_at(tables: LoopTables, x: float) -> SliceRule:
    r = tables.rules[find(tables.rule_cells, x)]
    # fmt: off
    return SliceRule(r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8], r[9], r[10], r[11], r[12], r[13], r[14],
                     r[15])
    # fmt: on


@inlined
def folded(tables: LoopTables, y: float) -> float:
    """Mirror a point that lies beyond a reflecting wall back inside."""
    below, above = tables.mirrors
    if below <= y <= above:
        return y
    return _within(2 * _within(y, below, above) - y, below, above)  # the clamp matters only outside any window


@inlined
def drift(tables: LoopTables, y: float, low: float, high: float) -> tuple[float, float, float]:
    """C, c and c′ at y. The compiler drops those that a caller ignores.

    Outside [low, high], c is frozen. If that edge is a reflecting wall, they are those of y's mirror image.
    """
    if low <= y <= high:
        return _polynomials(tables.drift, y, y)
    edge = _within(y, low, high)
    if edge == tables.mirrors[0] or edge == tables.mirrors[1]:
        y = 2 * edge - y
        edge = _within(y, low, high)
    integral, c, slope = _polynomials(tables.drift, edge, edge)
    return integral + c * (y - edge), c, slope if y == edge else 0.0


@inlined
def remainder(tables: LoopTables, distance: float, is_lower_end: bool) -> tuple[float, float, float]:
    """R, r and r′ at a positive distance from a singular end."""
    return _polynomials(tables.remainder, distance if is_lower_end else -distance, distance)


@inlined
def _polynomials(table: Polynomials, key: float, y: float) -> tuple[float, float, float]:
    row = table.rows[find(table.cells, key)]
    u = y - row[0]
    return row[1] + u * _degree_7(row, 2, u), _degree_7(row, 10, u), _degree_7(row, 18, u)


@inlined
def _degree_7(a: Floats, i: int, u: float) -> float:
    """The coefficients start at a[i]. Estrin's scheme waits for three products in a row, where Horner's has seven."""
    u2 = u * u
    lower = a[i] + u * a[i + 1] + u2 * (a[i + 2] + u * a[i + 3])
    upper = a[i + 4] + u * a[i + 5] + u2 * (a[i + 6] + u * a[i + 7])
    return lower + u2 * u2 * upper
