"""b and σ around the start, however they were given: their pieces, their thresholds and their ends."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from core.equations.constants import Fixed, require_values
from core.equations.drift import Drift
from core.equations.pieces import Piece, Threshold, TwoValuedForm, threshold_between
from core.equations.sources import Source, tree_of
from core.errors import InputError
from core.formula import POSITIVE, SUBJECTS, Branches, Fault, Graph, Guard, Piecewise, blaming, coincide, follow, joined

if TYPE_CHECKING:
    from core.equations.sde import SDE


class End(NamedTuple):
    """Why the domain stops."""

    fault: Fault
    setting: str

    def __str__(self) -> str:
        return f"{SUBJECTS[self.setting]} {self.fault}"


@dataclass(frozen=True, eq=False)
class Coefficients:
    b: Piecewise  # both take the midpoint at a jump, and are NaN beyond the domain
    sigma: Piecewise
    domain: tuple[float, float]  # the stretch around the start where σ > 0 and both formulas make sense
    ends: tuple[End | None, End | None]
    constant_sigma: float | None
    thresholds: tuple[Threshold, ...]
    two_valued: TwoValuedForm | None
    unproved: tuple[tuple[Guard, str], ...]  # with the setting of each
    _pieces: tuple[Piece, ...]

    def pieces(self, low: float, high: float) -> tuple[Piece, ...]:
        """Those that tile [low, high], cut at thresholds and at changes of branch."""
        return tuple(
            replace(piece, low=max(piece.low, low), high=min(piece.high, high))
            for piece in self._pieces
            if piece.low < high and low < piece.high
        )


def coefficients(sde: "SDE") -> Coefficients:
    skews = sde.beta if isinstance(sde.beta, Mapping) else Fixed({0.0: sde.beta})
    return _coefficients(sde.drift, sde.sigma, sde.parameters, skews, sde.x)


@lru_cache(maxsize=64)
def _coefficients(
    drift: Source, sigma: Source, parameters: Mapping[str, float], skews: Mapping[float, float], x: float
) -> Coefficients:
    graph = Graph()
    trees = {"drift": tree_of(drift, "drift"), "sigma": tree_of(sigma, "sigma")}
    for setting, tree in trees.items():
        require_values(tree, parameters, setting)
    domain, ends, unproved = [-math.inf, math.inf], list[End | None]((None, None)), []
    lines = {}
    for setting in ("sigma", "drift"):  # b need not be defined beyond an end of σ
        sides: list[Branches] = []
        for side, direction in enumerate((-1, 1)):
            with blaming(setting):
                found = follow(trees[setting], graph, parameters, x, direction, domain[side], setting == "sigma")
            if found.fault and not coincide(found.fault.place, domain[side]):
                domain[side] = found.fault.place
                ends[side] = end = End(found.fault, blamed(drift, setting, found.fault.place))
                if not found.nodes:
                    raise _bad_start(end)
            unproved += [(guard, blamed(drift, setting, guard.low + guard.high)) for guard in found.unproved]
            sides.append(found)
        lines[setting] = joined(sides[0], x, sides[1])

    skews = {place: skew for place, skew in skews.items() if skew}
    pieces = _cut(graph, lines["drift"], lines["sigma"], list(skews), *domain)
    candidates = (threshold_between(left, right, skews.get(left.high, 0.0)) for left, right in pairwise(pieces))
    thresholds = tuple(threshold for threshold in candidates if threshold)
    edges = [piece.low for piece in pieces] + [domain[1]]
    sigmas = {piece.constant_sigma for piece in pieces}
    return Coefficients(
        b=Piecewise(edges, [piece.b for piece in pieces]),
        sigma=Piecewise(edges, [piece.sigma for piece in pieces]),
        domain=(domain[0], domain[1]),
        ends=(ends[0], ends[1]),
        constant_sigma=sigmas.pop() if len(sigmas) == 1 else None,
        thresholds=thresholds,
        two_valued=None if any(ends) or unproved else _two_valued(pieces, thresholds),
        unproved=tuple(unproved),
        _pieces=pieces,
    )


def blamed(drift: Source, setting: str, place: float) -> str:
    """The argument that gave a coefficient at this place."""
    return ("right" if place > 0 else "left") if setting == "drift" and isinstance(drift, Drift) else setting


def _bad_start(end: End) -> InputError:
    if end.setting == "sigma":
        cause = f"at the start, x = {end.fault.place:.12g}"
        if end.fault.rule != POSITIVE:
            cause = f"and smooth at the start. It {end.fault}"
        return InputError(f"{SUBJECTS['sigma']} is not positive {cause}. Move x, or change sigma.", "sigma")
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
