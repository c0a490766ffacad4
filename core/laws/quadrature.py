"""Adaptive Gauss quadrature of a user's function against a density, with an estimate of its error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import Legendre, leggauss

from core.arrays import Floats

ArrayFunction = Callable[[Floats], Floats]

_TOLERANCE = 1e-11  # on each interval, as a share of the integral of |f|
_MOST_HALVINGS = 60
_MOST_INTERVALS = 50_000
_NODES, _WEIGHTS = leggauss(10)
# The rule to compare with has nodes at an interval's very ends, so that a jump next to one is seen.
_LOBATTO = np.concatenate([[-1.0], Legendre.basis(10).deriv().roots().real, [1.0]])
_LOBATTO_WEIGHTS = 2 / (110 * Legendre.basis(10)(_LOBATTO) ** 2)
_FRACTIONS = np.clip((np.concatenate([_NODES, _LOBATTO]) + 1) / 2, 1e-12, 1 - 1e-12)


@dataclass(frozen=True)
class Integral:
    """The integral of f, that of |f|, an estimate of the error, and the probability that f is NaN."""

    value: float = 0.0
    size: float = 0.0
    error: float = 0.0
    undefined: float = 0.0

    @classmethod
    def of_point(cls, f: ArrayFunction, place: float) -> "Integral":
        value = float(np.ravel(f(np.array([place])))[0])
        return cls(undefined=1.0) if np.isnan(value) else cls(value, abs(value))

    def __add__(self, other: "Integral") -> "Integral":
        return Integral(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    def times(self, weight: float) -> "Integral":
        return Integral(*(float(weight) * term for term in vars(self).values())) if weight else Integral()


@np.errstate(all="ignore")
def integrate(f: ArrayFunction, edges: Floats, at: Callable[[Floats], tuple[Floats, Floats]]) -> Integral:
    """Integrate over a parameter with these `edges`. `at` turns its values into f's arguments and the density."""
    low, high, found = edges[:-1], edges[1:], Integral()
    for halvings in range(_MOST_HALVINGS + 1):
        if not low.size:
            break
        half = (high - low)[:, None] / 2
        points, density = at((low[:, None] + 2 * half * _FRACTIONS).ravel())
        values = np.where(density > 0, f(points), 0.0).reshape(low.size, -1)
        masses = density.reshape(values.shape) * half * np.append(_WEIGHTS, _LOBATTO_WEIGHTS)
        gauss, lobatto = np.hsplit(np.where(np.isnan(values), 0.0, values) * masses, [_NODES.size])
        errors = np.abs(gauss.sum(axis=1) - lobatto.sum(axis=1))
        middle = (low + high) / 2
        rough = (errors > _TOLERANCE * (found.size + np.abs(gauss).sum())) & (low < middle) & (middle < high)
        if halvings == _MOST_HALVINGS or np.count_nonzero(rough) > _MOST_INTERVALS:
            rough[:] = False
        undefined = (masses * np.isnan(values))[:, : _NODES.size]
        found += Integral(*(float(terms[~rough].sum()) for terms in (gauss, np.abs(gauss), errors, undefined)))
        low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
    return found
