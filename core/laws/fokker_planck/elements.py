"""The Fokker–Planck equation in space, on spectral elements.

With scale density s and speed density m = 2/(σ²s), the density p obeys ∂p/∂t = ((p/m)′/s)′. Write 1/s = w·exp(∫2b/σ²),
where w is constant but for a factor (1 + β)/(1 − β) at each skew. Then u = σ²p/w is continuous, and for every
continuous test function v,

    d/dt ∫ w·u·v/σ² = ∫ w·(b·u/σ² − ½u′)·v′,    and at t = 0, ∫ w·u·v/σ² = v(x).

This form keeps the flux continuous at thresholds, conserves mass, and needs neither σ′ nor a node at x. A
reflecting wall is its natural boundary condition.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import Legendre, leg2poly, legder, leggauss, legval, legvander

from core.arrays import Floats
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients, Mesh
from core.laws.piecewise_density import PiecewiseDensity

_SINK = 1e30  # the conductance of an absorbing wall, over that of its element: u is then 0 there, to all digits


class _Basis(NamedTuple):
    """The Lagrange polynomials of the Gauss–Lobatto nodes of [−1, 1]."""

    nodes: Floats
    fractions: Floats  # of an element: the nodes, then the points of a Gauss rule, which is finer because b varies
    weights: Floats  # of the nodes
    to_legendre: Floats  # from values at the nodes
    diffusion: Floats  # [i, j] = ∫ vᵢ′·uⱼ′
    transport: Floats  # [k, i, j] = the Gauss weight × vᵢ′·uⱼ at point k


@cache
def legendre_to_powers(degree: int) -> Floats:
    return np.transpose([np.pad(leg2poly(row), (0, degree - order)) for order, row in enumerate(np.eye(degree + 1))])


@cache
def _basis(degree: int) -> _Basis:
    top = Legendre.basis(degree)
    nodes = np.concatenate([[-1.0], top.deriv().roots().real, [1.0]])
    to_legendre = np.linalg.inv(legvander(nodes, degree))
    points, weights = leggauss(degree + 4)
    values, slopes = legval(points, to_legendre), legval(points, legder(to_legendre))
    return _Basis(
        nodes=nodes,
        fractions=(np.concatenate([nodes, points]) + 1) / 2,
        weights=2 / (degree * (degree + 1) * top(nodes) ** 2),
        to_legendre=to_legendre,
        diffusion=np.einsum("k,ik,jk->ij", weights, slopes, slopes),
        transport=np.einsum("k,ik,jk->kij", weights, slopes, values),
    )


class SpectralElements:
    """The system mass·du/dt = operator·u for the values u at the nodes, element by element. The mass is diagonal.

    An array over the nodes has a row for each vertex, which the inner nodes of the element to its right complete.
    On each side, `outflows`·u leaves through the edge, and `end_masses`·u lies between it and a singular end.
    """

    def __init__(self, equation: FokkerPlanckCoefficients, mesh: Mesh, degree: int) -> None:
        self._mesh, self._degree, self._basis = mesh, degree, (basis := _basis(degree))
        self._singular_ends = equation.singular_ends
        b, sigma = equation.at(mesh, basis.fractions)
        weight, half = equation.weights[mesh.piece, None], mesh.width[:, None] / 2
        self._speed = weight * half / sigma[:, : degree + 1] ** 2
        self.masses: Floats = self._speed * basis.weights
        flow, conductance = weight * b / sigma**2, weight / (2 * half)
        self.operators: Floats = np.einsum("ek,kij->eij", flow[:, degree + 1 :], basis.transport)
        self.operators -= basis.diffusion * conductance[:, :, None]

        self.outflows, self.end_masses = np.zeros(2), np.zeros(2)
        for side, (element, node) in enumerate([(0, 0), (-1, degree)]):
            boundary, end = equation.boundaries[side], equation.singular_ends[side]
            if boundary is None:
                # What the drift carries to this edge leaves. Held back, it would form a layer too thin for the mesh.
                self.outflows[side] = max((2 * side - 1) * flow[element, node], 0.0)
            elif end is None:
                self.outflows[side] = _SINK * conductance[element, 0] * (boundary.kind == "absorbing")
            else:
                gap = abs(mesh.edges[element] - end.place)
                self.outflows[side] = weight[element, 0] / gap * (0.5 - end.kappa) * (boundary.kind == "absorbing")
                self.end_masses[side] = weight[element, 0] * gap / end.exponent / sigma[element, node] ** 2
        self.node_masses = _gathered(self.masses)
        self.node_masses[[0, -1], 0] += self.end_masses

    def point_mass(self, x: float) -> Floats:
        """Return the nodes' probabilities for a path that starts at x."""
        mesh, load = self._mesh, np.zeros_like(self.masses)
        element = int(np.searchsorted(mesh.low[1:], x, side="right"))
        vertices = np.array([mesh.low[element], mesh.high[element]])
        if (end := self._singular_ends[int(x > vertices[1])]) and not vertices[0] <= x <= vertices[1]:
            # Beyond the cut, extrapolate: an expectation is linear in the time that the noise needs to get to the end.
            start, low, high = np.abs(np.append(x, vertices) - end.place) ** (2 - 2 * end.power)
            load[element, [0, -1]] = np.array([high - start, start - low]) / (high - low)
        else:
            local = 2 * (x - vertices[0]) / mesh.width[element] - 1
            load[element] = legval(local, self._basis.to_legendre) if abs(local) < 1 else self._basis.nodes == local
        return _gathered(load)

    def series(self, probabilities: Floats) -> Floats:
        """Return a column for each element: the Legendre coefficients of its mass per unit of [−1, 1]."""
        inner = probabilities[:-1, 1:] / self.node_masses[:-1, 1:]
        vertices = probabilities[:, 0] / self.node_masses[:, 0]
        u = np.column_stack([vertices[:-1], inner, vertices[1:]])
        return np.einsum("ln,en->le", self._basis.to_legendre, u * self._speed)

    def density(self, series: Floats) -> PiecewiseDensity:
        return PiecewiseDensity(self._mesh.edges, np.einsum("pl,le->pe", legendre_to_powers(self._degree), series))

    def beyond_cuts(self, probabilities: Floats) -> Floats:
        """Return the probability between each edge of the mesh and its singular end, if it has one."""
        return probabilities[[0, -1], 0] * (self.end_masses / self.node_masses[[0, -1], 0])


def _gathered(by_element: Floats) -> Floats:
    """Turn a row for each element into an array over the nodes, adding the two values at a shared vertex."""
    nodes = np.pad(by_element[:, :-1], ((0, 1), (0, 0)))
    nodes[1:, 0] += by_element[:, -1]
    return nodes
