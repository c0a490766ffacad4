"""How far a formula can be from a polynomial on a cell, by Cauchy's estimate.

If b is analytic on a complex disc and strays at most M from its value at the centre, then its n-th
derivative is at most n!·M/dⁿ at a distance d from the rim. One pass over the formula bounds M, so no
high derivative is ever formed. A radius of ∞ or NaN means that b may not be analytic on the disc.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from core.arrays import Floats
from core.formula.evaluation.program import Arithmetic, Program

# Distances from the cell to the rim, in half-widths of the cell. Each gives a bound, and the least is kept.
CLEARANCES = np.array([2.0, 8.0, 32.0, 128.0, 512.0, 16384.0])[:, None]


class Disc(NamedTuple):
    centre: Floats  # real
    radius: Floats


def interpolation_error(program: Program, low: Floats, high: Floats, nodes: int) -> Floats:
    """Bound |b − p| on each cell, where p interpolates b at `nodes` Gauss points."""
    (image,) = program.run(DISCS, Disc((low + high) / 2, (high - low) / 2 * (CLEARANCES + 1)))
    node_polynomial = 2**nodes / math.comb(2 * nodes, nodes)  # the sup of the monic Legendre polynomial
    bounds = np.broadcast_to(image.radius * (node_polynomial / CLEARANCES**nodes), (CLEARANCES.size, low.size))
    return np.fmin.reduce(bounds, axis=0, initial=np.inf)


def _multiply(a: Disc, b: Disc) -> Disc:
    return Disc(a.centre * b.centre, np.abs(a.centre) * b.radius + a.radius * (np.abs(b.centre) + b.radius))


def _power(a: Disc, exponent: float) -> Disc:
    centre, size = a.centre**exponent, np.abs(a.centre)
    if exponent > 0 and exponent.is_integer():
        return Disc(centre, exponent * a.radius * (size + a.radius) ** (exponent - 1))
    return Disc(centre, np.abs(centre) * np.expm1(-abs(exponent) * np.log1p(-a.radius / size)))


def _wave(value: Floats, slope: Floats, radius: Floats) -> Disc:
    return Disc(value, np.abs(value) * 2 * np.sinh(radius / 2) ** 2 + np.abs(slope) * np.sinh(radius))


def _tanh(a: Disc) -> Disc:
    centre = np.tanh(a.centre)
    # The addition formula serves small discs, and the approach to ±1 those that keep to one half-plane.
    tangent = np.tan(np.minimum(a.radius, np.pi / 2))
    near = tangent / np.cosh(a.centre) ** 2 / np.maximum(1 - np.abs(centre) * tangent, 0.0)
    far = 4 / np.expm1(2 * np.maximum(np.abs(a.centre) - a.radius, 0.0))
    return Disc(centre, np.fmin(np.where(a.radius < 1.5, near, np.inf), far))


def _atan(a: Disc) -> Disc:
    distance = np.hypot(a.centre, 1.0)  # to the branch points ±i
    return Disc(np.arctan(a.centre), a.radius / distance / np.maximum(distance - a.radius, 0.0))


DISCS: Arithmetic = {
    "constant": lambda value: Disc(np.asarray(value), np.asarray(0.0)),
    "add": lambda a, b: Disc(a.centre + b.centre, a.radius + b.radius),
    "subtract": lambda a, b: Disc(a.centre - b.centre, a.radius + b.radius),
    "multiply": _multiply,
    "power": _power,
    "sin": lambda a: _wave(np.sin(a.centre), np.cos(a.centre), a.radius),
    "cos": lambda a: _wave(np.cos(a.centre), np.sin(a.centre), a.radius),
    "tanh": _tanh,
    "atan": _atan,
    "exp": lambda a: Disc(np.exp(a.centre), np.exp(a.centre + a.radius) * -np.expm1(-a.radius)),
    "log": lambda a: Disc(np.log(a.centre), -np.log1p(-a.radius / a.centre)),
    "logistic": lambda a: Disc(expit(a.centre), _tanh(Disc(a.centre / 2, a.radius / 2)).radius / 2),
    "abs": lambda a: Disc(np.abs(a.centre), np.where(a.radius < np.abs(a.centre), a.radius, np.inf)),
}
