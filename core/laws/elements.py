"""The forward equation in space, on spectral elements.

The density is w·u, where w = 1 + β·sgn y and u is continuous. For every continuous test function v,

    d/dt ∫ w·u·v = ∫ w·(b·u − ½u′)·v′,    and at t = 0, ∫ w·u·v = v(x).

This form keeps the flux continuous at 0, conserves mass, and needs no node at x.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.legendre import legder, leggauss, legval, legvander
from scipy.interpolate import PPoly

from core.arrays import Floats, Indices
from core.equations.drift import BoundedDrift


class _Basis(NamedTuple):
    """The Lagrange polynomials of the Gauss–Lobatto nodes of [−1, 1]."""

    weights: Floats
    to_legendre: Floats  # from values at the nodes
    legendre_to_powers: Floats  # falling powers of (s + 1)/2
    points: Floats  # of a Gauss rule, finer than the nodes because b varies
    diffusion: Floats  # [i, j] = ∫ vᵢ′·uⱼ′
    transport: Floats  # [k, i, j] = the Gauss weight × vᵢ′·uⱼ at point k


@cache
def _basis(degree: int) -> _Basis:
    top = Legendre.basis(degree)
    nodes = np.concatenate([[-1.0], top.deriv().roots().real, [1.0]])
    to_legendre = np.linalg.inv(legvander(nodes, degree))
    points, weights = leggauss(degree + 4)
    values, slopes = legval(points, to_legendre), legval(points, legder(to_legendre))
    powers = np.zeros((degree + 1, degree + 1))
    for order in range(degree + 1):
        powers[: order + 1, order] = Legendre.basis(order, domain=[0, 1]).convert(kind=Polynomial).coef
    return _Basis(
        weights=2 / (degree * (degree + 1) * top(nodes) ** 2),
        to_legendre=to_legendre,
        legendre_to_powers=powers[::-1],
        points=points,
        diffusion=np.einsum("k,ik,jk->ij", weights, slopes, slopes),
        transport=np.einsum("k,ik,jk->kij", weights, slopes, values),
    )


class Elements:
    """mass·du/dt = operator·u, for the values u at the nodes. `mass` is diagonal."""

    def __init__(self, edges: Floats, degree: int, beta: float) -> None:
        self._edges, self._degree, self._basis = edges, degree, _basis(degree)
        self._half = np.diff(edges) / 2
        self._skew = np.where(edges[:-1] >= 0, 1 + beta, 1 - beta)
        self._nodes: Indices = degree * np.arange(self._half.size)[:, None] + np.arange(degree + 1)
        shares = (self._skew * self._half)[:, None] * self._basis.weights
        self.mass: Floats = np.bincount(self._nodes.ravel(), shares.ravel()).astype(np.float64)

    def operator(self, drift: BoundedDrift) -> Floats:
        """In band storage: entry (i, j) is at [degree + i − j, j]."""
        degree, basis = self._degree, self._basis
        b = drift(self._edges[:-1, None] + self._half[:, None] * (basis.points + 1))
        blocks = np.einsum("ek,kij->eij", b, basis.transport) - basis.diffusion / (2 * self._half[:, None, None])
        blocks *= self._skew[:, None, None]
        bands = np.zeros((2 * degree + 1, self.mass.size))
        for j in range(degree + 1):
            bands[degree - j : 2 * degree + 1 - j, self._nodes[:, j]] += blocks[:, :, j].T
        return bands

    def point_mass(self, x: float) -> Floats:
        """The u of a path that starts at x."""
        element = int(np.searchsorted(self._edges, x, side="right")) - 1
        load = np.zeros_like(self.mass)
        local = (x - self._edges[element]) / self._half[element] - 1
        load[self._nodes[element]] = legval(local, self._basis.to_legendre)
        return load / self.mass

    def density(self, u: Floats) -> PPoly:
        # Two products, not one: the Legendre coefficients decay, which tames the large entries of the second.
        legendre = np.einsum("ln,en->le", self._basis.to_legendre, u[self._nodes] * self._skew[:, None])
        powers = np.einsum("pl,le->pe", self._basis.legendre_to_powers, legendre)
        return PPoly(powers / (2 * self._half) ** np.arange(self._degree, -1, -1)[:, None], self._edges)
