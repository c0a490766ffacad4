"""The paper's functions γ and v.

v(t, x, y) is the mean of exp(−κL) over a skew Brownian bridge from x to y, times the ratio of the skew density
to the Gaussian one. It depends on the drift through κ alone, so β = 0 needs no code of its own.

Both can overflow when κ < 0, so they come as (value, exponent), for value·exp(exponent). The exponent is
nearly always 0, which spares the sampler a logarithm.
"""

import math

import numpy as np
from scipy.special import erfcx

from core.arrays import Floats
from core.samplers.compiled.jit import compiled, inlined

Scaled = tuple[float, float]

_ROOT_PI = math.sqrt(math.pi)
# Below this range erfcx(s) is 2·exp(s²) to the last digit, and above it its asymptotic series is as good.
_FIRST, _LAST = -6.0, 14.0
_CELLS_PER_UNIT = 64


def _erfcx_series() -> Floats:
    """Taylor coefficients at the middle of each cell, from erfcx′ = 2s·erfcx − 2/√π."""
    s = _FIRST + (np.arange((_LAST - _FIRST) * _CELLS_PER_UNIT + 1) + 0.5) / _CELLS_PER_UNIT
    terms = [erfcx(s), 2 * s * erfcx(s) - 2 / _ROOT_PI]
    for order in range(2, 9):
        terms.append(2 * (s * terms[-1] + terms[-2]) / order)
    return np.column_stack(terms)


_ERFCX = _erfcx_series()


@inlined
def gamma(kappa: float, t: float, z: float) -> Scaled:
    """γ(t, z) = 1 − κ·√(πt/2)·erfcx(s) for z ≥ 0, where s = (z + κt)/√(2t)."""
    root = math.sqrt(2 * t)
    s, factor = (z + kappa * t) * (1 / root), kappa * root * (_ROOT_PI / 2)
    if s < _FIRST:
        return -2 * factor, s * s
    if s < _LAST:
        cell = np.uint32((s - _FIRST) * _CELLS_PER_UNIT)
        a, u = _ERFCX[cell], s - (_FIRST + (cell + 0.5) / _CELLS_PER_UNIT)
        tail = a[4] + u * (a[5] + u * (a[6] + u * (a[7] + u * a[8])))
        return 1 - factor * (a[0] + u * (a[1] + u * (a[2] + u * a[3])) + (u * u) ** 2 * tail), 0.0
    # Here the subtraction would cancel. This form is a sum of positive terms, with 1 − √π·s·erfcx(s) as a series.
    small, deficit = 0.5 / (s * s), 0.0
    for odd in range(19, 0, -2):
        deficit = odd * small * (1 - deficit)
    return (z + kappa * t * deficit) / (z + kappa * t), 0.0


@inlined
def v(beta: float, kappa: float, t: float, x: float, y: float) -> Scaled:
    """v = 1 − e + e·(1 + β·sgn y)·γ(t, |x| + |y|), where e is the chance that the bridge meets 0.

    The paper's section 6 prints e = exp(−2xy/t) for all signs, which exceeds 1 when they differ.
    """
    if 2 * x * y > t * (40 + kappa * kappa * t):  # e·γ is below the rounding of 1
        return 1.0, 0.0
    weight, exponent = gamma(kappa, t, abs(x) + abs(y))
    weight *= 1 + beta * math.copysign(1.0, y)
    if x * y <= 0:
        return weight, exponent
    log_touch = x * y * (-2 / t)
    touch = math.exp(log_touch)
    missed = 1 - touch if log_touch < -1e-3 else -math.expm1(log_touch)
    if exponent == 0:
        return missed + touch * weight, 0.0
    kept = max(exponent + log_touch, 0.0)
    return missed * math.exp(-kept) + weight * math.exp(exponent + log_touch - kept), kept


@inlined
def v_cap(beta: float, kappa: float, t: float, x: float) -> Scaled:
    """A bound on v(t, x, ·) and on v(t, ·, x). It grows with t and falls with |x|."""
    value, exponent = gamma(kappa, t, abs(x)) if kappa < 0 else (1.0, 0.0)
    return (1 + abs(beta)) * value, exponent


@inlined
def v_floor(beta: float, kappa: float, t: float, x: float, y: float) -> float:
    """A quick bound under v: γ ≥ 1 if κ ≤ 0, and 1/e is at least the start of its series.

    It is kept 1 % low, so that some tries always work out v itself and would find a wrong cap.
    """
    q = (x * y + abs(x * y)) * (1 / t)
    return 0.99 * (1 - (abs(beta) if kappa <= 0 else 1.0) / (1 + q * (1 + q / 2)))


@compiled
def fill_logs(capped: bool, beta: Floats, kappa: Floats, t: Floats, x: Floats, y: Floats, logs: Floats) -> None:
    """log v, or the log of its cap, for the planners' arrays."""
    for i in range(logs.size):
        value, exponent = v_cap(beta[i], kappa[i], t[i], x[i]) if capped else v(beta[i], kappa[i], t[i], x[i], y[i])
        logs[i] = math.log(value) + exponent
