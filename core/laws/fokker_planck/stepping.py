"""The Fokker–Planck equation in time, by the discontinuous Galerkin method of degree 7.

A step multiplies by the (7, 8) Padé approximant of the exponential. That has order 15, so a step can carry a density
by about its own width, and it damps the stiffest modes to 0, which a start from a point mass requires. Within a step
the solution is a polynomial in time, and so is the flux through a boundary, which is the density of the exit time.

In partial fractions, a step is one linear system for each of four complex poles. The nodes inside each element are
eliminated first. The tridiagonal system that is left is factorised as Grassmann, Taksar and Heyman do for Markov
chains: each pivot comes from a column sum that is known without cancellation. Otherwise rounding would act as a leak,
which a tiny element or a long T makes as large as the whole probability.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import zgttrs

from core.arrays import Floats
from core.laws.fokker_planck.elements import SpectralElements, legendre_to_powers
from core.running.work import Work

Complexes = NDArray[np.complex128]

_TERMS = 8
_STEP_OVERHEAD = 50  # in elements
_FACTORISATION = 50  # in steps
_WORK_PER_TURN = 8000
_NEGLIGIBLE = 1e-200  # a node's probability. Much smaller numbers slow the processor down
_EXTINCT = 1e-30  # the probability of going on, below which nothing more happens


class OverBudget(Exception):
    pass


@dataclass
class Budget:
    left: float  # in elements × steps

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise OverBudget


class TimeGrid(NamedTuple):
    """Steps that are equal up to T/2^`octaves`, and then in each octave of time.

    Up to a time t, they are short enough to fit `steps` + `travel`·√(t/T) times into it: a drift carries a density by
    a number of its own widths that grows like √t.
    """

    T: float
    steps: float
    travel: float
    octaves: int

    def finer(self, factor: float) -> "TimeGrid":
        return self._replace(steps=factor * self.steps, travel=factor * self.travel)

    def stages(self) -> list[Floats]:
        """Return the knots of each run of equal steps."""
        shares = 2.0 ** np.arange(-self.octaves, 1)
        counts = np.ceil((self.steps + self.travel * np.sqrt(shares)) / 2).astype(int)
        stages = [np.linspace(end / 2, end, count + 1) for end, count in zip(self.T * shares, counts, strict=True)]
        return [np.linspace(0, stages[0][-1], 2 * counts[0] + 1), *stages[1:]]


class Evolution(NamedTuple):
    """The nodes' probabilities at the last of the `times`, and the flux through each side on every step."""

    probabilities: Floats
    times: Floats
    fluxes: Floats  # [side, k, step] is the coefficient of sᵏ in the mass per unit of s, as in PiecewiseDensity


def evolve(elements: SpectralElements, start: Floats, grid: TimeGrid, budget: Budget) -> Work[Evolution]:
    """Carry the nodes' probabilities from `start` to T, with a pause every few milliseconds."""
    cost = start.shape[0] + _STEP_OVERHEAD
    probabilities, times, at_edges = start, [0.0], []
    for knots in grid.stages():
        budget.spend(_FACTORISATION * start.shape[0] + cost * knots.size)
        step = _Step(elements, (knots[-1] - knots[0]) / (knots.size - 1))
        for done in range(knots.size - 1):
            if done % (1 + _WORK_PER_TURN // cost) == 0:
                probabilities = np.where(np.abs(probabilities) < _NEGLIGIBLE, 0.0, probabilities)
                yield
            probabilities, edges = step(probabilities)
            at_edges.append(edges)
        times += knots[1:].tolist()
        if np.abs(probabilities).sum() < _EXTINCT:
            break
    with np.errstate(all="ignore"):
        fluxes = np.einsum("kp,tps,s->skt", _partial_fractions().powers, at_edges, elements.outflows / 2).real
    return Evolution(probabilities, np.array(times), fluxes)


class _Step:
    """One step of a given length. Arrays are indexed by pole, element, and then nodes."""

    @np.errstate(all="ignore")  # an unresolved solution may blow up, and then fails the comparison
    def __init__(self, elements: SpectralElements, length: float) -> None:
        fractions = _partial_fractions()
        rates, weights = fractions.poles / length, fractions.weights / length
        mass, degree = elements.masses, elements.masses.shape[1] - 1
        inner, ends = slice(1, degree), slice(0, None, degree)
        matrix = rates[:, None, None, None] * (mass[:, :, None] * np.eye(degree + 1)) - elements.operators
        inverse = np.linalg.inv(matrix[..., inner, inner])
        response, to_ends = inverse @ matrix[..., inner, ends], -matrix[..., ends, inner] @ inverse
        schur = matrix[..., ends, ends] + to_ends @ matrix[..., inner, ends]

        # The operator conserves mass, so its large entries drop out of the column sums.
        sums = rates[:, None, None] * (mass[:, ends] - np.einsum("ei,peiv->pev", mass[:, inner], response))
        excess = np.zeros((rates.size, mass.shape[0] + 1), dtype=complex)
        excess[:, :-1] += sums[..., 0]
        excess[:, 1:] += sums[..., 1]
        excess[:, [0, -1]] += rates[:, None] * elements.end_masses + elements.outflows
        self._factors = _factorised(excess, -schur[..., 1, 0], -schur[..., 0, 1])

        # The sums over poles are real, so real matrices serve, with a complex number as two reals.
        count, spread = mass.shape[0], weights[:, None, None, None] * mass[:, inner, None]
        loads = to_ends.transpose(1, 3, 2, 0).copy().view(float).reshape(count, degree - 1, -1)
        self._forward = np.concatenate([loads, (spread * inverse).real.sum(axis=0).transpose(0, 2, 1)], axis=2)
        self._back = (-spread * response).conj().transpose(1, 2, 3, 0).copy().view(float).reshape(count, degree - 1, -1)
        self._weights, self._vertex_masses = weights, elements.node_masses[:, 0]

    @np.errstate(all="ignore")
    def __call__(self, probabilities: Floats) -> tuple[Floats, Complexes]:
        """Return the next probabilities, and each pole's solution at the two edges of the mesh."""
        poles = self._weights.size
        forward = (probabilities[:-1, None, 1:] @ self._forward)[:, 0]
        shares = forward[:, : 4 * poles].view(complex).T
        loads = np.empty((poles, probabilities.shape[0]), dtype=complex)
        loads[:] = probabilities[:, 0]
        loads[:, :-1] += shares[:poles]
        loads[:, 1:] += shares[poles:]
        vertices = zgttrs(*self._factors, loads.reshape(-1, 1), overwrite_b=True)[0].reshape(poles, -1).T.copy()
        pairs = np.concatenate([vertices[:-1], vertices[1:]], axis=1).view(float)
        moved = np.zeros_like(probabilities)
        moved[:, 0] = (vertices * self._weights).real.sum(axis=1) * self._vertex_masses
        moved[:-1, 1:] = forward[:, 4 * poles :] + (self._back @ pairs[:, :, None])[..., 0]
        return moved, vertices[[0, -1]].T


def _factorised(excess: Complexes, up: Complexes, down: Complexes) -> tuple[NDArray, ...]:
    """Return LAPACK's LU form of the poles' tridiagonal matrices, placed one after another.

    The entries below the diagonal are −`up`, those above it are −`down`, and the columns sum to `excess`.
    """
    up, down = (np.column_stack([entries, np.zeros(len(entries))]).ravel() for entries in (up, down))
    pivots, carried = [], 0j
    for own, upwards, downwards in zip(excess.ravel().tolist(), up.tolist(), down.tolist(), strict=True):
        remaining = own + carried
        pivots.append(pivot := remaining + upwards or math.nan)
        carried = downwards * (remaining / pivot)
    diagonal = np.array(pivots, dtype=complex)
    no_swaps = np.arange(1, diagonal.size + 1, dtype=np.int32)
    return -(up / diagonal)[:-1], diagonal, -down[:-1], np.zeros(diagonal.size - 2, dtype=complex), no_swaps


class _PartialFractions(NamedTuple):
    """exp(z) ≈ Σ Re(weight/(pole − z)). With `powers[k]` for the weights, that sum is the step's term in sᵏ."""

    poles: Complexes
    weights: Complexes
    powers: Complexes


@cache
def _partial_fractions() -> _PartialFractions:
    """Diagonalise the Galerkin equations of u′ = zu in Legendre polynomials, and keep one pole of each pair."""
    row, column = np.indices((_TERMS, _TERMS))
    matrix = (2 * row + 1) * np.where(column > row, 1.0, (-1.0) ** (row + column))
    poles, vectors = np.linalg.eig(matrix)
    series = (vectors * np.linalg.solve(vectors, matrix[:, 0]))[:, poles.imag > 0]
    poles = poles[poles.imag > 0]
    series /= (series.sum(axis=0) / poles).real.sum()  # so that a step conserves mass
    return _PartialFractions(poles.astype(complex), series.sum(axis=0), legendre_to_powers(_TERMS - 1) @ series)
