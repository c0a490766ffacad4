"""Quick estimates of acceptance probabilities, with a bound on their error.

An estimate settles a try when the uniform is further from it than that bound. The rare others go to the full
formula, so every decision is the one that the full formula would make.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import erfcx

from core.arrays import Floats
from core.samplers.kernel import Kernel, Times

# Bounds the error of a bridge's chance, and that of v over its cap. Interpolating erfcx and taking exp in
# single precision add up to under a fifth of it.
TOLERANCE = 2.5e-5

# erfcx(s) is smooth in 1/(s + _POLE), which takes all s ≥ 1 − _POLE into (0, 1].
_POLE = 4.0
_CELLS = 8192
_LARGEST_OFFSET = 10.0


@dataclass(frozen=True)
class Squeeze:
    kernel: Kernel

    @classmethod
    def of(cls, kernel: Kernel, h: float) -> "Squeeze | None":
        """A squeeze for times up to h, unless κ²h is too large for the tolerance to hold."""
        return cls(kernel) if 1.01 - _POLE <= kernel.kappa * math.sqrt(h / 2) <= _LARGEST_OFFSET else None

    def v(self, t: float, x: Floats, y: Floats) -> Floats:
        return self._v(t, x, y, self._gamma(math.sqrt(t / 2), np.abs(x) + np.abs(y)))

    def bridge_chance(self, a: Floats, z: Floats, y: Floats, t: Floats, r: Floats) -> Floats:
        """v(t, a, z)·v(r, z, y)/C."""
        distance = np.abs(z)
        chance = self._share_of_cap(t, a, z, np.abs(a), distance)
        chance *= self._share_of_cap(r, z, y, np.abs(y), distance)
        if self.kernel.beta:
            chance *= (1 + abs(self.kernel.beta)) ** -2
        return chance

    def _share_of_cap(self, t: Floats, x: Floats, y: Floats, known: Floats, proposed: Floats) -> Floats:
        half_root = np.sqrt(t * 0.5)
        v = self._v(t, x, y, self._gamma(half_root, known + proposed))
        if self.kernel.kappa < 0:
            v /= self._gamma(half_root, known)
        return v

    def _v(self, t: Times, x: Floats, y: Floats, gamma: Floats) -> Floats:
        """It overwrites `gamma`."""
        if self.kernel.beta:
            gamma *= 1 + self.kernel.beta * np.copysign(1.0, y)
        log_touch = x * y
        log_touch *= -2 / t
        gamma -= 1
        gamma *= rough_exp(np.minimum(log_touch, 0.0, out=log_touch))
        gamma += 1
        return gamma

    def _gamma(self, half_root: Times, z: Floats) -> Floats:
        if self.kernel.kappa == 0:
            return np.ones(z.size)
        offset = self.kernel.kappa * half_root
        place = z * (0.5 / half_root)
        place += offset + _POLE
        np.divide(_CELLS, place, out=place)
        cell = place.astype(np.intp)
        intercepts, slopes = _erfcx_chords()
        place *= slopes.take(cell, mode="clip")  # the fastest mode; the cells are in range
        place += intercepts.take(cell, mode="clip")
        place *= offset
        place += 1
        return place


def rough_exp(exponent: Floats) -> Floats:
    """exp in single precision, which is vectorised on more processors. It is held at 1e-26, above underflow."""
    single = np.maximum(exponent, -60.0).astype(np.float32)
    return np.exp(single, out=single).astype(np.float64)


@cache
def _erfcx_chords() -> tuple[Floats, Floats]:
    """−√π·erfcx(s) between whole values of _CELLS/(s + _POLE)."""
    places = np.arange(1.0, _CELLS + 1)
    values = np.append(0.0, -math.sqrt(math.pi) * erfcx(_CELLS / places - _POLE))
    slopes = np.diff(values)
    return values[1:] - slopes * places, slopes
