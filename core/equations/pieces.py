"""The smooth pieces of an equation, and the thresholds between them.

The Lamperti transform Y = ∫ dX/σ has unit noise and the drift c = b/σ − σ′/2.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.formula import POINTS, Graph, Program, differentiate, enclose


@dataclass(frozen=True)
class Piece:
    """An interval on which b and σ each have one formula. b may have kinks inside it; σ has none.

    The programs hold on all of [low, high], one-sidedly at its ends.
    """

    low: float
    high: float
    b: Program
    sigma: Program
    c: Program
    c_and_slope: Program  # c and dc/dx
    b_and_sigma: Program  # b, b′, σ and σ′
    values: Program  # b, σ and c
    constant_b: float | None
    constant_sigma: float | None

    @classmethod
    def of(cls, graph: Graph, b: int, sigma: int) -> "Piece":
        """Build the programs for two nodes of a graph. The piece covers the whole line until it is narrowed."""
        sigma_slope = differentiate(graph, sigma)
        c = graph.subtract(graph.quotient(b, sigma), graph.scale(0.5, sigma_slope))
        return cls(
            -np.inf,
            np.inf,
            b=graph.program(b),
            sigma=graph.program(sigma),
            c=graph.program(c),
            c_and_slope=graph.program(c, differentiate(graph, c)),
            b_and_sigma=graph.program(b, differentiate(graph, b), sigma, sigma_slope),
            values=graph.program(b, sigma, c),
            constant_b=graph.value_of(b),
            constant_sigma=graph.value_of(sigma),
        )


def _unit_skew(beta: float, sigma_left: float, sigma_right: float) -> float:
    if sigma_left == sigma_right:
        return beta
    up, down = (1 + beta) * sigma_left, (1 - beta) * sigma_right
    return (up - down) / (up + down)


@dataclass(frozen=True)
class Threshold:
    """A place where c or σ jumps, or where there is a skew."""

    place: float
    b_left: float
    b_right: float
    sigma_left: float
    sigma_right: float
    beta: float
    c_left: float
    c_right: float

    @property
    def unit_skew(self) -> float:
        """The skew of the Lamperti transform, in which a jump of σ adds to the skew of X."""
        return _unit_skew(self.beta, self.sigma_left, self.sigma_right)


def threshold_between(left: Piece, right: Piece, beta: float) -> Threshold | None:
    """Return the threshold at which two pieces meet, or None if nothing jumps there by more than rounding."""
    place = left.high
    before, after = ([float(value) for value in piece.values.run(POINTS, np.float64(place))] for piece in (left, right))
    if before != after:
        blur = 1e-15 * abs(place)
        cell = np.array([place - blur]), np.array([place + blur])
        for index, (one, other) in enumerate(zip(*(enclose(p.values, *cell) for p in (left, right)), strict=True)):
            overlap = one.low[0] <= other.high[0] and other.low[0] <= one.high[0]
            is_known = np.isfinite([one.size[0], other.size[0]]).all()
            if (overlap and is_known) or abs(before[index] - after[index]) <= 2e-15 * abs(before[index]):
                after[index] = before[index]
    if before[1:] == after[1:] and not beta:
        return None
    return Threshold(place, before[0], after[0], before[1], after[1], beta, before[2], after[2])


@dataclass(frozen=True)
class TwoValuedForm:
    """An equation whose b and σ are constant on each side of one place.

    Its Lamperti transform, which `to_unit` and `from_unit` give, has a two-valued drift with its threshold at 0.
    """

    place: float
    b_right: float
    b_left: float
    sigma_right: float = 1.0
    sigma_left: float = 1.0
    beta: float = 0.0

    @property
    def theta0(self) -> float:
        return self.b_right / self.sigma_right

    @property
    def theta1(self) -> float:
        return self.b_left / self.sigma_left

    @property
    def unit_skew(self) -> float:
        return _unit_skew(self.beta, self.sigma_left, self.sigma_right)

    def to_unit(self, x: ArrayLike) -> Floats:
        offset = np.asarray(x, dtype=np.float64) - self.place
        return offset / self._sigma(offset)

    def from_unit(self, y: ArrayLike) -> Floats:
        points = np.asarray(y, dtype=np.float64)
        return self.place + points * self._sigma(points)

    def _sigma(self, offset: Floats) -> Floats | float:
        if self.sigma_left == self.sigma_right:
            return self.sigma_left
        return np.array([self.sigma_left, self.sigma_right]).take(offset > 0)
