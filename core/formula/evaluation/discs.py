"""Complex disc arithmetic: how far each operation strays from its value at the real centre of a disc.

A radius of ∞ or NaN means that the operation may not be analytic on the disc.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from core.arrays import Floats

_Function = Callable[[Floats], Floats]


class Disc(NamedTuple):
    centre: Floats  # real
    radius: Floats


def constant(value: float) -> Disc:
    return Disc(np.asarray(value), np.asarray(0.0))


def add(a: Disc, b: Disc) -> Disc:
    return Disc(a.centre + b.centre, a.radius + b.radius)


def subtract(a: Disc, b: Disc) -> Disc:
    return Disc(a.centre - b.centre, a.radius + b.radius)


def multiply(a: Disc, b: Disc) -> Disc:
    return Disc(a.centre * b.centre, np.abs(a.centre) * b.radius + a.radius * (np.abs(b.centre) + b.radius))


def power(a: Disc, exponent: float) -> Disc:
    centre, size = a.centre**exponent, np.abs(a.centre)
    if exponent > 0 and exponent.is_integer():
        return Disc(centre, exponent * a.radius * (size + a.radius) ** (exponent - 1))
    return Disc(centre, np.abs(centre) * np.expm1(-abs(exponent) * np.log1p(-a.radius / size)))


def tanh(a: Disc) -> Disc:
    centre = np.tanh(a.centre)
    # The addition formula serves small discs, and the approach to ±1 those that keep to one half-plane.
    tangent = np.tan(np.minimum(a.radius, np.pi / 2))
    near = tangent / np.cosh(a.centre) ** 2 / np.maximum(1 - np.abs(centre) * tangent, 0.0)
    far = 4 / np.expm1(2 * np.maximum(np.abs(a.centre) - a.radius, 0.0))
    return Disc(centre, np.fmin(np.where(a.radius < 1.5, near, np.inf), far))


def atan(a: Disc) -> Disc:
    distance = np.hypot(a.centre, 1.0)  # to the branch points ±i
    return Disc(np.arctan(a.centre), a.radius / distance / np.maximum(distance - a.radius, 0.0))


def logistic(a: Disc) -> Disc:
    return Disc(expit(a.centre), tanh(Disc(a.centre / 2, a.radius / 2)).radius / 2)


def softplus_radius(a: Disc) -> Floats:
    """Use softplus(c + w) − softplus(c) = log(1 + logistic(c)·(e^w − 1)), mirrored where c > 0."""
    size = np.abs(a.centre)
    change = np.exp(a.radius - size) * expit(size) * -np.expm1(-a.radius)
    return np.where(a.centre > 0, a.radius, 0.0) - np.log1p(-change)


def wave(function: _Function, partner: _Function) -> Callable[[Disc], Disc]:
    """Bound a circular or hyperbolic sine or cosine by its addition formula, which brings in its `partner`."""

    def image(a: Disc) -> Disc:
        value, slope = function(a.centre), partner(a.centre)
        return Disc(value, np.abs(value) * 2 * np.sinh(a.radius / 2) ** 2 + np.abs(slope) * np.sinh(a.radius))

    return image


def exp(function: _Function) -> Callable[[Disc], Disc]:
    """Bound a function that differs from exp by a constant."""
    return lambda a: Disc(function(a.centre), np.exp(a.centre + a.radius) * -np.expm1(-a.radius))


def log(function: _Function, singularity: float) -> Callable[[Disc], Disc]:
    """Bound the logarithm of the distance from `singularity`."""
    return lambda a: Disc(function(a.centre), -np.log1p(-a.radius / np.maximum(a.centre - singularity, 0.0)))


def erf(function: _Function) -> Callable[[Disc], Disc]:
    """Bound erf or erfc by the radius times the greatest size on the disc of their slope, 2/√π·exp(−z²)."""

    def image(a: Disc) -> Disc:
        size = np.abs(a.centre)
        exponent = np.where(size < 2 * a.radius, a.radius**2 - size**2 / 2, -((size - a.radius) ** 2))
        return Disc(function(a.centre), 2 / np.sqrt(np.pi) * a.radius * np.exp(exponent))

    return image


def off_zero(function: _Function, slope: float) -> Callable[[Disc], Disc]:
    """Bound a function that is linear on each side of 0, where its slope has this size."""
    return lambda a: Disc(function(a.centre), np.where(a.radius < np.abs(a.centre), slope * a.radius, np.inf))
