"""All that the compiled loop knows of an equation and a method: tables that are looked up by place."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.equations.lamperti.table import LampertiTable

_BUCKETS_PER_EDGE = 64
_BUCKETS = (4096, 2**17)

# The kinds of slice.
WIDE = 0  # its window is too wide to be left, and may hold one threshold or reflecting wall
STOPPING = 1  # it ends early if the path meets an edge of its window
BESSEL = 2  # it steps a Bessel process forwards, beside an end where σ vanishes
GAUSSIAN = 3  # c is linear, so one step is exact

# The kinds of proposal for a slice's endpoint.
CENTRED = 0  # on the start, as the paper's is
DRIFTING = 1  # it moves with c at the start
UNTESTED = 2  # the same, and it needs no correction


class SliceRule(NamedTuple):
    """How to draw a slice, chosen by where it starts. Each field is a number, or an array for many rules."""

    kind: Any
    h: Any  # its length
    low: Any = -math.inf  # of its window. Beyond, c is frozen, or mirrored at a reflecting wall
    high: Any = math.inf
    shift: Any = 0.0  # m ≤ inf φ
    rate: Any = 0.0  # K ≥ sup φ − m
    threshold: Any = 0.0  # the one that the slice can meet, or a Bessel slice's end. With none, β = κ = 0
    beta: Any = 0.0
    kappa: Any = 0.0
    proposal: Any = DRIFTING
    lip: Any = 0.0  # widens the proposal: a bound on c′, or the paper's δ/h
    jump_tilt: Any = 0.0  # an upward jump of c, signed towards the threshold. A second Gaussian covers it
    log_bound: Any = 0.0  # log S
    log_cap: Any = 0.0  # the log of a bound on v
    dimension: Any = 0.0  # of the Bessel process
    growth: Any = 0.0  # the slope of the linear part of c, in a Bessel or a Gaussian slice


class CellIndex(NamedTuple):
    """The line cut at `edges`, with equal buckets laid over it to shorten the search for a point's cell."""

    edges: Floats
    edges_before: NDArray[np.uint32]  # each bucket
    origin: float
    buckets_per_unit: float


class Polynomials(NamedTuple):
    """A function and its first two derivatives, piece by piece."""

    cells: CellIndex
    rows: Floats  # one for each cell: its start, then the three polynomials in rising powers of y − start


class LoopTables(NamedTuple):
    """The drift, the rule for each cell of starts, and the boundaries, all in the Lamperti coordinate."""

    drift: Polynomials  # C, c and c′
    remainder: Polynomials  # R, r and r′ by the distance from a singular end. The upper end's cells are negated
    rule_cells: CellIndex
    rules: Floats  # a row for each cell
    rounding: float  # a bound on that of a difference of C
    absorbing: tuple[float, float]  # where paths stop below and above, or ∓∞
    mirrors: tuple[float, float]  # likewise the reflecting walls


def tables_of(table: LampertiTable, rule_edges: Floats, rules: SliceRule) -> LoopTables:
    """Lay out an equation's table and its rules for the loop. There is one more rule than there are edges."""
    integral, span = table.integral, table.span
    absorbing, mirrors = [-math.inf, math.inf], [-math.inf, math.inf]
    remainders = [PPoly.construct_fast(np.zeros((len(integral.c), 1)), np.array([0.0, span[1] - span[0]]))] * 2
    for side, boundary in enumerate(table.boundaries):
        if boundary and boundary.kind == "absorbing":
            absorbing[side] = float(boundary.y)
        elif boundary and not boundary.bessel:
            mirrors[side] = float(boundary.y)
        if boundary and boundary.bessel and boundary.bessel.remainder is not None:
            remainders[side] = boundary.bessel.remainder
    lower, upper = remainders
    remainder_cells = _index(np.concatenate([-upper.x[-2:0:-1], lower.x[:-1]]), (-upper.x[-1], lower.x[-1]))
    return LoopTables(
        Polynomials(_index(integral.x[1:-1], span), _rows(integral)),
        Polynomials(remainder_cells, np.concatenate([_rows(upper)[::-1], _rows(lower)])),
        _index(rule_edges, span),
        np.column_stack([np.broadcast_to(column, rule_edges.size + 1) for column in rules]).astype(np.float64),
        4e-15 * float(np.abs(np.append(integral.c[-1], integral(span))).max()),
        (absorbing[0], absorbing[1]),
        (mirrors[0], mirrors[1]),
    )


def as_compiled(part: Any) -> Any:
    """Tables from another process may be read-only or unaligned, and numba would compile again for those."""
    if hasattr(part, "_fields"):
        return type(part)(*map(as_compiled, part))
    return np.require(part, requirements=["C", "A", "W"]) if isinstance(part, np.ndarray) else part


def _rows(function: PPoly) -> Floats:
    powers = np.concatenate([function.derivative(order).c[::-1] for order in range(3)])
    return np.column_stack([function.x[:-1], *powers, np.zeros(powers.shape[1])])  # c′ is padded to degree 7


def _index(edges: Floats, span: tuple[float, float]) -> CellIndex:
    """Index cells for lookups that are quickest within `span`."""
    buckets = int(np.clip(_BUCKETS_PER_EDGE * edges.size, *_BUCKETS))
    origin, buckets_per_unit = float(span[0]), float(buckets / (span[1] - span[0]))
    of_edges = np.clip((edges - origin) * buckets_per_unit, 0, buckets - 1).astype(np.intp)
    edges_before = np.searchsorted(of_edges, np.arange(buckets + 1)).astype(np.uint32)
    return CellIndex(np.array(edges), edges_before, origin, buckets_per_unit)
