"""The paper's endpoint step in the first slice, which two studies draw."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.equations import SDE
from core.samplers import EndpointWeight, FirstSlice, Kernel, SamplerOptions, TooSlow, first_slice, methods_for

_CURVE_POINTS = 500


class EndpointStep(NamedTuple):
    """In unit-noise coordinates, with the threshold at 0."""

    weight: EndpointWeight
    slices: int
    windowed: bool  # the paper's method cannot serve, so this is on the window of the first local slice


def endpoint_step(sde: SDE, options: SamplerOptions) -> EndpointStep:
    papers = _papers_slice(sde, options)
    first = papers or first_slice(sde, SamplerOptions("local"))
    weight = EndpointWeight(first.drift, Kernel.at(first.drift.threshold), first.h, first.delta or options.delta or 0.5)
    return EndpointStep(weight, first.slices or 1, windowed=papers is None)


def _papers_slice(sde: SDE, options: SamplerOptions) -> FirstSlice | None:
    if "rejection" not in methods_for(sde):
        return None
    try:
        return first_slice(sde, replace(options, method="rejection"))
    except TooSlow as refusal:
        if "method" in refusal.remedy:  # no setting would do
            return None
        raise


def endpoint_range(weight: EndpointWeight, x: float) -> Floats:
    """Points that show the target, the bulk of the proposal, and both sides of 0."""
    spread = 3 * math.sqrt(weight.h / (1 - weight.delta))
    reach = weight.drift.bounds.size * weight.h + 5 * math.sqrt(weight.h)
    y = np.linspace(x - reach, x + reach, 4 * _CURVE_POINTS)
    log_target = weight.log_target(np.array([x]), y)
    seen = y[log_target > log_target.max() - 7]
    low, high = min(seen[0], x - spread), max(seen[-1], x + spread)
    y = np.union1d(np.linspace(low, high, _CURVE_POINTS), np.linspace(seen[0], seen[-1], _CURVE_POINTS // 2))
    return np.union1d(y, [-1e-300, 1e-300]) if low < 0 < high else y
