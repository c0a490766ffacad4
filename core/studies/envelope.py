"""The endpoint step of the first slice: its target, its envelope, and its acceptance for every δ."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import Floats, Mask
from core.running.results import Ratio
from core.samplers.inspection import first_slice
from core.samplers.rejection.planning import SLIDER_DELTAS
from core.samplers.rejection.weight import EndpointWeight

_TRIES = 2**16
_CURVE_POINTS = 500


@dataclass(frozen=True, eq=False)
class Envelope:
    """Curves are natural logs, scaled so that the target is a density. 'Printed' is the paper's constant."""

    h: float
    delta: float
    y: Floats
    log_target: Floats
    log_envelope: Floats
    log_printed_envelope: Floats
    deltas: Floats
    log_acceptance: Floats
    log_printed_acceptance: Floats
    printed_fails: Mask  # for each of the deltas: the printed constant is below sup w
    observed: Ratio
    log_printed_now: float
    log_largest_printed_chance: float
    slices: int
    windowed: bool = False

    @property
    def best_delta(self) -> float:
        return float(self.deltas[self.log_acceptance.argmax()])


def envelope_curves(*arguments: Any) -> Envelope:
    if len(arguments) == 5:
        first = first_slice(arguments[0], "rejection", *arguments[1:4])
        arguments = first.sampler, first.start, arguments[4]
    sampler, x, rng = arguments
    steps, weight = sampler.steps, sampler.steps.weight
    h, delta = weight.h, weight.delta
    starts = np.full(_TRIES, x)
    log_bound = float(np.max(sampler.log_bounds(starts[:1], first_slice=True)))
    log_mass = weight.log_mass(x)
    accepted = steps.try_endpoints(starts, steps.levels(starts, log_bound), rng)[1]

    y = endpoint_range(weight, x)
    log_proposal = -(1 - delta) * (y - x) ** 2 / (2 * h) - math.log(2 * math.pi * h) / 2 - log_mass
    log_sups = _log_sups(weight, x)
    log_printed = log_printed_bound(weight, x, SLIDER_DELTAS)
    log_printed_now = float(log_printed_bound(weight, x, np.array([delta]))[0])
    log_share = np.log1p(-SLIDER_DELTAS) / 2 + log_mass
    log_share_now = math.log1p(-delta) / 2 + log_mass
    return Envelope(
        h=h,
        slices=sampler.slices,
        delta=delta,
        y=y,
        log_target=weight.log_target(starts[:1], y) - log_mass,
        log_envelope=log_proposal + log_bound,
        log_printed_envelope=log_proposal + log_printed_now,
        deltas=SLIDER_DELTAS,
        log_acceptance=log_share - log_sups,
        log_printed_acceptance=log_share - log_printed,
        printed_fails=log_printed < log_sups - 1e-9,
        observed=Ratio(int(accepted.sum()), _TRIES, math.exp(log_share_now - log_bound)),
        log_printed_now=log_share_now - log_printed_now,
        log_largest_printed_chance=float(_log_sups(weight, x, np.array([delta]))[0]) - log_printed_now,
    )


def log_printed_bound(weight: EndpointWeight, x: float, deltas: Floats) -> Floats:
    """The paper's S = c·exp(T²M²/δ). It is no bound for T < ½, and a very loose one for larger T."""
    return weight.kernel.log_peak(weight.h, abs(x)) + (weight.h * weight.drift.bounds.size) ** 2 / deltas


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


def _log_sups(weight: EndpointWeight, x: float, deltas: Floats = SLIDER_DELTAS) -> Floats:
    """log sup w for each δ, from one fine grid. These are for drawing; the sampler proves its own."""
    root = math.sqrt(weight.h)
    reach = EndpointWeight(weight.drift, weight.kernel, weight.h, float(deltas.min())).reach()
    y = x + root * np.sinh(np.linspace(-1, 1, 4001) * math.asinh(reach / root))
    y = np.append(y, [-1e-300, 1e-300])
    log_tilt, penalty = weight.log_tilt(np.array([x]), y), (y - x) ** 2 / (2 * weight.h)
    return np.array([(log_tilt - delta * penalty).max() for delta in deltas])
