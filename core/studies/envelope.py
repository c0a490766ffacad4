"""The endpoint step of the first slice: its target, its envelope, and its acceptance for every δ."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Mask
from core.equations import SDE
from core.running import Ratio
from core.samplers import SLIDER_DELTAS, EndpointWeight, SamplerOptions, count_endpoint_tries
from core.studies.endpoint_step import endpoint_range, endpoint_step


@dataclass(frozen=True, eq=False)
class Envelope:
    """The curves, as logs, scaled so that the target is a density. 'Printed' ones use the paper's constant."""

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
    # The greatest heights that a plot should hold, without and with the printed envelope. They do not depend on δ.
    log_top: float
    log_printed_top: float
    place: float  # the X at which y is 0

    @property
    def best_delta(self) -> float:
        return float(self.deltas[self.log_acceptance.argmax()])


def envelope_curves(sde: SDE, options: SamplerOptions, rng: np.random.Generator) -> Envelope:
    weight, slices = endpoint_step(sde, options)
    h, delta, x = weight.h, weight.delta, weight.drift.start
    log_bound, log_mass = weight.log_sup(x), weight.log_mass(x)
    y = endpoint_range(weight, x)
    log_target = weight.log_target(np.array([x]), y) - log_mass
    log_peak, half = -math.log(2 * math.pi * h) / 2 - log_mass, np.abs(SLIDER_DELTAS - 0.5).argmin()
    log_proposal = log_peak - (1 - delta) * (y - x) ** 2 / (2 * h)
    log_sups = _log_sups(weight, x)
    log_printed = log_printed_bound(weight, x, SLIDER_DELTAS)
    log_printed_now = float(log_printed_bound(weight, x, np.array([delta]))[0])
    log_share = np.log1p(-SLIDER_DELTAS) / 2 + log_mass
    log_share_now = math.log1p(-delta) / 2 + log_mass
    return Envelope(
        h=h,
        slices=slices,
        log_top=min(max(log_sups[half], log_sups[(log_share - log_sups).argmax()]) + log_peak, log_target.max() + 3),
        log_printed_top=max(log_sups[half], log_printed[half]) + log_peak,
        place=weight.drift.threshold.place,
        delta=delta,
        y=y,
        log_target=log_target,
        log_envelope=log_proposal + log_bound,
        log_printed_envelope=log_proposal + log_printed_now,
        deltas=SLIDER_DELTAS,
        log_acceptance=log_share - log_sups,
        log_printed_acceptance=log_share - log_printed,
        printed_fails=log_printed < log_sups - 1e-9,
        observed=Ratio(*count_endpoint_tries(weight, log_bound, rng), math.exp(log_share_now - log_bound)),
        log_printed_now=log_share_now - log_printed_now,
        log_largest_printed_chance=float(_log_sups(weight, x, np.array([delta]))[0]) - log_printed_now,
    )


def log_printed_bound(weight: EndpointWeight, x: float, deltas: Floats) -> Floats:
    """The paper's S = c·exp(T²M²/δ). It is no bound for T < ½, and a very loose one for larger T."""
    return weight.kernel.log_cap(weight.h, x) + (weight.h * weight.drift.bounds.size) ** 2 / deltas


def _log_sups(weight: EndpointWeight, x: float, deltas: Floats = SLIDER_DELTAS) -> Floats:
    """Estimate log sup w for each δ, from one fine grid. These are for drawing; the sampler proves its own."""
    root = math.sqrt(weight.h)
    reach = EndpointWeight(weight.drift, weight.kernel, weight.h, float(deltas.min())).reach()
    y = x + root * np.sinh(np.linspace(-1, 1, 4001) * math.asinh(reach / root))
    y = np.append(y, [-1e-300, 1e-300])
    log_tilt, penalty = weight.log_tilt(np.array([x]), y), (y - x) ** 2 / (2 * weight.h)
    return np.array([(log_tilt - delta * penalty).max() for delta in deltas])
