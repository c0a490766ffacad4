"""The first slice of a run and the work of a sample, for those who want to watch them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations import SDE
from core.equations.lamperti.frozen import FrozenDrift
from core.equations.lamperti.table import LampertiTable
from core.equations.lamperti.tabulation import lamperti_table
from core.samplers import compiler
from core.samplers.loop_sampler import TURNS_AT_ONCE, LoopSampler
from core.samplers.methods import plan, resolved
from core.samplers.options import SamplerOptions
from core.samplers.rejection.planning import SLIDER_DELTAS, PaperPlanner, paper_tables
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.tables import LoopTables


@dataclass(frozen=True, eq=False)
class FirstSlice:
    """The first slice of a run by the paper's algorithm, with places in the Lamperti coordinate."""

    h: float
    slices: int
    rate: float
    delta: float
    spread: float  # of the endpoint's proposal
    table: LampertiTable
    tables: LoopTables
    slice: Any  # the compiled steps' own record

    @property
    def start(self) -> float:
        return self.table.start

    @cached_property
    def drift(self) -> FrozenDrift:
        return FrozenDrift.centred(self.table)

    @property
    def threshold(self) -> float | None:
        return self.drift.origin if self.drift.threshold in self.table.thresholds else None

    @property
    def is_unit_noise(self) -> bool:
        return self.table.inverse == 1

    def to_x(self, y: ArrayLike) -> Floats:
        """±∞ where a varying σ has not been tabulated."""
        points, (low, high) = np.asarray(y, dtype=np.float64), self.table.span
        if self.table.fit_error and not isinstance(self.table.inverse, float):
            return np.where(points < low, -np.inf, np.where(points > high, np.inf, self.table.to_x(points)))
        return self.table.to_x(points)


def first_slice(sde: SDE, options: SamplerOptions) -> FirstSlice:
    """Plan a run by the paper's algorithm, whatever the method in `options`, and return its first slice."""
    chosen, table = plan(sde, (sde.T,), 1, replace(options, method="rejection")), lamperti_table(sde)
    (sampler,), delta = chosen.samplers, chosen.settings.delta
    assert isinstance(sampler, LoopSampler)
    assert delta
    # On a thread, since numba does not survive a Ctrl-C while it builds a named tuple.
    with ThreadPoolExecutor(1) as thread:
        now = thread.submit(compiler.code().steps.begin_slice, sampler.tables, table.start, sampler.duration).result()
    return FirstSlice(now.h, sampler.slices, now.rule.rate, delta, now.spread, table, sampler.tables, now)


@dataclass(frozen=True)
class ExpectedWork:
    slices: int
    endpoint_tries: float
    proposals: float
    bridge_tries: float


def expected_work(sde: SDE, options: SamplerOptions) -> ExpectedWork:
    """Predict the counts of tries for one sample by the paper's algorithm, however hopeless it is."""
    planner = _planner(sde, options)
    _, slices, delta = planner.choose(sde.T, True)
    effort, counts = planner.effort(sde.T, slices, np.array([delta]), True)
    rows = effort.endpoint_tries[0], effort.proposals, effort.bridge_tries
    return ExpectedWork(slices, *(float(row @ counts) for row in rows))


def best_delta(sde: SDE, options: SamplerOptions) -> float:
    """The δ in hundredths that makes the paper's algorithm cheapest."""
    return _planner(sde, replace(options, delta=None)).choose(sde.T, True, SLIDER_DELTAS)[2]


def _planner(sde: SDE, options: SamplerOptions) -> PaperPlanner:
    resolved(sde, replace(options, method="rejection"))  # refuses an equation that it cannot take
    return PaperPlanner(lamperti_table(sde), sde.T, options)


def count_endpoint_tries(weight: EndpointWeight, log_bound: float, rng: np.random.Generator) -> tuple[int, int]:
    """Count the accepted and the proposed endpoints in one call of the loop. With K = 0 it draws nothing else."""
    tables = paper_tables(weight, np.empty(0), np.array([log_bound]), shift=0.0, rate=0.0)
    starts = np.full(TURNS_AT_ONCE, weight.drift.table.start)
    _, counts = next(LoopSampler(tables, slices=1).states(starts, np.empty_like(starts), rng, TURNS_AT_ONCE))
    return counts.proposals, counts.endpoint_tries
