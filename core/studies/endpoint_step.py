"""The paper's endpoint step in the first slice, which two studies draw."""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.equations import SDE
from core.samplers import EndpointWeight, Kernel, SamplerOptions, first_slice

_CURVE_POINTS = 500


def endpoint_step(sde: SDE, options: SamplerOptions) -> tuple[EndpointWeight, int]:
    """Return the endpoint's weight, in Lamperti coordinates with the threshold at 0, and the number of slices."""
    first = first_slice(sde, replace(options, method="rejection"))
    return EndpointWeight(first.drift, Kernel.at(first.drift.threshold), first.h, first.delta), first.slices


def endpoint_range(weight: EndpointWeight, x: float) -> Floats:
    """Return points that show the target, both sides of 0, and the bulk of the proposal at δ = ½ whatever δ is."""
    spread = 3 * math.sqrt(2 * weight.h)
    reach = weight.drift.bounds.size * weight.h + 5 * math.sqrt(weight.h)
    y = np.linspace(x - reach, x + reach, 4 * _CURVE_POINTS)
    log_target = weight.log_target(np.array([x]), y)
    seen = y[log_target > log_target.max() - 7]
    low, high = min(seen[0], x - spread), max(seen[-1], x + spread)
    y = np.union1d(np.linspace(low, high, _CURVE_POINTS), np.linspace(seen[0], seen[-1], _CURVE_POINTS // 2))
    return np.union1d(y, [-1e-300, 1e-300]) if low < 0 < high else y
