"""b and σ around the start, however they were given: their pieces, their thresholds and their ends."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from core.equations.arguments import SIGMA, Argument, Fixed
from core.equations.boundaries import Boundary
from core.equations.pieces import Piece, Threshold, TwoValuedForm, threshold_between
from core.errors import InputError
from core.formula import POSITIVE, Branches, Fault, Graph, Guard, Piecewise, Tree, coincide, follow, joined


class Terms(NamedTuple):
    """An equation in the one form that the rest of the package reads. It holds no horizon."""

    drift: Tree
    sigma: Tree
    parameters: Fixed[str]  # of every name in the two formulas
    skews: Fixed[float]  # by place. None of them is 0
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

    @property
    def setting(self) -> str:
        return self.argument.setting

    def __str__(self) -> str:
        return f"{self.argument.subject} {self.fault}"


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


def coefficients(sde: Any) -> Coefficients:
    from core.equations import sde as entrance

    return entrance.coefficients(sde)


@lru_cache(maxsize=64)
def coefficients_of(terms: Terms) -> Coefficients:
    graph, x = Graph(), terms.x
    domain = [wall.place if wall else far for wall, far in zip(terms.walls, (-math.inf, math.inf), strict=True)]
    ends, unproved = list[End | None]((None, None)), []
    lines = {}
    for setting in ("sigma", "drift"):  # b need not be defined beyond an end of σ
        sides: list[Branches] = []
        for side, direction in enumerate((-1, 1)):
            if domain[side] == x:
                sides.append(Branches([], [], None, []))
                continue
            with terms.argument(setting, direction).blaming():
                found = follow(
                    getattr(terms, setting), graph, terms.parameters, x, direction, domain[side], setting == "sigma"
                )
            is_nearer = found.fault and not coincide(found.fault.place, domain[side])
            if found.fault and (is_nearer or not ends[side]):
                domain[side] = found.fault.place if is_nearer else domain[side]
                ends[side] = end = End(found.fault, terms.argument(setting, found.fault.place))
                if not found.nodes:
                    raise _bad_start(end)
            unproved += [(guard, terms.argument(setting, guard.low + guard.high)) for guard in found.unproved]
            sides.append(found)
        below, above = (
            one if one.nodes else one._replace(nodes=other.nodes[:1]) for one, other in (sides, sides[::-1])
        )
        lines[setting] = joined(below, x, above)

    pieces = _cut(graph, lines["drift"], lines["sigma"], list(terms.skews), *domain)
    candidates = (threshold_between(left, right, terms.skews.get(left.high, 0.0)) for left, right in pairwise(pieces))
    thresholds = tuple(threshold for threshold in candidates if threshold)
    edges = [piece.low for piece in pieces] + [domain[1]]
    sigmas = {piece.constant_sigma for piece in pieces}
    boundaries = [None if end else wall for wall, end in zip(terms.walls, ends, strict=True)]
    return Coefficients(
        terms=terms,
        b=Piecewise(edges, [piece.b for piece in pieces]),
        sigma=Piecewise(edges, [piece.sigma for piece in pieces]),
        domain=(domain[0], domain[1]),
        boundaries=(boundaries[0], boundaries[1]),
        ends=(ends[0], ends[1]),
        constant_sigma=sigmas.pop() if len(sigmas) == 1 else None,
        thresholds=thresholds,
        two_valued=None if any(ends) or any(boundaries) or unproved else _two_valued(pieces, thresholds),
        unproved=tuple(unproved),
        _pieces=pieces,
    )


def blamed(drift: Any, setting: str, place: float) -> str:
    return drift._arguments[int(place > 0)].setting if setting == "drift" and hasattr(drift, "_arguments") else setting


def _bad_start(end: End) -> InputError:
    if end.setting == "sigma":
        cause = f"at the start, x = {end.fault.place:.12g}"
        if end.fault.rule != POSITIVE:
            cause = f"and smooth at the start. It {end.fault}"
        return InputError(f"{SIGMA.subject} is not positive {cause}. Move x, or change sigma.", "sigma")
    return InputError(f"{end}. That is where paths start: move x, or change the formula.", end.setting)


_Line = tuple[list[float], list[int]]  # cuts, and the nodes between them


def _cut(graph: Graph, b: _Line, sigma: _Line, skewed: list[float], low: float, high: float) -> tuple[Piece, ...]:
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
