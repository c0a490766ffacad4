"""The first slice of a run and the work of a sample, for those who want to watch them."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.lamperti.frozen import FrozenDrift
from core.equations.lamperti.table import LampertiTable
from core.equations.lamperti.tabulation import lamperti_table
from core.equations.sde import SDE
from core.samplers.methods import needs_compiler, plan, resolved
from core.samplers.options import SamplerOptions
from core.samplers.rejection.planning import SLIDER_DELTAS, Planner
from core.samplers.rejection.rules import paper_tables
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.stretch import Stretch
from core.samplers.tables import Tables

if TYPE_CHECKING:
    from core.samplers.compiled.steps import Slice


@dataclass(frozen=True, eq=False)
class FirstSlice:
    """Places are in unit-noise coordinates. `slices` and `delta` are None for local slices."""

    method: str
    h: float
    slices: int | None
    rate: float
    shift: float
    delta: float | None
    spread: float  # of the endpoint's proposal
    window: tuple[float, float]
    table: LampertiTable
    tables: Tables
    slice: "Slice"

    @property
    def start(self) -> float:
        return self.table.start

    @cached_property
    def drift(self) -> FrozenDrift:
        return FrozenDrift.centred(self.table, *self.window)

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
    """The direct sampler has no slices, so the paper's algorithm stands in for it."""
    if not needs_compiler(sde, options):
        options = replace(options, method="rejection")
    chosen, table = plan(sde, (sde.T,), 1, options), lamperti_table(sde)
    (stretch,), used = chosen.stretches, chosen.settings
    assert isinstance(stretch, Stretch)
    from core.samplers.compiled.steps import begin_slice  # planning has loaded it

    # On a thread, since numba does not survive a Ctrl-C while it builds a named tuple.
    with ThreadPoolExecutor(1) as apart:
        now = apart.submit(begin_slice, stretch.tables, table.start, stretch.duration).result()
    rule, tables = now.rule, stretch.tables
    shape = rule.rate, rule.shift, used.delta, now.spread, (rule.low, rule.high)
    return FirstSlice(used.method, now.h, used.slices, *shape, table, tables, now)


@dataclass(frozen=True)
class ExpectedWork:
    slices: int
    endpoint_tries: float
    proposals: float
    bridge_tries: float


def expected_work(sde: SDE, options: SamplerOptions) -> ExpectedWork:
    """For one sample by the paper's algorithm, however hopeless."""
    planner = _planner(sde, options)
    _, slices, delta = planner.choose(sde.T, True)
    effort, counts = planner.effort(sde.T, slices, np.array([delta]), True)
    rows = effort.endpoint_tries[0], effort.proposals, effort.bridge_tries
    return ExpectedWork(slices, *(float(row @ counts) for row in rows))


def best_delta(sde: SDE, options: SamplerOptions) -> float:
    """The δ in hundredths that makes the paper's algorithm cheapest."""
    return _planner(sde, replace(options, delta=None)).choose(sde.T, True, SLIDER_DELTAS)[2]


def _planner(sde: SDE, options: SamplerOptions) -> Planner:
    resolved(sde, replace(options, method="rejection"))  # refuses several thresholds
    return Planner(lamperti_table(sde), sde.T, options)


def count_endpoint_tries(weight: EndpointWeight, log_bound: float, rng: np.random.Generator) -> tuple[int, int]:
    """Count the accepted and the proposed endpoints in one call of the loop. With K = 0 it draws nothing else."""
    from core.samplers.compiled import draws, loop  # planning has loaded it

    tables = paper_tables(weight, np.empty(0), np.array([log_bound]), shift=0.0, rate=0.0)
    starts = np.full(loop.TRIES_AT_ONCE, weight.drift.table.start)
    place = loop.Place(0, math.inf, 1, 1.0)
    _, counted = loop.advance(tables, starts, math.inf, 1, place, loop.Counts(), draws.seeded_from(rng))
    counts = loop.Counts(*counted)
    return counts.proposals, counts.endpoint_tries
