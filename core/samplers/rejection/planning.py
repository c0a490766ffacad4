"""From a problem and the settings that a user pinned, to a sampler and its cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats
from core.equations.sde import SDE, bounded_drift
from core.errors import InputError, count, finite, strictly_within
from core.running.jobs import Cost
from core.running.results import Acceptance, Ratio
from core.samplers.kernel import Kernel
from core.samplers.rejection.bound_table import BoundTable
from core.samplers.rejection.cost import LEAST_SLICE_SECONDS, slice_effort
from core.samplers.rejection.occupation import occupation, reachable
from core.samplers.rejection.sampler import RejectionSampler
from core.samplers.rejection.steps import SliceSteps
from core.samplers.rejection.weight import EndpointWeight

MAX_SLICES = 10**9
MIN_DELTA = 1e-12
MIN_SHIFT = -1e12

SLIDER_DELTAS = np.arange(1, 100) / 100
_DELTAS = np.concatenate([[0.01, 0.02], np.arange(1, 20) / 20, [0.97, 0.98], 1 - 10.0 ** -np.arange(2, 8)])
# Beyond this M²h, a table of S is either loose or slow to build.
_MOST_TILT = 16.0
_STARTS_IN_SEARCH = 20


@dataclass(frozen=True)
class Tuning:
    """The three settings of the rejection algorithm. None leaves one to be chosen for speed."""

    delta: float | None = None
    slices: int | None = None
    shift: float | None = None

    def __post_init__(self) -> None:
        if self.delta is not None:
            object.__setattr__(self, "delta", strictly_within("delta", self.delta, 0, 1))
            if self.delta < MIN_DELTA:
                raise InputError(f"delta must be at least {MIN_DELTA:g}, not {self.delta:g}.", "delta")
        if self.slices is not None:
            object.__setattr__(self, "slices", count("slices", self.slices, MAX_SLICES))
        if self.shift is not None:
            object.__setattr__(self, "shift", finite("shift", self.shift))
            if self.shift < MIN_SHIFT:
                raise InputError(f"shift must be at least {MIN_SHIFT:g}, not {self.shift:g}.", "shift")

    @property
    def pinned(self) -> dict[str, float]:
        settings = {"slices": self.slices, "shift": self.shift, "delta": self.delta}
        return {name: value for name, value in settings.items() if value is not None}


class Planner:
    """Plans stretches of one equation's paths: all of [0, T], or the gaps of a time grid."""

    def __init__(self, sde: SDE, tuning: Tuning) -> None:
        self._sde, self._tuning = sde, tuning
        self._drift = bounded_drift(sde)
        self._kernel = Kernel.of(self._drift, sde.beta)
        bounds = self._drift.bounds
        self._shift = bounds.phi_low if tuning.shift is None else tuning.shift
        if self._shift > bounds.phi_least + 2e-12 * max(1.0, abs(bounds.phi_least)):
            raise InputError(
                f"shift must be at most inf φ = {bounds.phi_least:.12g}, not {self._shift:.12g}. "
                "Lower it, or leave it automatic.",
                "shift",
            )

    def plan(self, duration: float, from_start: bool = True) -> tuple[RejectionSampler, Cost]:
        """A sampler for a stretch that begins at x, or else wherever the paths may be."""
        slices, delta = self._choose(duration, from_start)
        weight = EndpointWeight(self._drift, self._kernel, duration / slices, delta)
        steps = SliceSteps(weight, self._shift)
        log_start_bound = weight.log_sup(self._sde.x) if from_start else None
        cost, table = Cost(), None
        if log_start_bound is not None:
            start, log_bounds = np.array([self._sde.x]), np.array([log_start_bound])
            cost += slice_effort(weight, self._shift, np.array([delta]), start, log_bounds).cost(np.ones(1))
        if slices > from_start:
            table = BoundTable(weight, reachable(self._sde, 9))
            places, shares = self._occupation
            effort = slice_effort(weight, self._shift, np.array([delta]), places, table(places))
            cost += effort.cost(shares * (slices - from_start))

        predicted = Acceptance(skeleton=Ratio(predicted=1.0 if steps.rate == 0 else None))
        if slices == 1 and log_start_bound is not None:
            predicted = _predicted(steps, self._sde.x, log_start_bound)
        return RejectionSampler(steps, slices, log_start_bound, table, predicted), cost

    def best_delta(self) -> float:
        """The δ in hundredths that makes all of [0, T] cheapest, unless δ is pinned."""
        return self._choose(self._sde.T, True, SLIDER_DELTAS)[1]

    def _choose(self, duration: float, from_start: bool, deltas: Floats = _DELTAS) -> tuple[int, float]:
        """The cheapest slices and δ that the pinned settings allow."""
        tuning = self._tuning
        if tuning.slices is not None and tuning.delta is not None:
            return tuning.slices, tuning.delta
        if tuning.delta is not None:
            deltas = np.array([tuning.delta])
        best = (math.inf, 1, 0.5)
        for slices in self._slice_counts(duration, from_start) if tuning.slices is None else [tuning.slices]:
            if slices * LEAST_SLICE_SECONDS > best[0]:
                break
            weight = EndpointWeight(self._drift, self._kernel, duration / slices, float(deltas[0]))
            if slices == from_start:
                seconds = slice_effort(weight, self._shift, deltas, np.array([self._sde.x])).seconds()[:, 0]
            else:
                places, shares = self._typical_starts
                shares = shares * (slices - from_start)
                shares[0] += from_start
                seconds = slice_effort(weight, self._shift, deltas, places).seconds() @ shares
            best = min(best, (float(seconds.min()), slices, float(deltas[seconds.argmin()])))
        return best[1:]

    def _slice_counts(self, duration: float, from_start: bool) -> Iterator[int]:
        slices = max(math.ceil(self._drift.bounds.size**2 * duration / _MOST_TILT), 1)
        if from_start and slices > 1:
            yield 1  # needs no table
        while slices < MAX_SLICES:
            yield slices
            slices = max(slices + 1, round(slices * 1.3))
        yield MAX_SLICES

    @cached_property
    def _occupation(self) -> tuple[Floats, Floats]:
        return occupation(self._sde)

    @cached_property
    def _typical_starts(self) -> tuple[Floats, Floats]:
        """x with no share, then the occupation merged into a few places."""
        places, shares = self._occupation
        groups = np.arange(0, places.size, math.ceil(places.size / _STARTS_IN_SEARCH))
        merged = np.add.reduceat(shares, groups)
        centres = np.add.reduceat(places * shares, groups) / merged
        return np.append(self._sde.x, centres), np.append(0.0, merged)


def _predicted(steps: SliceSteps, x: float, log_bound: float) -> Acceptance:
    weight = steps.weight
    log_mass = weight.log_mass(x)
    endpoint = math.sqrt(1 - weight.delta) * math.exp(log_mass - log_bound)
    skeleton = math.exp(steps.shift * weight.h - log_mass) if steps.rate else 1.0
    return Acceptance(endpoint=Ratio(predicted=endpoint), skeleton=Ratio(predicted=skeleton))
