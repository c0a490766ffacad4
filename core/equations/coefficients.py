"""b and σ around the start, however they were given: their pieces, their thresholds and their ends."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.equations.arguments import SIGMA, Argument, FrozenMapping
from core.equations.boundaries import SIDES, Boundary, kind_of_end
from core.equations.ends import bessel_end
from core.equations.pieces import Piece, Threshold, TwoValuedForm, threshold_between
from core.errors import InputError
from core.formula import (
    POSITIVE,
    Branches,
    Fault,
    Graph,
    Guard,
    Piecewise,
    Refusal,
    Tree,
    coincide,
    enclose,
    follow,
    joined,
)


class Terms(NamedTuple):
    """An equation in the one form that the rest of the package reads. It holds no horizon."""

    drift: Tree
    sigma: Tree
    parameters: FrozenMapping[str]  # of every name in the two formulas
    skews: FrozenMapping[float]  # by place. None of them is 0
    x: float
    walls: tuple[Boundary | None, Boundary | None]
    drift_arguments: tuple[Argument, Argument]

    def argument(self, coefficient: str, place: float) -> Argument:
        """Return the argument that gave "drift" or "sigma" at this place."""
        return SIGMA if coefficient == "sigma" else self.drift_arguments[int(place > 0)]


class End(NamedTuple):
    """The fault of a formula at which the domain stops."""

    fault: Fault
    argument: Argument
    cause: str = ""  # why it cannot be a boundary, if it is a zero of σ

    @property
    def setting(self) -> str:
        return self.argument.setting

    def __str__(self) -> str:
        return f"{self.argument.subject} {self.fault}" + (self.cause and f", and {self.cause}")


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The drift b and the volatility σ, on the interval around the start where they make sense."""

    terms: Terms
    b: Piecewise  # both take the midpoint at a jump, and are NaN beyond the domain
    sigma: Piecewise
    domain: tuple[float, float]  # σ > 0 inside it, and both formulas are defined
    boundaries: tuple[Boundary | None, Boundary | None]  # the ends of the domain that paths may get to, or start on
    ends: tuple[End | None, End | None]  # the others, which they must keep away from
    constant_sigma: float | None
    thresholds: tuple[Threshold, ...]
    two_valued: TwoValuedForm | None
    unproved: tuple[tuple[Guard, Argument], ...]
    _pieces: tuple[Piece, ...]

    @property
    def absorbing(self) -> tuple[Boundary, ...]:
        """The boundaries that absorb."""
        return tuple(each for each in self.boundaries if each and each.kind == "absorbing")

    def pieces(self, low: float, high: float) -> tuple[Piece, ...]:
        """Return the smooth pieces that tile [low, high], cut at thresholds and at changes of branch."""
        return tuple(
            replace(piece, low=max(piece.low, low), high=min(piece.high, high))
            for piece in self._pieces
            if piece.low < high and low < piece.high
        )


@lru_cache(maxsize=64)
def coefficients_of(terms: Terms) -> Coefficients:
    """Follow b and σ from the start to the walls, or to where they stop making sense."""
    try:
        return _around(terms, None)
    except _BadStart as closed:
        faults = [closed.end]
    for side in (0, 1):  # the start may be an end that paths leave, with the domain on either side of it
        try:
            found = _around(terms, (side, faults[0]))
        except _BadStart:
            continue
        if (boundary := found.boundaries[side]) and boundary.kind != "absorbing":
            return found
        faults.append(found.ends[side] or End(Fault(terms.x, POSITIVE), SIGMA, "the drift does not carry paths off it"))
    end = faults[min(1, len(faults) - 1)]
    if end.setting != "sigma":
        raise InputError(f"{end}. That is where paths start: move x, or change the formula.", end.setting)
    if end.fault.rule == POSITIVE:
        where = f"at the start, x = {end.fault.place:.12g}" + (end.cause and f", and {end.cause}")
    else:
        where = f"and smooth at the start. It {end.fault}"
    raise InputError(f"{SIGMA.subject} is not positive {where}. Move x, or change sigma.", "sigma")


class _BadStart(Exception):
    def __init__(self, end: End) -> None:
        self.end = end


def _around(terms: Terms, start_on: tuple[int, End] | None) -> Coefficients:
    """With `start_on`, the domain stops at the start on that side, for that fault."""
    graph, x = Graph(), terms.x
    domain = [wall.place if wall else far for wall, far in zip(terms.walls, (-math.inf, math.inf), strict=True)]
    ends, unproved = list[End | None]((None, None)), []
    if start_on:
        domain[start_on[0]], ends[start_on[0]] = x, start_on[1]
        if domain[0] == domain[1]:
            raise _BadStart(start_on[1])
    lines = {}
    for setting, tree in (("sigma", terms.sigma), ("drift", terms.drift)):  # b need not be defined beyond an end of σ
        sides: list[Branches] = []
        for side, direction in enumerate((-1, 1)):
            with terms.argument(setting, direction).blaming():
                found = follow(
                    tree, graph, terms.parameters, x, direction, domain[side], setting == "sigma", bool(start_on)
                )
            is_nearer = found.fault and not coincide(found.fault.place, domain[side])
            if found.fault and (is_nearer or not ends[side]):
                domain[side] = found.fault.place if is_nearer else domain[side]
                ends[side] = end = End(found.fault, terms.argument(setting, found.fault.place))
                if not found.nodes:
                    raise _BadStart(end)
            unproved += [(guard, terms.argument(setting, guard.low + guard.high)) for guard in found.unproved]
            sides.append(found)
        lines[setting] = joined(sides[0], x, sides[1])

    pieces = _cut(graph, lines["drift"], lines["sigma"], list(terms.skews), *domain)
    candidates = (threshold_between(left, right, terms.skews.get(left.high, 0.0)) for left, right in pairwise(pieces))
    thresholds = tuple(threshold for threshold in candidates if threshold)
    edges = [piece.low for piece in pieces] + [domain[1]]
    sigmas = {piece.constant_sigma for piece in pieces}
    below, above = (_edge_of_domain(side, pieces[-side], ends[side], terms.walls[side]) for side in (0, 1))
    return Coefficients(
        terms=terms,
        b=Piecewise(edges, [piece.b for piece in pieces]),
        sigma=Piecewise(edges, [piece.sigma for piece in pieces]),
        domain=(domain[0], domain[1]),
        boundaries=(below[0], above[0]),
        ends=(below[1], above[1]),
        constant_sigma=sigmas.pop() if len(sigmas) == 1 else None,
        thresholds=thresholds,
        two_valued=None if any(below + above) or unproved else _two_valued(pieces, thresholds),
        unproved=tuple(unproved),
        _pieces=pieces,
    )


def _edge_of_domain(
    side: int, piece: Piece, end: End | None, wall: Boundary | None
) -> tuple[Boundary | None, End | None]:
    """Return the boundary on one side, or else the fault that paths must keep away from, if there is either."""
    if not end:
        return wall, None
    place = (piece.low, piece.high)[side]
    nearby = place + abs(place) * np.array([[-2e-14], [2e-14]])
    if end.setting == "sigma" and -math.inf < enclose(piece.sigma, *nearby)[0].low[0] <= 0:
        # A zero at the start was seen only from outside, perhaps as a root of a negative number.
        end = end._replace(fault=Fault(place, POSITIVE))
    vanishes = end.fault.rule == POSITIVE
    wall = wall if wall and wall.place == place else None
    if not vanishes and np.isfinite(piece.c(np.array([place]))[0]):
        return None, end
    try:
        bessel = bessel_end(piece, place, SIDES[side])
    except Refusal as refusal:
        return None, end._replace(cause=str(refusal) * vanishes)
    # At a jump of σ to 0, or at a pole that paths reach, the equation does not say what they do next.
    is_settled = bessel.power > 0 if vanishes else bessel.dimension >= 2 or wall
    return (Boundary(SIDES[side], place, kind_of_end(bessel, wall), bessel), None) if is_settled else (None, end)


_Branching = tuple[list[float], list[int]]  # cuts, and the nodes between them


def _cut(
    graph: Graph, b: _Branching, sigma: _Branching, skewed: list[float], low: float, high: float
) -> tuple[Piece, ...]:
    edges = [low, high]
    for place in skewed + sigma[0] + b[0]:
        if low < place < high and not any(coincide(place, edge) for edge in edges):
            edges.append(place)
    kinds: dict[tuple[int, int], Piece] = {}
    pieces = []
    for start, end in pairwise(sorted(edges)):
        inside = start / 2 + end / 2 if math.isfinite(start) or math.isfinite(end) else 0.0
        pair = b[1][bisect_left(b[0], inside)], sigma[1][bisect_left(sigma[0], inside)]
        if pair not in kinds:
            kinds[pair] = Piece.of(graph, *pair)
        pieces.append(replace(kinds[pair], low=start, high=end))
    return tuple(pieces)


def _two_valued(pieces: tuple[Piece, ...], thresholds: tuple[Threshold, ...]) -> TwoValuedForm | None:
    levels = [(piece.constant_b, piece.constant_sigma) for piece in pieces]
    constants = [(b, sigma) for b, sigma in levels if b is not None and sigma is not None]
    if len(thresholds) > 1 or len(constants) < len(pieces):
        return None
    if not thresholds:
        b, sigma = constants[0]
        return TwoValuedForm(0.0, b, b, sigma, sigma)
    (at,) = thresholds
    return TwoValuedForm(at.place, at.b_right, at.b_left, at.sigma_right, at.sigma_left, at.beta)
