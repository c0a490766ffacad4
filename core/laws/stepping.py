"""The forward equation in time, by the (3, 4) Padé approximant of the exponential.

It has order 7, and it damps the stiffest modes to 0, which a start from a point mass requires.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.linalg.lapack import zgbtrf, zgbtrs

from core.arrays import Floats
from core.running.work import Work

_NUMERATOR = Polynomial([840, 360, 60, 4])
_DENOMINATOR = Polynomial([840, -480, 120, -16, 1])
# exp(z) ≈ Σ Re(weight/(z − pole)). Each of the two poles stands for its conjugate too.
_POLES = [pole for pole in _DENOMINATOR.roots().astype(complex) if pole.imag > 0]
_WEIGHTS = [2 * _NUMERATOR(pole) / _DENOMINATOR.deriv()(pole) for pole in _POLES]
_UNKNOWNS_PER_TURN = 30_000


def evolve(mass: Floats, operator: Floats, u: Floats, T: float, steps: int) -> Work[Floats]:
    """Solve mass·du/dt = operator·u up to T, with a pause every few milliseconds."""
    reach = operator.shape[0] // 2
    factors = []
    for pole in _POLES:
        bands = np.zeros((3 * reach + 1, mass.size), dtype=complex, order="F")  # with room for pivoting
        bands[reach:] = operator * (T / steps)
        bands[2 * reach] -= pole * mass
        factors.append(zgbtrf(bands, reach, reach, overwrite_ab=True)[:2])
        yield
    steps_per_turn = max(1, _UNKNOWNS_PER_TURN // mass.size)
    for step in range(steps):
        load = mass * u
        u = np.zeros_like(load)
        for weight, (bands, pivots) in zip(_WEIGHTS, factors, strict=True):
            u += zgbtrs(bands, reach, reach, weight * load, pivots, overwrite_b=True)[0].real
        if step % steps_per_turn == 0:
            yield
    return u
