"""The part of the table next to an end of the domain, where c cancels against a pole and x is too coarse.

There the equation is rewritten from its series, in a variable w that measures the distance from the end. At a Bessel
end w is the power of that distance that is nearly proportional to Y, and only the remainder r is interpolated.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.equations.ends import BesselEnd, bessel_series
from core.equations.lamperti.cutting import NODE_POLYNOMIAL, NODES, Tolerances
from core.equations.lamperti.interpolation import NodeValues, antiderivative, interpolate, running_sum
from core.equations.lamperti.table import BesselDrift
from core.equations.pieces import Piece
from core.equations.series import RADII, NoSeries, Series, expand
from core.formula import Graph, Refusal, differentiate

_TERMS = 12
_EPSILON = 2.0**-52
_INNER = 1 / 96  # of √T or the patch's width. Nearer to the end, only Bessel steps are drawn
_POLE_RATIO = 1.03  # of a cell's two ends, at which 1/d is interpolated to rounding
_RATIO = 1.25  # the same, where only r and w(y) are wanted
_FARTHEST_SHARE = 0.85  # of the way to a second singular end


class EndVariable(NamedTuple):
    """x = place + step·|w|^power. The sign of w is that of `step`, so that w grows with x."""

    place: float
    step: float
    power: float

    def to_x(self, w: Floats) -> Floats:
        return self.place + self.step * np.abs(w) ** self.power

    def size_at(self, x: float) -> float:
        """Return |w| at a place."""
        return float(((x - self.place) / self.step) ** (1 / self.power))


@dataclass(frozen=True)
class EndPatch:
    """The equation in w, from an end, or from as near to it as paths go, out to `far`."""

    variable: EndVariable
    piece: Piece  # at a Bessel end its c is the remainder alone
    edges: Floats  # of the first cells, in w
    far: float  # in X
    frozen_within: float  # |w| below which the table's own c is held
    linear_within: float  # |w| below which it is proportional to the distance in Y, to rounding
    error: float  # ≥ what the series leaves out of c
    bessel: BesselEnd | None
    has_remainder: bool


def end_patch(
    piece: Piece, place: float, nearest: float, start: float, tolerances: Tolerances, bessel: BesselEnd | None
) -> EndPatch | None:
    """Rewrite `piece`, which has an end at `place`, as far as its series hold. Paths go no nearer than `nearest`.

    Return None if the series do not hold even there.
    """
    other = piece.high if place == piece.low else piece.low
    step = other - place
    try:
        _, sigma, c = expand(piece.values, place, step, _TERMS)
        _, distance, remainder = bessel_series(sigma, c, step, _TERMS) if bessel else (None, None, None)
    except (NoSeries, Refusal):
        return None
    if remainder:
        c = remainder * Series.term(math.copysign(1.0, step))
    if not sigma.exponents.size:
        return None
    rising = c.beyond(0.0)
    errors = c.truncation() + RADII[:, None] ** rising.exponents @ rising.rounding
    shape = sigma * Series.term(1 / sigma.coefficients[0], -sigma.lowest)
    holds = np.flatnonzero((errors <= tolerances.c / 4) & (shape.truncation() <= 4 * _EPSILON))
    if not holds.size or RADII[holds[0]] <= 2 * (nearest - place) / step * (holds[0] > 0):
        return None
    far = other if holds[0] == 0 else float(place + step * RADII[holds[0]])
    if far == place:
        return None

    variable = EndVariable(place, step, 1 / (1 - bessel.power) if bessel else 1.0)
    width, frozen_within = variable.size_at(far), variable.size_at(nearest)
    if distance and not frozen_within:
        frozen_within = _INNER * width * min(math.sqrt(tolerances.time) / distance((far - place) / step), 1.0)
    sizes, linear_within = _graded(frozen_within, width, _POLE_RATIO if bessel else _RATIO), 0.0
    if bessel:
        negligible = min(_small_within(c, tolerances.c / 4), _small_within(shape.beyond(0.0), _EPSILON))
        linear_within = min(max(negligible ** (1 / variable.power), 1e-30 * width), frozen_within)
        sizes = np.concatenate([[0.0], _graded(linear_within, frozen_within, _RATIO), sizes])
    if min(place, far) <= start <= max(place, far):
        sizes = np.append(sizes, variable.size_at(start))
    edges = np.unique(math.copysign(1.0, step) * sizes)
    in_w = replace(_rewritten(variable, sigma, c), low=edges[0], high=edges[-1])
    error = float(errors[holds[0]])
    has_remainder = bool(c.exponents.size or error)
    return EndPatch(variable, in_w, edges, far, frozen_within, linear_within, error, bessel, has_remainder)


def _graded(near: float, far: float, ratio: float) -> Floats:
    return np.geomspace(near, far, math.ceil(math.log(far / near, ratio)) + 1)


def _small_within(series: Series, size: float) -> float:
    """Find a distance below which a series that vanishes at 0 stays under `size`."""
    shares = size / max(series.exponents.size, 1) / np.abs(series.coefficients)
    with np.errstate(over="ignore"):
        return float((shares ** (1 / series.exponents)).min(initial=1.0))


def _rewritten(variable: EndVariable, sigma: Series, c: Series) -> Piece:
    """Build the programs in w. The Lamperti transform, and so c, is the same in any variable."""
    graph = Graph()
    size = graph.scale(math.copysign(1.0, variable.step), graph.x)

    def node(series: Series, shift: float = 0.0, factor: float = 1.0) -> int:
        """Nest the terms as in Horner's scheme."""
        total, gaps = graph.zero, np.diff(series.exponents * variable.power + shift, prepend=0.0)
        for gap, coefficient in zip(gaps[::-1].tolist(), series.coefficients[::-1].tolist(), strict=True):
            power = graph.power(size, float(round(gap)) if abs(gap - round(gap)) < 1e-13 else gap)
            total = graph.multiply(power, graph.add(graph.constant(factor * coefficient), total))
        return total

    volatility, drift = node(sigma, 1 - variable.power, 1 / abs(variable.step * variable.power)), node(c)
    return replace(
        Piece.of(graph, graph.zero, volatility),
        c=graph.program(drift),
        c_and_slope=graph.program(drift, differentiate(graph, drift)),
        values=graph.program(graph.zero, volatility, drift),
    )


def split_off_bessel(
    nodes: NodeValues, patch: EndPatch, in_patch: int, in_piece: int, has_second_end: bool
) -> tuple[BesselDrift, int]:
    """Tabulate the remainder at a Bessel end, and complete c in `nodes`, which hold only r within the patch.

    The counts are of cells from that end. The one returned is of those on which c is to be frozen.
    """
    assert patch.bessel
    inwards = 1 if patch.variable.step > 0 else -1
    order = np.s_[::inwards]
    x, c, is_straight, error = (
        nodes.x[order, order],
        nodes.c[order, order],
        nodes.c_is_straight[order],
        nodes.error[order],
    )
    climbs = nodes.climbs if inwards > 0 else np.flip(nodes.climbs[-1] - nodes.climbs)
    edges = running_sum(climbs[-1], 0)
    frozen = int(np.searchsorted(np.abs(x[0, :in_patch]), patch.frozen_within))
    count = in_piece if patch.has_remainder else in_patch
    if has_second_end:
        count = max(min(count, int(np.searchsorted(edges, _FARTHEST_SHARE * edges[-1]))), in_patch)

    # Beyond the patch r is found from c, and within it c from r. Either way the pole is interpolated too.
    pole, own, beyond = (patch.bessel.dimension - 1) / 2, slice(frozen, count), slice(in_patch, count)
    d, spans = edges[own] + climbs[:, own], climbs[-1, own] / 2 / edges[own]
    reference = pole / d + patch.bessel.growth * d
    r, r_is_straight = inwards * c[:, :count], is_straight[:count].copy()
    r[:, beyond] -= reference[:, in_patch - frozen :]
    c[:, frozen:in_patch] += inwards * reference[:, : in_patch - frozen]
    is_tiny = spans < 1e-8  # as beside a kink, or between the start and an edge that it nearly falls on
    r_is_straight[beyond], is_straight[frozen:in_patch] = is_tiny[in_patch - frozen :], is_tiny[: in_patch - frozen]
    error[own] += abs(pole) / edges[own] * np.where(is_tiny, spans**2, 2 * NODE_POLYNOMIAL * spans**NODES.size)
    remainder = None
    if patch.has_remainder:
        polynomials = interpolate(climbs[:, :count], r, r_is_straight)
        remainder = antiderivative(PPoly.construct_fast(np.ascontiguousarray(polynomials), edges[: count + 1]), 0)
    radius, inner = float(edges[count]), float(edges[frozen])
    return BesselDrift(patch.bessel.dimension, patch.bessel.growth, radius, remainder, inner), frozen


@dataclass(frozen=True, eq=False)
class InverseTransform:
    """X as a function of Y, where σ varies. Beyond the table it keeps its last value."""

    polynomials: PPoly  # which give X, or w within a patch
    patches: tuple[tuple[EndVariable, float], ...] = ()  # with the y at which each gives way to X

    def __call__(self, y: Floats) -> Floats:
        x = self.polynomials(y)
        for variable, edge in self.patches:
            near = y < edge if variable.step > 0 else y >= edge
            x[near] = variable.to_x(x[near])
        return x


@dataclass(frozen=True, eq=False)
class PowerTransform:
    """X as a function of Y in closed form, where σ is one power of the distance from an end at y = 0."""

    variable: EndVariable
    slope: float  # of w
    span: tuple[float, float]

    def __call__(self, y: Floats) -> Floats:
        return self.variable.to_x(np.clip(y, *self.span) * self.slope)
