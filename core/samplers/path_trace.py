"""One whole path by local slices, told slice by slice. It watches the compiled loop itself, one try at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.equations import SDE, without_unreached_walls
from core.equations.lamperti.tabulation import lamperti_table
from core.samplers.loop_sampler import LoopSampler
from core.samplers.methods import plan
from core.samplers.options import SamplerOptions
from core.samplers.tables import BESSEL, GAUSSIAN, STOPPING, WIDE, SliceRule

_KINDS = {WIDE: "wide", STOPPING: "stopping", BESSEL: "bessel", GAUSSIAN: "gaussian"}


@dataclass(frozen=True)
class TracedSlice:
    """One accepted slice and the tries that it took, with places in X and times from 0."""

    kind: str  # "wide", "stopping", "bessel" or "gaussian"
    start_time: float
    start: float
    h: float  # the planned length
    window: tuple[float, float]
    refused_endpoints: tuple[float, ...]
    dropped: tuple[float, ...]  # the ends of proposals that failed the Poisson test
    point_times: tuple[float, ...]  # of the accepted skeleton, before the slice ended
    points: tuple[float, ...]
    end_time: float
    end: float
    stopped_at_edge: bool
    absorbed: bool


def trace_path(sde: SDE, rng: np.random.Generator) -> Iterator[TracedSlice]:
    """Draw one exact path up to T, or until it is absorbed, and yield its slices in order."""
    chosen = plan(sde, (sde.T,), 1, SamplerOptions("local"))
    (sampler,), table = chosen.samplers, lamperti_table(without_unreached_walls(sde))
    assert isinstance(sampler, LoopSampler)
    tables, (below, above) = sampler.tables, sampler.tables.mirrors

    def in_x(*places: float) -> tuple[float, ...]:
        y = np.array(places, dtype=np.float64)
        y = np.where(y < below, 2 * below - y, np.where(y > above, 2 * above - y, y))
        return tuple(table.to_x(np.clip(y, *table.span)).tolist())

    position, exit_time = np.array([chosen.start]), np.array([np.inf])
    start, time, before = chosen.start, 0.0, (0, 0, 0, 0, 0)
    refused: list[float] = []
    dropped: list[float] = []
    skeleton: dict[float, float] = {}  # places by the time left in the slice
    for state, counts in sampler.states(position, exit_time, rng, turns=1):
        tries, proposals, _, points, slices = np.subtract(counts, before)
        before = counts
        if points:
            skeleton.setdefault(state.rest, state.last)
        if tries and not proposals:
            refused.append(state.y)
        elif not slices and state.gap == np.inf:
            dropped.append(state.y)
            skeleton = {}
        if not slices:
            continue
        rule = SliceRule(*tables.rules[np.searchsorted(tables.rule_cells.edges, start, side="right")])
        h = min(rule.h, sde.T - time)
        end_time = min(exit_time[0], sde.T) if state.path else state.time
        kept = {time + h - rest: place for rest, place in skeleton.items() if h - rest < state.stop_time}
        low, high = (edge if np.isinf(edge) else in_x(edge)[0] for edge in (rule.low, rule.high))
        yield TracedSlice(
            _KINDS[rule.kind],
            time,
            in_x(start)[0],
            h,
            (low, high),
            in_x(*refused),
            in_x(*dropped),
            tuple(kept),
            in_x(*kept.values()),
            float(end_time),
            float(table.to_x(position)[0]),
            stopped_at_edge=bool(state.stop_time < h),
            absorbed=bool(exit_time[0] < np.inf),
        )
        start, time, refused, dropped, skeleton = float(position[0]), state.time, [], [], {}
