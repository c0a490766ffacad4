"""The Fokker–Planck equation in time, by the (7, 8) Padé approximant of the exponential.

It has order 15, so a step can carry a density by about its own width. It damps the stiffest modes to 0, which a
start from a point mass requires. It is applied as four real factors, since its partial fractions would cancel.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.linalg.lapack import zgbtrf, zgbtrs

from core.arrays import Floats
from core.running.work import Work

_DEGREE = 8
_UNKNOWNS_PER_TURN = 8000
_NEGLIGIBLE = 1e-20  # a node's probability
_FIRST_MARGIN = 200  # nodes


class OverBudget(Exception):
    pass


@dataclass
class Budget:
    left: float  # in unknowns × steps

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise OverBudget


class _Factor(NamedTuple):
    """u ↦ constant·u + Re(weight·(matrix − pole·mass)⁻¹·mass·u), with that matrix in LU form."""

    constant: float
    weight: complex
    bands: NDArray[np.complex128]
    pivots: NDArray[np.int32]


def evolve(mass: Floats, operator: Floats, u: Floats, T: float, steps: int, budget: Budget) -> Work[Floats]:
    """Solve mass·du/dt = operator·u up to T, with a pause every few milliseconds.

    Each step keeps to the nodes around the density, which under a strong drift are a small part of the mesh.
    """
    factors = []
    for terms in _factors():
        factors.append(_factorised(mass, operator * (T / steps), *terms))
        budget.spend(4 * mass.size)
        yield
    first, last = _occupied(mass, u)
    margin, since_pause = _FIRST_MARGIN, 0
    while steps:
        start, end = max(first - margin, 0), min(last + margin, mass.size)
        moved = _step(factors, mass[start:end], u[start:end], start)
        budget.spend(end - start)
        low, high = (start + index for index in _occupied(mass[start:end], moved))
        if (start > 0 and low < start + _FIRST_MARGIN // 4) or (end < mass.size and high > end - _FIRST_MARGIN // 4):
            margin *= 2  # it has felt the cut, so try again
        else:
            u = np.zeros_like(u)
            u[start:end], first, last, steps = moved, low, high, steps - 1
        since_pause += end - start
        if since_pause > _UNKNOWNS_PER_TURN:
            since_pause = 0
            yield
    return u


def _occupied(mass: Floats, u: Floats) -> tuple[int, int]:
    holds = ~(np.abs(mass * u) < _NEGLIGIBLE)
    return int(holds.argmax()), holds.size - int(holds[::-1].argmax())


def _factorised(mass: Floats, matrix: Floats, constant: float, weight: complex, pole: complex) -> _Factor:
    reach = matrix.shape[0] // 2
    bands = np.zeros((3 * reach + 1, mass.size), dtype=complex, order="F")  # with room for pivoting
    bands[reach:] = matrix
    bands[2 * reach] -= pole * mass
    bands, pivots, _ = zgbtrf(bands, reach, reach, overwrite_ab=True)
    return _Factor(constant, weight, bands, pivots)


def _step(factors: list[_Factor], mass: Floats, u: Floats, start: int) -> Floats:
    nodes = slice(start, start + u.size)
    for constant, weight, bands, pivots in factors:
        reach, swaps = bands.shape[0] // 3, np.minimum(pivots[nodes] - start, u.size - 1)
        u = constant * u + zgbtrs(bands[:, nodes], reach, reach, mass * u * weight, swaps, overwrite_b=True)[0].real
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
