"""The paper's limit: as β = 1/n goes to 0, the law and both rejection functions go to those of β = 0."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.equations import SDE, coefficients
from core.laws import Bins, law_work
from core.samplers import EndpointWeight, Kernel, SamplerOptions
from core.studies.endpoint_step import endpoint_range, endpoint_step

ORDERS = (2, 4, 8, 16, 32, 64)


@dataclass(frozen=True, eq=False)
class SkewedEquation:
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
    place: float  # where the skew acts, in X


def skew_sequence(sde: SDE, options: SamplerOptions) -> Iterator[SkewedEquation | None]:
    """Yield `sde` with β = 0 at its threshold, and then with each β = 1/n. None marks a pause.

    The bridge is the one from the threshold back to it, where β acts whatever x is, at the middle of the slice.
    """
    weight, slices = endpoint_step(sde, options)
    x, place = weight.drift.start, weight.drift.threshold.place
    limit = _with_skew(sde, place, 0.0)
    limit_law = yield from law_work(limit)
    y = Bins.fitting(limit_law, 10**4).curve_points()
    quantiles = np.append(limit_law.ppf(np.linspace(0, 1, 2001)[1:-1]), y)
    endpoints = endpoint_range(weight, x)
    midpoints = np.union1d(2 * math.sqrt(weight.h) * np.linspace(-1, 1, 300), [-1e-300, 1e-300])

    limit_chances = _chances(limit, weight, endpoints, midpoints)
    for order in (None, *ORDERS):
        member = _with_skew(sde, place, 1 / order) if order else limit
        law = yield from law_work(member)
        endpoint_chance, bridge_chance = _chances(member, weight, endpoints, midpoints)
        yield SkewedEquation(
            order=order,
            slices=slices,
            place=place,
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


def _with_skew(sde: SDE, place: float, beta: float) -> SDE:
    return replace(sde, beta={**coefficients(sde).terms.skews, place: beta})


def _chances(member: SDE, weight: EndpointWeight, endpoints: Floats, midpoints: Floats) -> tuple[Floats, Floats]:
    """Return the chances of accepting an endpoint, and a bridge's midpoint, with the skew of `member`."""
    at, x, half = weight.drift.threshold, weight.drift.start, weight.h / 2
    beta = next((each.unit_skew for each in coefficients(member).thresholds if each.place == at.place), 0.0)
    kernel = Kernel.at(at._replace(beta=beta))
    weight = replace(weight, kernel=kernel)
    log_w = weight.log_tilt(np.array([x]), endpoints) - weight.delta * (endpoints - x) ** 2 / (2 * weight.h)
    log_bridge = kernel.log_v(half, 0.0, midpoints) + kernel.log_v(half, midpoints, 0.0) - 2 * kernel.log_cap(half, 0.0)
    return np.exp(log_w - weight.log_sup(x)), np.exp(log_bridge)
