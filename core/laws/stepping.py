"""The forward equation in time, by the (7, 8) Padé approximant of the exponential.

It has order 15, so a step can carry a density by about its own width. It damps the stiffest modes to 0, which a
start from a point mass requires. It is applied as four real factors, since its partial fractions would cancel.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy.linalg.lapack import zgbtrf, zgbtrs

from core.arrays import Floats
from core.running.work import Work

_DEGREE = 8
_UNKNOWNS_PER_TURN = 8000


def evolve(mass: Floats, operator: Floats, u: Floats, T: float, steps: int) -> Work[Floats]:
    """Solve mass·du/dt = operator·u up to T, with a pause every few milliseconds."""
    reach = operator.shape[0] // 2
    factors: list[tuple[float, Any, Any, Any]] = []
    for constant, weight, pole in _factors():
        bands = np.zeros((3 * reach + 1, mass.size), dtype=complex, order="F")  # with room for pivoting
        bands[reach:] = operator * (T / steps)
        bands[2 * reach] -= pole * mass
        factors.append((constant, weight * mass.astype(complex), *zgbtrf(bands, reach, reach, overwrite_ab=True)[:2]))
        yield
    steps_per_turn = max(1, _UNKNOWNS_PER_TURN // mass.size)
    for step in range(steps):
        for constant, load, bands, pivots in factors:
            u = constant * u + zgbtrs(bands, reach, reach, load * u, pivots, overwrite_b=True)[0].real
        if step % steps_per_turn == 0:
            yield
    return u


@cache
def _factors() -> list[tuple[float, complex, complex]]:
    """exp(z) ≈ Π (constant + Re(weight/(z − pole))). Each factor is 1 at z = 0, and so conserves mass."""
    zeros, poles = _upper_roots(_DEGREE - 1), [-root.conjugate() for root in _upper_roots(_DEGREE)]
    factors = []
    for zero, pole in zip(zeros, poles, strict=True):
        paired = zero.imag != 0
        numerator = (1 - pole / zero) * (1 - pole / zero.conjugate() if paired else 1)
        constant = abs(pole / zero) ** 2 if paired else 0.0
        factors.append((constant, numerator * abs(pole) ** 2 / (1j * pole.imag), pole))
    return factors


def _upper_roots(degree: int) -> list[complex]:
    """Of the numerator, or of the denominator at −z; one of each conjugate pair, from the real axis outwards."""
    terms = [math.comb(degree, k) / math.perm(2 * _DEGREE - 1, k) for k in range(degree + 1)]
    roots = Polynomial(terms).roots().astype(complex).tolist()
    return sorted((root for root in roots if root.imag >= 0), key=lambda root: root.imag)
