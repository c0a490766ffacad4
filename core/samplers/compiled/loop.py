"""The algorithm, one path after another. The paper's method and local slices differ in their tables alone.

Each turn of the loop is one try. A compiled loop cannot be interrupted, so it returns after a fixed number of
turns, and the next call goes on from there.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.samplers.compiled.draws import RandomState, seeded_from
from core.samplers.compiled.jit import compiled
from core.samplers.compiled.kernel import fill_logs
from core.samplers.compiled.steps import begin_slice, draw_mark, height, next_gap, try_bridge, try_endpoint
from core.samplers.tables import LoopTables, SliceRule, tables_of

TRIES_AT_ONCE = 100_000  # about 5 ms


class LoopState(NamedTuple):
    """Where the work stands."""

    path: int
    time_left: float
    slices_left: int
    clock: float  # of the Poisson points
    y: float = 0.0  # the proposal's endpoint
    last: float = 0.0  # its latest point
    rest: float = 0.0  # the time from that point to the end of the slice
    gap: float = math.inf  # the time from that point to the next


class Counts(NamedTuple):
    endpoint_tries: int = 0
    proposals: int = 0
    bridge_tries: int = 0
    points: int = 0
    slices: int = 0


@compiled
def advance(
    tables: LoopTables,
    positions: Floats,
    duration: float,
    slices: int,
    place: LoopState,
    counts: Counts,
    rng: RandomState,
) -> tuple[tuple, tuple]:
    """Move each of `positions` on by `duration` or by so many `slices`, whichever ends first."""
    path, time_left, slices_left, clock, y, last, rest, gap = place
    endpoint_tries, proposals, bridge_tries, points, slices_done = counts
    now = begin_slice(tables, positions[path], time_left)
    for _ in range(TRIES_AT_ONCE):
        if gap >= rest:
            # 1. No point is waiting, so propose an endpoint.
            y, accepted = try_endpoint(tables, now, rng)
            endpoint_tries += 1
            if not accepted:
                continue
            proposals += 1
            last, rest = now.x, now.h
        else:
            # 3. Find the path's value at the waiting point.
            z, accepted = try_bridge(now, last, y, gap, rest - gap, rng)
            bridge_tries += 1
            if not accepted:
                continue
            points += 1
            # 4. A mark below φ̃ drops the whole proposal, endpoint included.
            if draw_mark(now, rng) < height(tables, now, z):
                gap = math.inf
                continue
            last, rest = z, rest - gap

        # 2. Find the time of the next Poisson point.
        gap, clock = next_gap(now, rest, clock, rng)
        if gap < rest:
            continue

        # 5. None is left in the slice, so the proposal stands. The next slice starts at its end.
        positions[path] = y
        slices_done, slices_left, time_left = slices_done + 1, slices_left - 1, time_left - now.h
        if slices_left == 0 or time_left <= 0:
            path, time_left, slices_left = path + 1, duration, slices
            if path == positions.size:
                break
        now = begin_slice(tables, positions[path], time_left)
    # Plain tuples: building a named one runs Python code, where numba does not survive a Ctrl-C.
    counted = endpoint_tries, proposals, bridge_tries, points, slices_done
    return (path, time_left, slices_left, clock, y, last, rest, gap), counted


def warm_up() -> None:
    """Call each compiled function once on a Brownian motion, with the types that every later call has."""
    rules = SliceRule(1.0, -math.inf, math.inf, *np.zeros(10))
    tables = tables_of(PPoly(np.zeros((9, 1)), np.array([0.0, 1.0])), np.empty(0), rules, (0.0, 1.0))
    rng = seeded_from(np.random.default_rng(0))
    advance(tables, np.zeros(1), 1.0, 1, LoopState(0, 1.0, 1, 1.0), Counts(), rng)
    fill_logs(True, *np.ones((6, 1)))
    now = begin_slice(tables, 0.0, 1.0)
    try_endpoint(tables, now, rng)
    next_gap(now, 1.0, 1.0, rng)
    try_bridge(now, 0.0, 0.0, 0.5, 0.5, rng)
    draw_mark(now, rng)
    height(tables, now, 0.0)
