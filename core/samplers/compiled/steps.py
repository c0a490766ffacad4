"""The steps of the algorithm over one slice, each as a single try. The loop and the tracer are built from these."""

import math
from typing import NamedTuple

from core.errors import BoundError
from core.samplers.compiled import bessel
from core.samplers.compiled.draws import StreamState, exponential, normal, uniform
from core.samplers.compiled.jit import compiled
from core.samplers.compiled.kernel import v, v_cap, v_floor
from core.samplers.compiled.lookup import drift, rule_at
from core.samplers.tables import BESSEL, CENTRED, GAUSSIAN, UNTESTED, LoopTables, SliceRule

# Some bounds are attained, so a probability of exactly 1 may round to just above it.
_ROUNDING = 1e-8
_PHI_ROUNDING = 1e-11


class Slice(NamedTuple):
    """What all tries from one start share."""

    rule: SliceRule
    x: float
    h: float
    integral: float  # C(x)
    tilt: float  # the proposal is N(x + tilt·variance, variance)
    variance: float
    spread: float  # the root of the variance
    second_share: float  # the chance of proposing from the second Gaussian


@compiled
def begin_slice(tables: LoopTables, x: float, time_left: float) -> Slice:
    rule = rule_at(tables, x)
    h = min(rule.h, time_left)
    variance = h / (1 - rule.lip * h)
    integral, c, _ = drift(tables, x, -math.inf, math.inf)
    tilt = 0.0 if rule.proposal == CENTRED else c
    second_share = 0.0
    if rule.jump_tilt:  # an upward jump of c rewards crossing it, and a second Gaussian covers that
        log_mass = rule.jump_tilt * (x - rule.threshold + variance * (tilt + rule.jump_tilt / 2))
        second_share = 1 / (1 + math.exp(-log_mass))
    elif rule.kind == GAUSSIAN:  # the Ornstein–Uhlenbeck transition
        variance = bessel.grown(2 * rule.growth, h)
        tilt = c * bessel.grown(rule.growth, h) / variance
    return Slice(rule, x, h, integral, tilt, variance, math.sqrt(variance), second_share)


@compiled
def try_endpoint(tables: LoopTables, now: Slice, rng: StreamState) -> tuple[float, bool]:
    """Propose y, and accept it with probability exp(C(y) − C(x) − tilt·d − lip·d²/2)·v/S, where d = y − x."""
    rule, tilt = now.rule, now.tilt
    if rule.proposal == UNTESTED:  # a Bessel slice finds its end last
        return now.x if rule.kind == BESSEL else now.x + tilt * now.variance + now.spread * normal(rng), True
    if rule.jump_tilt and uniform(rng) < now.second_share:
        tilt += rule.jump_tilt
    log_uniform = -exponential(rng)  # drawn first, so that the processor need not wait for it
    y = now.x + tilt * now.variance + now.spread * normal(rng)
    d, integral = y - now.x, drift(tables, y, rule.low, rule.high)[0]
    log_chance = integral - (now.integral + rule.log_bound + d * (now.tilt + rule.lip / 2 * d))
    if log_chance < log_uniform - rule.log_cap:  # no value of v could save it
        return y, False

    if rule.kappa != 0 or rule.beta != 0:
        crossing = rule.beta, rule.kappa, now.h, now.x - rule.threshold, y - rule.threshold
        # log v lies between 1 − 1/v and v − 1. With bounds on v, that often settles it. `&` spares a branch.
        surely_below_1 = (rule.jump_tilt == 0) & (log_chance + rule.log_cap <= _ROUNDING)
        if surely_below_1 & (log_chance + 1 - 1 / v_floor(*crossing) > log_uniform):
            return y, True
        value, exponent = v(*crossing)
        if rule.jump_tilt:  # divide by 1 + exp(reward), without overflow
            reward = rule.jump_tilt * (y - rule.threshold)
            value, exponent = value / (1 + math.exp(-abs(reward))), exponent - max(reward, 0.0)
        log_chance += exponent
        if log_chance + value - 1 <= 0 and log_chance + 1 - 1 / value > log_uniform:
            return y, True
        log_chance += math.log(value)
    if not log_chance <= _ROUNDING + tables.rounding:
        raise BoundError("The endpoint step met an acceptance probability above 1, so these samples would be biased.")
    return y, log_chance > log_uniform


@compiled
def next_gap(now: Slice, rest: float, clock: float, rng: StreamState) -> tuple[float, float]:
    """The time to the next Poisson point, or ∞ if the `rest` of the slice has none. Then the clock after that.

    The clock is an Exp(1) draw that runs down at rate K. It has no memory, so what is left serves the next slice.
    """
    rate = now.rule.rate
    if clock < rest * rate:
        return clock / rate, exponential(rng)
    return math.inf, clock - rest * rate


@compiled
def try_bridge(now: Slice, a: float, y: float, t: float, r: float, rng: StreamState) -> tuple[float, bool]:
    """Propose the Brownian bridge's value z, a time t after a and r before y. Accept it by v(t, a, z)·v(r, z, y)/C."""
    share = t / (t + r)
    z = a + share * (y - a) + math.sqrt(share * r) * normal(rng)
    beta, kappa, threshold = now.rule.beta, now.rule.kappa, now.rule.threshold
    if kappa == 0 and beta == 0:
        return z, True
    cap_before, cap_after = v_cap(beta, kappa, t, a - threshold), v_cap(beta, kappa, r, y - threshold)
    cap, cap_exponent = cap_before[0] * cap_after[0], cap_before[1] + cap_after[1]
    level = uniform(rng) * cap
    to_z, from_z = (beta, kappa, t, a - threshold, z - threshold), (beta, kappa, r, z - threshold, y - threshold)
    if cap_exponent == 0 and level < v_floor(*to_z) * v_floor(*from_z):
        return z, True
    before, after = v(*to_z), v(*from_z)
    weight, exponent = before[0] * after[0], before[1] + after[1] - cap_exponent
    if exponent != 0:
        weight *= math.exp(exponent)
    if not weight <= cap * (1 + _ROUNDING):
        raise BoundError("The bridge step met an acceptance probability above 1, so these samples would be biased.")
    return z, level < weight


@compiled
def draw_mark(now: Slice, rng: StreamState) -> float:
    """The height of a Poisson point, uniform on [0, K]."""
    return uniform(rng) * now.rule.rate


@compiled
def height(tables: LoopTables, now: Slice, z: float) -> float:
    """φ̃(z) = (c² + c′)/2 − m, or ψ(z) − m in a Bessel slice."""
    rule = now.rule
    if rule.kind == BESSEL:
        phi, slope = bessel.psi(tables, rule, z)
    else:
        _, c, slope = drift(tables, z, rule.low, rule.high)
        phi = (c * c + slope) / 2
    above_shift = phi - rule.shift
    rounding = _PHI_ROUNDING * (abs(rule.shift) + rule.rate + abs(slope))
    if not -rounding <= above_shift <= rule.rate + rounding:
        raise BoundError("φ̃ left [0, K], so these samples would be biased.")
    return above_shift
