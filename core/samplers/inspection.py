"""The first slice of a run, for those who want to watch it."""

from dataclasses import dataclass
from typing import Any

from core.equations.sde import SDE
from core.samplers.rejection.planning import Planner, Tuning
from core.samplers.sampling import exact_job


@dataclass(frozen=True, eq=False)
class FirstSlice:
    method: str
    h: float
    slices: int | None
    rate: float
    shift: float
    delta: float | None
    start: float
    threshold: float | None
    spread: float
    is_unit_noise: bool
    sampler: Any

    def to_x(self, y: Any) -> Any:
        return y


def first_slice(sde: SDE, method: str, delta: float | None, slices: int | None, shift: float | None) -> FirstSlice:
    sampler: Any = exact_job(sde, 1, 0, method="rejection", delta=delta, slices=slices, shift=shift).sampler
    steps, w = sampler.steps, sampler.steps.weight
    spread = (w.h / (1 - w.delta)) ** 0.5
    return FirstSlice(
        "rejection", w.h, sampler.slices, steps.rate, steps.shift, w.delta, sde.x, 0.0, spread, True, sampler
    )


@dataclass(frozen=True)
class ExpectedWork:
    slices: int
    endpoint_tries: float
    proposals: float
    bridge_tries: float


def expected_work(sde: SDE, delta: float | None, slices: int | None, shift: float | None) -> ExpectedWork:
    import numpy as np

    from core.samplers.rejection.cost import slice_effort
    from core.samplers.rejection.weight import EndpointWeight

    planner = Planner(sde, Tuning(delta, slices, shift))
    slices, delta = planner._choose(sde.T, True)
    weight = EndpointWeight(planner._drift, planner._kernel, sde.T / slices, delta)
    places, shares = (np.array([sde.x]), np.zeros(1)) if slices == 1 else planner._typical_starts
    shares = shares * (slices - 1)
    shares[0] += 1
    effort = slice_effort(weight, planner._shift, np.array([delta]), places)
    counts = (effort.endpoint_tries[0], effort.proposals, effort.bridge_tries)
    return ExpectedWork(slices, *(float(row @ shares) for row in counts))


def best_delta(sde: SDE, slices: int | None, shift: float | None) -> float:
    return Planner(sde, Tuning(None, slices, shift)).best_delta()
