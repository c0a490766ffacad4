"""The algorithm, one path after another. The paper's method and local slices differ in their tables alone.

Each turn of the loop is one try. A compiled loop cannot be interrupted, so it returns after a given number of
turns, and the next call goes on from there.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.equations.lamperti.table import LampertiTable
from core.samplers.compiled import bessel
from core.samplers.compiled.draws import StreamState, seeded_from
from core.samplers.compiled.exits import first_exit
from core.samplers.compiled.jit import compiled
from core.samplers.compiled.kernel import fill_logs
from core.samplers.compiled.lookup import folded
from core.samplers.compiled.steps import begin_slice, draw_mark, height, next_gap, try_bridge, try_endpoint
from core.samplers.tables import BESSEL, STOPPING, WIDE, LoopTables, SliceRule, tables_of


class LoopState(NamedTuple):
    """Where the work stands between two turns of the loop."""

    clock: float  # of the Poisson points
    path: int = 0
    time: float = 0.0  # at the start of the slice
    slice_number: int = 0
    y: float = 0.0  # the proposal's endpoint
    last: float = 0.0  # its latest point
    rest: float = 0.0  # the time from that point to the end of the slice
    gap: float = math.inf  # the time from that point to the next
    stop_time: float = math.inf  # from the start of the slice until the proposal met an edge or was absorbed
    stop_place: float = 0.0


class Counts(NamedTuple):
    """How many tries each step has made, and how many it has accepted."""

    endpoint_tries: int = 0
    proposals: int = 0
    bridge_tries: int = 0
    points: int = 0
    slices: int = 0


@compiled
def advance(
    tables: LoopTables,
    positions: Floats,
    exit_times: Floats,
    duration: float,
    slices: int,
    state: LoopState,
    counts: Counts,
    rng: StreamState,
    turns: int,
) -> tuple[tuple, tuple]:
    """Move each of `positions` on by `duration` or by so many `slices`, or until it is absorbed."""
    clock, path, time, slice_number, y, last, rest, gap, stop_time, stop_place = state
    endpoint_tries, proposals, bridge_tries, points, slices_done = counts
    now = begin_slice(tables, positions[path], duration - time)
    for _ in range(turns):
        rule = now.rule
        if gap >= rest:
            # 1. No point is waiting, so propose an endpoint.
            y, accepted = try_endpoint(tables, now, rng)
            endpoint_tries += 1
            if not accepted:
                continue
            proposals += 1
            last, rest, stop_time = now.x, now.h, math.inf
        else:
            # 3. Find the path's value at the waiting point. A Bessel slice runs forwards, and needs no bridge.
            if rule.kind == BESSEL:
                z, absorbed_at = bessel.step(tables, rule, last, gap, rng)
                y, accepted, stop_time = z, True, min(stop_time, now.h - rest + absorbed_at)
            else:
                z, accepted = try_bridge(now, last, y, gap, rest - gap, rng)
            bridge_tries += 1
            if not accepted:
                continue
            points += 1
            # 4. A mark below φ̃ drops the whole proposal, with its endpoint and any stop.
            if draw_mark(now, rng) < height(tables, now, z):
                gap = math.inf
                continue
            if rule.kind == STOPPING and stop_time == math.inf:
                left_at, stop_place = first_exit(last, z, gap, rule.low, rule.high, rng)
                stop_time = now.h - rest + left_at
            last, rest = z, rest - gap

        # 2. Find the time of the next Poisson point. Marks after a stop are tested like any others.
        gap, clock = next_gap(now, rest, clock, rng)
        if gap < rest:
            continue

        # 5. None is left, so cross the last gap of the slice.
        if rule.kind == STOPPING and stop_time == math.inf:
            left_at, stop_place = first_exit(last, y, rest, rule.low, rule.high, rng)
            stop_time = now.h - rest + left_at
        elif rule.kind == BESSEL:
            y, absorbed_at = bessel.step(tables, rule, last, rest, rng)
            stop_time, stop_place = min(stop_time, now.h - rest + absorbed_at), y
            if not bessel.keeps_end(tables, rule, y, rng):
                continue

        # 6. The proposal stands. The next slice starts where it stopped, or else at its end.
        if stop_time < now.h:
            x, time = stop_place, time + stop_time
        else:
            x, time = folded(tables, y), duration if now.h == duration - time else time + now.h
        slices_done, slice_number = slices_done + 1, slice_number + 1
        is_absorbed = not tables.absorbing[0] < x < tables.absorbing[1]
        if is_absorbed:
            x, exit_times[path] = min(max(x, tables.absorbing[0]), tables.absorbing[1]), min(time, duration)
        positions[path] = x
        if is_absorbed or time >= duration or slice_number == slices:
            path, time, slice_number = path + 1, 0.0, 0
            if path == positions.size:
                break
        now = begin_slice(tables, positions[path], duration - time)
    # Plain tuples: building a named one runs Python code, where numba does not survive a Ctrl-C.
    counted = endpoint_tries, proposals, bridge_tries, points, slices_done
    return (clock, path, time, slice_number, y, last, rest, gap, stop_time, stop_place), counted


def warm_up() -> None:
    """Call each compiled function once on a Brownian motion, with the types that every later call has."""
    brownian = LampertiTable(PPoly(np.zeros((9, 1)), np.array([0.0, 1.0])), 1.0, 0.0, (0.0, 1.0), ())
    tables = tables_of(brownian, np.empty(0), SliceRule(WIDE, 1.0))
    rng = seeded_from(np.random.default_rng(0))
    advance(tables, np.zeros(1), np.zeros(1), 1.0, 1, LoopState(1.0), Counts(), rng, 1)
    fill_logs(True, *np.ones((6, 1)))
    now = begin_slice(tables, 0.0, 1.0)
    try_endpoint(tables, now, rng)
    next_gap(now, 1.0, 1.0, rng)
    try_bridge(now, 0.0, 0.0, 0.5, 0.5, rng)
    draw_mark(now, rng)
    height(tables, now, 0.0)
