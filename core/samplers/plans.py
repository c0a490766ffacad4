"""Each method's plan for taking paths through consecutive intervals of time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.equations import SDE, TwoValuedForm
from core.equations.lamperti.table import LampertiTable
from core.equations.lamperti.tabulation import lamperti_table
from core.running.jobs import Cost, Sampler
from core.running.results import Chunk, Forecast
from core.running.work import Work
from core.samplers import prices
from core.samplers.direct import DirectSampler
from core.samplers.local import windows
from core.samplers.local.planning import plan_local
from core.samplers.loop_sampler import LoopSampler
from core.samplers.options import SamplerOptions
from core.samplers.rejection.planning import PaperPlanner


@dataclass(frozen=True, eq=False)
class Plan:
    """A sampler for each interval of time. They share one coordinate, in which paths begin at `start`."""

    samplers: tuple[Sampler, ...]
    start: float
    to_x: Callable[[Floats], Floats]
    cost: Cost
    settings: Forecast  # with no seconds yet
    crowded: tuple[float, float] | None = None  # two thresholds or walls whose closeness causes the cost
    can_absorb: bool = False

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        """Draw X at the end of the first interval."""
        chunk = yield from self.samplers[0].advance(starts, rng)
        exit_times = np.full(starts.size, np.inf) if chunk.exit_times is None else chunk.exit_times
        acceptance = self.settings.acceptance + chunk.acceptance
        return Chunk(self.to_x(chunk.values), acceptance, exit_times if self.can_absorb else None)


def direct_plan(sde: SDE, form: TwoValuedForm, durations: tuple[float, ...]) -> Plan:
    samplers = tuple(DirectSampler(form, duration) for duration in durations)
    cost = sum((sampler.cost() for sampler in samplers), Cost())
    return Plan(samplers, sde.x, np.asarray, cost, Forecast(0.0, "direct"))


@lru_cache(maxsize=32)
def rejection_plan(sde: SDE, durations: tuple[float, ...], options: SamplerOptions) -> Plan:
    table = lamperti_table(sde)
    planner = PaperPlanner(table, sde.T, options)
    first, later = planner.plan(durations[0]), planner.plan_gaps(durations[1:])
    parts = [first, *(later[each] for each in durations[1:])]
    cost = Cost(sum(part.seconds for part in parts)) + _overhead(table, durations)
    settings = Forecast(
        0.0, "rejection", first.weight.delta, first.sampler.slices, planner.shift, first.predicted, table.law_error
    )
    return Plan(tuple(part.sampler for part in parts), table.start, table.to_x, cost, settings)


def local_plan(sde: SDE, durations: tuple[float, ...]) -> Plan:
    table = lamperti_table(sde)
    planned = plan_local(table, sde.T, max(durations))
    # The end of each interval cuts a slice short.
    cut_short = len(durations) * (prices.SLICE + prices.ENDPOINT_TRY + prices.PROPOSAL)
    cost = Cost(planned.seconds + cut_short) + _overhead(table, durations)
    settings = Forecast(0.0, "local", law_error=table.law_error + windows.RISK)
    samplers = tuple(LoopSampler(planned.tables, duration) for duration in durations)
    return Plan(samplers, table.start, table.to_x, cost, settings, planned.crowded)


def _overhead(table: LampertiTable, durations: tuple[float, ...]) -> Cost:
    back_to_x = 0.0 if isinstance(table.inverse, float) else prices.BACK_TO_X
    return Cost(back_to_x * len(durations), prices.CHUNK * len(durations))
