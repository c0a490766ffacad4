"""The paper's functions γ and v, in logarithms.

v(t, x, y) is the mean of exp(−κL) over a skew Brownian bridge from x to y, times the ratio of the skew density
to the Gaussian one. It depends on the drift through κ alone, so β = 0 needs no code of its own.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from core.arrays import Floats
from core.equations.drift import BoundedDrift, Drift
from core.samplers.variates import decay

Times = float | Floats

_ERFCX_OVERFLOW = -24.0  # erfcx(s) is about 2·exp(s²) for s < 0
_SERIES_FROM = 30.0


@dataclass(frozen=True)
class Kernel:
    beta: float
    kappa: float

    @classmethod
    def of(cls, drift: Drift | BoundedDrift, beta: float) -> "Kernel":
        right, left = drift.limits
        return cls(beta, ((1 + beta) * right - (1 - beta) * left) / 2)

    def log_gamma(self, t: Times, z: Floats) -> Floats:
        """log γ(t, z) for z ≥ 0, where γ = 1 − κ·√(πt/2)·erfcx((z + κt)/√(2t))."""
        if self.kappa == 0:
            return np.zeros(np.broadcast(t, z).shape)
        half_root = np.sqrt(t * 0.5)
        offset = self.kappa * half_root
        s = z * (0.5 / half_root)
        s += offset
        factor = offset * -math.sqrt(math.pi)
        if self.kappa < 0 and s.min(initial=0.0) < _ERFCX_OVERFLOW:
            tame = np.maximum(s, _ERFCX_OVERFLOW)
            log_erfcx = np.log(erfcx(tame)) + (s - tame) * (s + tame)
            return np.logaddexp(0.0, np.log(factor) + log_erfcx)
        if self.kappa > 0 and np.maximum.reduce(offset, None, initial=0.0) > _SERIES_FROM:
            # Here the subtraction would cancel. This form of γ is a sum of positive terms.
            return np.log((z + self.kappa * t * _mills_deficit(s)) / (z + self.kappa * t))
        excess = erfcx(s)
        excess *= factor
        return np.log1p(excess)

    def log_v(self, t: Times, x: Floats, y: Floats) -> Floats:
        """log v(t, x, y). At y = 0 it is the limit from the side of the zero's sign."""
        log_touch = self._log_touch(t, x, y)
        return log_mixture(log_touch, self.log_side(y) + self.log_gamma(t, np.abs(x) + np.abs(y)))

    def log_bridge_chance(self, a: Floats, z: Floats, y: Floats, t: Times, r: Times) -> Floats:
        """The log of v(t, a, z)·v(r, z, y)/C, the chance of accepting z between a and y."""
        return self.log_v(t, a, z) + self.log_v(r, z, y) - (self.log_cap(t, a) + self.log_cap(r, y))

    def log_side(self, y: Floats) -> Floats | float:
        """log(1 + β·sgn y)."""
        return np.log1p(self.beta * np.copysign(1.0, y)) if self.beta else 0.0

    def log_cap(self, t: Times, x: Floats) -> Floats | float:
        """The log of a bound on v(t, x, ·), which also bounds v(t, ·, x)."""
        skew = math.log1p(abs(self.beta))
        return skew + self.log_gamma(t, np.abs(x)) if self.kappa < 0 else skew

    def log_peak(self, t: float, distance: float = 0.0) -> float:
        """The log of a bound on v(t, x, y) for every |x| ≥ distance."""
        return float(np.max(self.log_cap(t, np.array([distance]))))

    @staticmethod
    def _log_touch(t: Times, x: Floats, y: Floats) -> Floats:
        """The log of the chance that a Brownian bridge from x to y meets 0.

        The paper's section 6 prints exp(−2xy/t), which exceeds 1 when the signs differ.
        """
        return np.minimum(x * y * (-2 / t), 0.0)


def log_mixture(log_touch: Floats, log_weight: Floats) -> Floats:
    """log(1 − e + e·weight), given log e and log weight."""
    missed = -np.expm1(log_touch)
    log_touched = log_touch + log_weight
    if log_touched.max(initial=0.0) < 600:
        return np.log(missed + decay(log_touched))
    with np.errstate(divide="ignore"):
        return np.logaddexp(np.log(missed), log_touched)


def _mills_deficit(s: Floats) -> Floats:
    """1 − √π·s·erfcx(s) for s > 0, by its asymptotic series where the subtraction cancels."""
    u = 0.5 / np.maximum(s, _SERIES_FROM) ** 2
    series = u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u * (1 - 11 * u)))))
    return np.where(s > _SERIES_FROM, series, 1 - math.sqrt(math.pi) * s * erfcx(s))
