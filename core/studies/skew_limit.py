"""The paper's limit: as β = 1/n goes to 0, the law and both rejection functions go to those of β = 0."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.arrays import Floats
from core.equations.sde import SDE
from core.laws.bins import Bins
from core.laws.choice import law_work
from core.samplers.inspection import first_slice
from core.samplers.kernel import Kernel
from core.samplers.rejection.weight import EndpointWeight
from core.studies.envelope import endpoint_range

ORDERS = (2, 4, 8, 16, 32, 64)


@dataclass(frozen=True, eq=False)
class Member:
    """One equation of the sequence. `order` is n, or None for the limit. Gaps are suprema, to the limit."""

    order: int | None
    y: Floats
    density: Floats
    endpoints: Floats
    endpoint_chance: Floats
    midpoints: Floats
    bridge_chance: Floats
    law_gap: float
    endpoint_gap: float
    bridge_gap: float
    slices: int
    h: float
    windowed: bool = False


def skew_sequence(sde: SDE, *arguments: Any) -> Iterator[Member | None]:
    """The limit, then each member; None marks a pause. `weight` is that of a first slice at β = 0.

    The bridge is the one from 0 back to 0, where β acts whatever x is, at the middle of the slice.
    """
    first = first_slice(replace(sde, beta=0.0), "rejection", *arguments) if len(arguments) == 3 else None
    weight = first.sampler.steps.weight if first else arguments[0]
    limit_law = yield from law_work(replace(sde, beta=0.0))
    y = Bins.fitting(limit_law, 10**4).curve_points()
    quantiles = np.append(limit_law.ppf(np.linspace(0, 1, 2001)[1:-1]), y)
    endpoints = endpoint_range(weight, sde.x)
    midpoints = np.union1d(2 * math.sqrt(weight.h) * np.linspace(-1, 1, 300), [-1e-300, 1e-300])

    limit_chances = _chances(weight, sde.x, endpoints, midpoints)
    for order in (None, *ORDERS):
        beta = 1 / order if order else 0.0
        law = yield from law_work(replace(sde, beta=beta))
        endpoint_chance, bridge_chance = _chances(
            replace(weight, kernel=Kernel.of(weight.drift, beta)), sde.x, endpoints, midpoints
        )
        yield Member(
            order=order,
            slices=(first and first.slices) or 1,
            h=weight.h,
            y=y,
            density=law.pdf(y),
            endpoints=endpoints,
            endpoint_chance=endpoint_chance,
            midpoints=midpoints,
            bridge_chance=bridge_chance,
            law_gap=float(np.abs(law.cdf(quantiles) - limit_law.cdf(quantiles)).max()),
            endpoint_gap=float(np.abs(endpoint_chance - limit_chances[0]).max()),
            bridge_gap=float(np.abs(bridge_chance - limit_chances[1]).max()),
        )


def _chances(weight: EndpointWeight, x: float, endpoints: Floats, midpoints: Floats) -> tuple[Floats, Floats]:
    start, zero, half = np.array([x]), np.zeros(1), weight.h / 2
    log_w = weight.log_tilt(start, endpoints) - weight.delta * (endpoints - x) ** 2 / (2 * weight.h)
    log_bridge_chance = weight.kernel.log_bridge_chance(zero, midpoints, zero, half, half)
    return np.exp(log_w - weight.log_sup(x)), np.exp(log_bridge_chance)
