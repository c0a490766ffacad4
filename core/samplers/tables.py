"""All that the compiled loop knows of an equation and a method: two tables, each looked up by place."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PPoly

from core.arrays import Floats

_BUCKETS_PER_EDGE = 64
_BUCKETS = (4096, 2**17)


class SliceRule(NamedTuple):
    """How to draw a slice, chosen by where it starts. Each field is a number, or an array for many rules."""

    h: Any  # its length
    low: Any  # c is frozen below this
    high: Any  # and above this
    shift: Any  # m ≤ inf φ
    rate: Any  # K ≥ sup φ − m
    threshold: Any  # the one that the slice can meet. With none, β = κ = 0
    beta: Any
    kappa: Any
    follows_drift: Any  # 1 if the proposal moves with c(x), and 0 if it is centred on x, as the paper's is
    lip: Any  # widens the proposal: a bound on c′, or the paper's δ/h
    jump: Any  # the upward jump of c that a second Gaussian covers, or 0
    log_bound: Any  # log S
    log_cap: Any  # the log of a bound on v


class CellIndex(NamedTuple):
    """The line cut at `edges`, with equal buckets laid over it to shorten the search."""

    edges: Floats
    edges_before: NDArray[np.uint32]  # each bucket
    origin: float
    buckets_per_unit: float


class LoopTables(NamedTuple):
    polynomial_cells: CellIndex
    polynomials: Floats  # a row for each cell: its start, then C, c and c′ in rising powers of y − start
    rule_cells: CellIndex
    rules: Floats  # a row for each cell
    rounding: float  # a bound on that of a difference of C


def tables_of(integral: PPoly, rule_edges: Floats, rules: SliceRule, span: tuple[float, float]) -> LoopTables:
    """There is one more rule than there are edges. Lookups are quickest within `span`."""
    powers = np.concatenate([integral.derivative(order).c[::-1] for order in range(3)])
    polynomials = np.column_stack([integral.x[:-1], *powers, np.zeros(powers.shape[1])])  # c′ is padded to degree 7
    rows = np.column_stack([np.broadcast_to(column, rule_edges.size + 1) for column in rules]).astype(np.float64)
    rounding = 4e-15 * float(np.abs(np.append(integral.c[-1], integral(span))).max())
    return LoopTables(_cells(integral.x[1:-1], span), polynomials, _cells(rule_edges, span), rows, rounding)


def as_compiled(part: Any) -> Any:
    """Tables from another process may be read-only or unaligned, and numba would compile again for those."""
    if isinstance(part, tuple):
        return type(part)(*map(as_compiled, part))
    return np.require(part, requirements=["C", "A", "W"]) if isinstance(part, np.ndarray) else part


def _cells(edges: Floats, span: tuple[float, float]) -> CellIndex:
    buckets = int(np.clip(_BUCKETS_PER_EDGE * edges.size, *_BUCKETS))
    origin, buckets_per_unit = float(span[0]), float(buckets / (span[1] - span[0]))
    of_edges = np.clip((edges - origin) * buckets_per_unit, 0, buckets - 1).astype(np.intp)
    edges_before = np.searchsorted(of_edges, np.arange(buckets + 1)).astype(np.uint32)
    return CellIndex(np.array(edges), edges_before, origin, buckets_per_unit)
