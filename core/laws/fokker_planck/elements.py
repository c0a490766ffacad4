"""The Fokker–Planck equation in space, on spectral elements.

With scale density s and speed density m = 2/(σ²s), the density p obeys ∂p/∂t = ((p/m)′/s)′. Write 1/s = w·exp(∫2b/σ²),
where w is constant but for a factor (1 + β)/(1 − β) at each skew. Then u = σ²p/w is continuous, and for every
continuous test function v,

    d/dt ∫ w·u·v/σ² = ∫ w·(b·u/σ² − ½u′)·v′,    and at t = 0, ∫ w·u·v/σ² = v(x).

This form keeps the flux continuous at thresholds, conserves mass, and needs neither σ′ nor a node at x.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import Legendre, leg2poly, legder, leggauss, legval, legvander

from core.arrays import Floats, Indices
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients, Mesh
from core.laws.piecewise_density import PiecewiseDensity


class _Basis(NamedTuple):
    """The Lagrange polynomials of the Gauss–Lobatto nodes of [−1, 1]."""

    fractions: Floats  # of an element: the nodes, then the points of a Gauss rule, which is finer because b varies
    weights: Floats  # of the nodes
    to_legendre: Floats  # from values at the nodes
    legendre_to_powers: Floats
    diffusion: Floats  # [i, j] = ∫ vᵢ′·uⱼ′
    transport: Floats  # [k, i, j] = the Gauss weight × vᵢ′·uⱼ at point k


@cache
def _basis(degree: int) -> _Basis:
    top = Legendre.basis(degree)
    nodes = np.concatenate([[-1.0], top.deriv().roots().real, [1.0]])
    to_legendre = np.linalg.inv(legvander(nodes, degree))
    points, weights = leggauss(degree + 4)
    values, slopes = legval(points, to_legendre), legval(points, legder(to_legendre))
    powers = [np.pad(leg2poly(row), (0, degree - order)) for order, row in enumerate(np.eye(degree + 1))]
    return _Basis(
        fractions=(np.concatenate([nodes, points]) + 1) / 2,
        weights=2 / (degree * (degree + 1) * top(nodes) ** 2),
        to_legendre=to_legendre,
        legendre_to_powers=np.transpose(powers),
        diffusion=np.einsum("k,ik,jk->ij", weights, slopes, slopes),
        transport=np.einsum("k,ik,jk->kij", weights, slopes, values),
    )


class SpectralElements:
    """mass·du/dt = operator·u, for the values u at the nodes. `mass` is diagonal."""

    def __init__(self, equation: FokkerPlanckCoefficients, mesh: Mesh, degree: int) -> None:
        self._mesh, self._degree, self._basis = mesh, degree, _basis(degree)
        self._nodes: Indices = degree * np.arange(mesh.low.size)[:, None] + np.arange(degree + 1)
        b, sigma = equation.at(mesh, self._basis.fractions)
        weight, half = equation.weights[mesh.piece, None], mesh.width[:, None] / 2
        self._speed = weight * half / sigma[:, : degree + 1] ** 2
        self.mass: Floats = np.bincount(self._nodes.ravel(), (self._speed * self._basis.weights).ravel()).astype(float)
        self.operator = self._bands(weight * b / sigma**2, weight / (2 * half))

    def point_mass(self, x: float) -> Floats:
        """The u of a path that starts at x."""
        element = int(np.searchsorted(self._mesh.low[1:], x, side="right"))
        local = min(2 * (x - self._mesh.low[element]) / self._mesh.width[element] - 1, 1.0)
        load = np.zeros_like(self.mass)
        load[self._nodes[element]] = legval(local, self._basis.to_legendre)
        return load / self.mass

    def series(self, u: Floats) -> Floats:
        """A column for each element: the Legendre coefficients of its mass per unit of [−1, 1]."""
        return np.einsum("ln,en->le", self._basis.to_legendre, u[self._nodes] * self._speed)

    def table(self, series: Floats) -> PiecewiseDensity:
        knots = np.append(self._mesh.low, self._mesh.high[-1])
        return PiecewiseDensity(knots, np.einsum("pl,le->pe", self._basis.legendre_to_powers, series))

    def _bands(self, flow: Floats, conductance: Floats) -> Floats:
        """Entry (i, j) of the operator is at [degree + i − j, j]."""
        degree, basis = self._degree, self._basis
        blocks = np.einsum("ek,kij->eij", flow[:, degree + 1 :], basis.transport)
        blocks -= basis.diffusion * conductance[:, :, None]
        # What the drift carries to an end leaves. Held back, it would pile up in a layer too thin for the mesh.
        blocks[0, 0, 0] += min(flow[0, 0], 0.0)
        blocks[-1, -1, -1] -= max(flow[-1, degree], 0.0)
        bands = np.zeros((2 * degree + 1, self.mass.size))
        for j in range(degree + 1):
            bands[degree - j : 2 * degree + 1 - j, self._nodes[:, j]] += blocks[:, :, j].T
        return bands
