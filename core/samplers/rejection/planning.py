"""From an equation and the settings that a user pinned, to the tables of the paper's algorithm and its cost."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from core.arrays import Floats
from core.equations.lamperti.frozen import FrozenDrift
from core.equations.lamperti.table import LampertiTable
from core.errors import InputError
from core.running.results import Acceptance, Ratio
from core.samplers import prices
from core.samplers.kernel import Kernel
from core.samplers.loop_sampler import LoopSampler
from core.samplers.occupation import occupation
from core.samplers.options import MAX_SLICES, SamplerOptions
from core.samplers.rejection.bound_table import BoundTable
from core.samplers.rejection.cost import SliceEffort, slice_effort
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.tables import CENTRED, WIDE, LoopTables, SliceRule, tables_of

SLIDER_DELTAS = np.arange(1, 100) / 100
_DELTAS = np.concatenate([[0.01, 0.02], np.arange(1, 20) / 20, [0.97, 0.98], 1 - 10.0 ** -np.arange(2, 8)])
# Beyond this M²h, a table of S is either loose or slow to build.
_MOST_TILT = 16.0
_STARTS_IN_SEARCH = 20
_DEAR_SLICE = 1e-6  # seconds


@dataclass(frozen=True, eq=False)
class PaperPlan:
    sampler: LoopSampler
    weight: EndpointWeight
    seconds: float  # for one path
    predicted: Acceptance


class PaperPlanner:
    """Plans the paper's algorithm for one equation: over all of [0, T], or over the gaps of a time grid.

    Places are measured from the threshold.
    """

    def __init__(self, table: LampertiTable, T: float, options: SamplerOptions) -> None:
        self._table, self._T, self._options = table, T, options
        self.drift = _centred(table)
        self._kernel = Kernel.at(self.drift.threshold)
        bounds = self.drift.bounds
        self.shift = bounds.phi_low if options.shift is None else options.shift
        if self.shift > bounds.phi_least + 1e-10 * max(1.0, abs(bounds.phi_least)):
            raise InputError(
                f"shift must be at most inf φ = {bounds.phi_least:.12g}, not {self.shift:.12g}. "
                "Lower it, or leave it automatic.",
                "shift",
            )
        self._proved_shift = min(self.shift, bounds.phi_low)  # inf φ itself may lie a rounding above its bound

    def plan(self, duration: float, from_start: bool = True) -> PaperPlan:
        """Plan a duration that begins at x, or else any up to this long that begins wherever paths may be."""
        _, slices, delta = self.choose(duration, from_start)
        weight, x = EndpointWeight(self.drift, self._kernel, duration / slices, delta, not from_start), self.drift.start
        seconds, edges, log_bounds = 0.0, np.empty(0), np.array([weight.log_global_bound()])
        predicted = Acceptance(skeleton=Ratio(predicted=None if self._rate else 1.0))
        if slices > from_start:
            table = BoundTable(weight, self._span)
            places, shares = self._occupation
            effort = slice_effort(weight, self._proved_shift, np.array([delta]), places, table(places))
            seconds += float(effort.seconds[0] @ shares) * (slices - from_start)
            edges, log_bounds = table.edges + self.drift.origin, table.log_bounds
            # A start must fall in the cell that it would fall in without rounding.
            edges = np.where(edges - self.drift.origin < table.edges, np.nextafter(edges, np.inf), edges)
        if from_start:  # x gets a cell of its own, with the tightest S
            log_sup, start = weight.log_sup(x), self._table.start
            effort = slice_effort(weight, self._proved_shift, np.array([delta]), np.array([x]), np.array([log_sup]))
            seconds += float(effort.seconds[0, 0])
            cell = int(np.searchsorted(edges, start, side="right"))
            edges = np.insert(edges, cell, [start, np.nextafter(start, np.inf)])
            log_bounds = np.insert(log_bounds, cell, [log_bounds[cell], log_sup])
            if slices == 1:
                predicted = self._predicted(weight, log_sup)
        tables = paper_tables(weight, edges, log_bounds, self._proved_shift, self._rate)
        return PaperPlan(LoopSampler(tables, slices=slices), weight, seconds, predicted)

    def plan_gaps(self, gaps: Iterable[float]) -> dict[float, PaperPlan]:
        """Plan the later gaps of a time grid. They share the longest one's tables, unless its slices are dear."""
        plans, shared = {}, None
        for gap in sorted(set(gaps), reverse=True):
            if not shared or (gap < shared.weight.h / 4 and shared.seconds > _DEAR_SLICE * shared.sampler.slices):
                shared = self.plan(gap, from_start=False)
            share = min(math.ceil(gap / shared.weight.h) / shared.sampler.slices, 1.0)
            plans[gap] = replace(shared, sampler=replace(shared.sampler, duration=gap), seconds=share * shared.seconds)
        return plans

    def choose(
        self, duration: float, from_start: bool, deltas: Floats = _DELTAS, to_beat: float = math.inf
    ) -> tuple[float, int, float]:
        """The cheapest slices and δ that the pinned settings allow, after an estimate of their seconds."""
        options = self._options
        if options.slices is not None and options.delta is not None:
            return math.nan, options.slices, options.delta
        if options.delta is not None:
            deltas = np.array([options.delta])
        best = (math.inf, 1, 0.5)
        for slices in self._slice_counts(duration, from_start) if options.slices is None else [options.slices]:
            least = slices * (prices.SLICE + prices.ENDPOINT_TRY) + self._rate * duration * prices.POINT
            if least > min(best[0], to_beat):
                break
            effort, counts = self.effort(duration, slices, deltas, from_start)
            seconds = effort.seconds @ counts
            best = min(best, (float(seconds.min()), slices, float(deltas[seconds.argmin()])))
        return best

    def effort(self, duration: float, slices: int, deltas: Floats, from_start: bool) -> tuple[SliceEffort, Floats]:
        """Predict the work of a slice from some typical starts, and how many slices of a path begin at each."""
        weight = EndpointWeight(self.drift, self._kernel, duration / slices, float(deltas[0]))
        starts, shares = (np.array([self.drift.start]), np.zeros(1)) if slices == from_start else self._typical_starts
        counts = shares * (slices - from_start)
        counts[0] += from_start
        return slice_effort(weight, self._proved_shift, deltas, starts), counts

    def _slice_counts(self, duration: float, from_start: bool) -> Iterator[int]:
        slices = max(math.ceil(self.drift.bounds.size**2 * duration / _MOST_TILT), 1)
        if from_start and slices > 1:
            yield 1  # needs no table
        while slices < MAX_SLICES:
            yield slices
            slices = max(slices + 1, round(slices * 1.3))
        yield MAX_SLICES

    def _predicted(self, weight: EndpointWeight, log_bound: float) -> Acceptance:
        log_mass = weight.log_mass(self.drift.start)
        endpoint = math.sqrt(1 - weight.delta) * math.exp(log_mass - log_bound)
        skeleton = math.exp(self._proved_shift * weight.h - log_mass) if self._rate else 1.0
        return Acceptance(endpoint=Ratio(predicted=endpoint), skeleton=Ratio(predicted=skeleton))

    @property
    def _rate(self) -> float:
        return self.drift.bounds.phi_high - self._proved_shift

    @property
    def _span(self) -> tuple[float, float]:
        return self._table.span[0] - self.drift.origin, self._table.span[1] - self.drift.origin

    @cached_property
    def _occupation(self) -> tuple[Floats, Floats]:
        """Places, closer together near the threshold and near x, and the share of time at each."""
        (low, high), x = self._span, self.drift.start
        places = np.linspace(low, high, 80)
        step = places[1] - places[0]
        close = np.geomspace(min(step, math.sqrt(self._T), 1 / max(self.drift.bounds.size, 1e-12)) / 8, 2 * step, 10)
        places = np.concatenate([places, [x], close, -close, x + close[::3], x - close[::3]])
        places = np.unique(np.append(places[np.abs(places) > close[0] / 100], 0.0))
        places = places[(places >= low) & (places <= high) & (np.diff(places, prepend=-np.inf) > close[0] / 100)]
        shares = occupation(self._table, self._T, places + self.drift.origin)
        return places[shares > 1e-12], shares[shares > 1e-12]

    @cached_property
    def _typical_starts(self) -> tuple[Floats, Floats]:
        """A few places that stand for all starts of slices, and their shares. The first is x, with no share."""
        places, shares = self._occupation
        groups = np.arange(0, places.size, math.ceil(places.size / _STARTS_IN_SEARCH))
        merged = np.add.reduceat(shares, groups)
        centres = np.add.reduceat(places * shares, groups) / merged
        return np.append(self.drift.start, centres), np.append(0.0, merged)


_centred = lru_cache(maxsize=32)(FrozenDrift.centred)  # with its bounds


def paper_tables(weight: EndpointWeight, edges: Floats, log_bounds: Floats, shift: float, rate: float) -> LoopTables:
    """Write the paper's algorithm as tables for the loop. Only S and the cap on v change at `edges`."""
    h, drift = weight.h, weight.drift
    below, above = np.append(-np.inf, edges) - drift.origin, np.append(edges, np.inf) - drift.origin
    rules = SliceRule(
        kind=WIDE,
        h=h,
        shift=shift,
        rate=rate,
        threshold=drift.origin,
        beta=weight.kernel.beta,
        kappa=weight.kernel.kappa,
        proposal=CENTRED,
        lip=math.nextafter(weight.delta / h, 0.0),  # lip·h must not round up to 1
        log_bound=log_bounds,
        log_cap=weight.kernel.log_cap(h, np.maximum(np.maximum(below, -above), 0.0)),
    )
    return tables_of(drift.table, edges, rules)
