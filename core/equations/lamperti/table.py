"""The table of an equation's Lamperti transform, and proved bounds on its drift."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.equations.boundaries import Kind


class LampertiThreshold(NamedTuple):
    """A threshold as Y sees it, with the skew that a jump of σ adds."""

    place: float  # in X
    y: float
    beta: float
    c_left: float
    c_right: float

    @property
    def kappa(self) -> float:
        return ((1 + self.beta) * self.c_right - (1 - self.beta) * self.c_left) / 2


class BesselDrift(NamedTuple):
    """At a distance d in Y from a singular end, the drift away from it is (dimension − 1)/(2d) + growth·d + r(d)."""

    dimension: float
    growth: float
    radius: float  # up to which that holds
    remainder: PPoly | None  # R = ∫₀ᵈ r, or None if r = 0
    inner: float  # the table's own c is frozen nearer than this


class LampertiBoundary(NamedTuple):
    """A wall, or a singular end, which has `bessel`."""

    place: float  # in X
    y: float
    kind: Kind
    bessel: BesselDrift | None = None
    is_reached: bool = True  # else it is a singular end beyond the span, listed for the sake of its exact steps


class Ranges(NamedTuple):
    """Bounds on c, c′ and φ, with an entry for each cell."""

    c_low: Floats
    c_high: Floats
    slope_low: Floats
    slope_high: Floats
    phi_low: Floats
    phi_high: Floats


@dataclass(frozen=True, eq=False)
class LampertiTable:
    """dY = dW + c(Y) dt + Σ βᵢ dLᵢ. The first and the last polynomial have no outer end, and c is constant there."""

    integral: PPoly  # C = ∫ c dy
    inverse: Callable[[Floats], Floats] | float  # X as a function of Y, or σ if that is constant
    start: float
    span: tuple[float, float]  # where paths go
    thresholds: tuple[LampertiThreshold, ...]
    exit_probability: float = 0.0  # ≥ the chance of meeting a place where c was frozen
    fit_error: float = 0.0  # ≥ how far the polynomials move the law, in total variation
    boundaries: tuple[LampertiBoundary | None, LampertiBoundary | None] = (None, None)  # below and above
    line: tuple[float, float] | None = None  # the intercept and slope of c, if it is one line wherever paths go

    @property
    def law_error(self) -> float:
        return self.exit_probability + self.fit_error

    @cached_property
    def c(self) -> PPoly:
        return self.integral.derivative()

    def phi(self, y: ArrayLike) -> Floats:
        return (self.c(y) ** 2 + self.c(y, 1)) / 2

    def to_x(self, y: Floats) -> Floats:
        """Invert the transform. At a boundary, and beyond it, the result is exactly its place."""
        x = y * self.inverse if isinstance(self.inverse, float) else self.inverse(y)
        for boundary, passes in zip(self.boundaries, (np.less_equal, np.greater_equal), strict=True):
            if boundary and (beyond := passes(y, boundary.y) | passes(x, boundary.place)).any():
                x = np.where(beyond, boundary.place, x)
        return x

    def ranges(self, edges: Floats) -> Ranges:
        """Bound the drift on the cells between `edges`. The bounds overshoot by the square of a cell's width."""
        breaks = self.c.x[1:-1]
        fine = np.union1d(edges, breaks[(breaks > edges[0]) & (breaks < edges[-1])])
        starts = np.searchsorted(fine, edges[:-1])
        lows_and_highs = zip(self.ranges_within_polynomials(fine[:-1], fine[1:]), (np.minimum, np.maximum) * 3)  # noqa: B905
        return Ranges(*(extreme.reduceat(bound, starts) for bound, extreme in lows_and_highs))

    def ranges_within_polynomials(self, low: Floats, high: Floats) -> Ranges:
        """Bound the drift on cells that each lie within one polynomial."""
        which = np.searchsorted(self.c.x[1:-1], low, side="right")
        radius = (high - low) / 2
        # Row k becomes the Taylor term of order k, from the cell's middle to its end.
        terms, middle = self.c.c[::-1].take(which, axis=1), low - self.c.x[which] + radius
        for settled in range(len(terms) - 1):
            for order in range(len(terms) - 2, settled - 1, -1):
                terms[order] += middle * terms[order + 1]
        c, slope, curve = terms[0], terms[1], 2 * terms[2] * radius
        orders = np.arange(2, len(terms))[:, None]
        higher = np.abs(terms[2:]) * np.cumprod(np.broadcast_to(radius, terms[2:].shape), axis=0)
        c_rest, slope_rest = higher.sum(axis=0) * radius, (orders * higher)[1:].sum(axis=0)
        c_swing, slope_swing = np.abs(slope) * radius + c_rest, np.abs(curve) + slope_rest
        phi = (c * c + slope) / 2
        phi_swing = np.abs(c * slope * radius + curve / 2) + np.abs(c) * c_rest + slope_rest / 2
        least_square = np.maximum(np.abs(c) - c_swing, 0.0) ** 2
        phi_low = np.maximum(phi - phi_swing, (least_square + slope - slope_swing) / 2)
        return Ranges(
            c - c_swing,
            c + c_swing,
            slope - slope_swing,
            slope + slope_swing,
            phi_low,
            phi + phi_swing + c_swing**2 / 2,
        )
