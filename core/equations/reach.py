"""The reach: an interval that paths leave before T with a proved, tiny probability."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.equations.boundaries import SIDES, Boundary
from core.equations.cells import CoefficientBounds, affordable_parts, graded_edges, subdivided
from core.equations.coefficients import Coefficients, End
from core.equations.passage import log_chances
from core.errors import InputError
from core.formula import FARTHEST, POSITIVE, Effort

RISK = 4e-13
MOST_RISK = 1e-8  # where paths come within rounding of an end that they never reach
_RATES = np.geomspace(0.25, 1e9, 45)  # the values of λT that are tried
_OCTAVES = (9, 40, 330)  # how far the first cells go, in turn
_PASSES = 4  # after the first
_MOST_WORK = 4e6  # steps of the formulas × cells, in a later pass
_CELLS = 400  # at least, in the second pass
_NEAREST_WALL, _NEAREST_END = 0.01, 1e-9  # shares of the way. A boundary that is not ruled out by there is taken in


class Reach(NamedTuple):
    """An interval, and a bound on the chance that a path leaves it before T."""

    low: float
    high: float
    exit_probability: float

    def holds(self, place: float) -> bool:
        return self.low <= place <= self.high


class _Edge(NamedTuple):
    """A candidate for one end of the reach, with the bound on the chance of getting to it."""

    place: float  # the first that is safe, or else the last that was tried
    log_chance: float
    rate: float  # the best λT
    is_safe: bool
    is_sharp: bool  # the edge before it is nearly safe too


@lru_cache(maxsize=64)
def reach_of(found: Coefficients, T: float, risk: float) -> Reach:
    """Return the reach, or refuse an equation whose paths may get to a fault of its formulas, or to infinity."""
    x = found.terms.x
    search = _ReachSearch(found, x, T, math.log(0.45 * risk))
    edges = [search.at_boundary(side) for side in (0, 1)] if all(search.is_reached) else _edges(search, found, T)
    low, high = (edge.place for edge in edges)
    effort = Effort(30)
    for guard, argument in found.unproved:
        if fault := guard.fault(low, high, effort):
            raise _meets(found, End(fault, argument), T)
    chances = [edge.log_chance for edge in edges if edge.place not in found.domain]
    # Any larger number is a bound too, and this one cannot underflow to a claim of certainty.
    return Reach(low, high, math.fsum(math.exp(max(chance, search.target - 30)) for chance in chances))


def _edges(search: "_ReachSearch", found: Coefficients, T: float) -> list[_Edge]:
    """Find a safe edge on each side, on cells that are refined while that gains anything."""
    cells, edges = search.first_pass()
    for done in range(_PASSES):
        for side, (edge, boundary) in enumerate(zip(edges, found.boundaries, strict=True)):
            if search.will_do(edge, side):
                continue
            # The cells beside a singular end are many and dear to refine, and little is lost by taking it in.
            basis = CoefficientBounds.sampled(cells.edges, found) if boundary and boundary.bessel else cells
            if not search.will_do(search.edge(basis, side, _RATES, optimistic=True), side):
                if not boundary:
                    raise _escape(found, side, T)
                search.is_reached[side], edges[side] = True, search.at_boundary(side)
        finer = None if all(search.is_reached) else search.refined(cells, edges, is_first=not done)
        if finer is None:
            break
        cells, width = CoefficientBounds.between(finer, found), edges[1].place - edges[0].place
        for side, edge in enumerate(edges):
            better = search.edge(cells, side, _RATES[: _RATES.searchsorted(3 * edge.rate)])
            edges[side] = better if better.is_safe or not edge.is_safe else edge
        are_final = (edge.is_sharp if edge.is_safe else search.will_do(edge, side) for side, edge in enumerate(edges))
        if all(are_final) and edges[1].place - edges[0].place > 0.99 * width:
            break
    for side, edge in enumerate(edges):
        if not search.will_do(edge, side) and not found.boundaries[side]:
            if cells.is_rough(T) and search.edge(CoefficientBounds.sampled(cells.edges, found), side, _RATES).is_safe:
                raise InputError(
                    f"The drift and sigma vary too fast to tell where paths go before T = {T:g}. "
                    "Lower T, or use smoother formulas.",
                    "T",
                )
            raise _escape(found, side, T)
    return [edge if search.will_do(edge, side) else search.at_boundary(side) for side, edge in enumerate(edges)]


def _is_plainly_reached(found: Coefficients, boundary: Boundary, T: float) -> bool:
    """Tell from a few values that a search would not rule the boundary out. To take it in is never wrong."""
    x = found.terms.x
    dimension = boundary.bessel.dimension if boundary.bessel else 1.0
    if boundary.place == x or dimension > 3:
        return boundary.place == x
    step = (boundary.place - x) / 16
    places = x + step * np.arange(0.5, 16)
    sigma = found.sigma(places)
    with np.errstate(all="ignore"):
        distance, headwind = np.sum(abs(step) / sigma), np.max(-np.sign(step) * found.b(places) / sigma, initial=0.0)
        time = min(T, distance / headwind)
        return bool((distance + headwind * time) ** 2 < (40 if dimension < 2 else 20) * time)  # −2·log(chance)


class _ReachSearch:
    """The search for both ends of the reach. Side 0 is below the start, and is the mirror image of side 1."""

    def __init__(self, found: Coefficients, x: float, T: float, target: float) -> None:
        self._found, self._x, self._T, self.target = found, x, T, target
        self._steps = max(len(piece.b_and_sigma.steps) for piece in found.pieces(*found.domain))
        self._cuts = np.array(found.b.edges[1:-1])
        self.is_reached = [bool(each and _is_plainly_reached(found, each, T)) for each in found.boundaries]

    def at_boundary(self, side: int) -> _Edge:
        """Return the edge at that side's boundary, which no path passes."""
        return _Edge(self._found.domain[side], -math.inf, math.inf, True, True)

    def will_do(self, edge: _Edge, side: int) -> bool:
        """Tell whether an edge is safe, or as nearly so as rounding lets it be beside an end that no path reaches."""
        return edge.is_safe or (edge.log_chance < math.log(MOST_RISK / 2) and _is_infinitely_far(self._found, side))

    def first_pass(self) -> tuple[CoefficientBounds, list[_Edge]]:
        """Extend coarse cells outwards, until each side has a safe edge or has come to its end."""
        found, x = self._found, self._x
        nearest = [0.0 if not each else _NEAREST_END if each.bessel else _NEAREST_WALL for each in found.boundaries]
        is_safe, sides = [False, False], [np.empty(0), np.empty(0)]
        for octaves in _OCTAVES:
            for side, end in enumerate(found.domain):
                if not is_safe[side] and end != x:
                    sides[side] = graded_edges(found, side, self._T, octaves, nearest[side])
            places = np.concatenate([*sides, [x]])
            inside = (places.min() < self._cuts) & (self._cuts < places.max())
            cells = CoefficientBounds.between(np.union1d(places, self._cuts[inside]), found)
            edges = [self.edge(cells, side, _RATES) for side in (0, 1)]
            is_safe = [edge.is_safe for edge in edges]
            is_near = [
                abs(edge.place - end) < 2 * nearest[side] * abs(x - end)
                for side, (edge, end) in enumerate(zip(edges, found.domain, strict=True))
            ]
            if all(np.logical_or(is_safe, is_near)):
                break
        return cells, edges

    def edge(self, cells: CoefficientBounds, side: int, rates: Floats, optimistic: bool = False) -> _Edge:
        """Return the nearest safe edge on one side.

        `optimistic` takes the other end of every bound, to tell whether finer cells could help.
        """
        if self.is_reached[side]:
            return self.at_boundary(side)
        places, skews = cells.edges, np.zeros(cells.edges.size)
        for threshold in self._found.thresholds:
            if threshold.beta and places[0] <= threshold.place <= places[-1]:
                skews[places.searchsorted(threshold.place)] = threshold.beta
        push, sigma = cells.drift_over_variance()[side != optimistic], cells.sigma[not optimistic]
        if optimistic:
            sigma = np.fmax(sigma, 1e-3 * np.fmin(cells.sigma.high, self._found.sigma(places[1:])))
        if side == 0:
            places, push, sigma, skews = places[::-1], -push[::-1], sigma[::-1], -skews[::-1]
        first = int(np.argmax(places == self._x))
        if first == places.size - 1:
            return _Edge(self._x, 0.0, math.inf, False, False)
        chances = log_chances(np.abs(np.diff(places)), push, sigma, skews[:-1], first, rates, self._T)
        least, places = chances.min(axis=1), places[first + 1 :]
        safe = np.flatnonzero((least < self.target) & ~np.isin(places, self._cuts))
        if not safe.size:
            rate = rates[chances[-1].argmin()] * 2 if least[-1] < -5 else math.inf
            return _Edge(float(places[-1]), float(least[-1]), float(rate), False, False)
        at = safe[0]
        is_sharp = at > 0 and least[at - 1] - least[at] < 2
        return _Edge(float(places[at]), float(least[at]), float(rates[chances[at].argmin()]), True, is_sharp)

    def refined(self, cells: CoefficientBounds, edges: list[_Edge], is_first: bool) -> Floats | None:
        """Return finer cells between the two edges, unless they would gain little or cost too much."""
        low, high = cells.edges.searchsorted([edge.place for edge in edges])
        # One more cell on each side, since dropping the far ones weakens the bound a little.
        low, high = max(low - 1, 0), min(high + 1, cells.edges.size - 1)
        places, wanted = cells.edges[low : high + 1], cells.parts_wanted(self._T)[low:high]
        if not wanted.size or (not is_first and all(edge.is_sharp for edge in edges) and wanted.max() <= 4):
            return None
        start, fewest = places.searchsorted(self._x), math.ceil(_CELLS / wanted.size)
        parts = np.append(
            affordable_parts(wanted[:start][::-1], fewest)[::-1], affordable_parts(wanted[start:], fewest)
        )
        return subdivided(places, parts) if is_first or self._steps * parts.sum() <= _MOST_WORK else None


def _is_infinitely_far(found: Coefficients, side: int) -> bool:
    """Tell whether σ vanishes at that end at least like the distance from it, so that noise alone never gets there."""
    end = found.domain[side]
    if not found.ends[side]:
        return False
    near, nearer = found.sigma(end + (found.terms.x - end) * np.array([2e-6, 1e-6]))
    return bool(near > 1.99 * nearer)


def _escape(found: Coefficients, side: int, T: float) -> InputError:
    if end := found.ends[side]:
        return _meets(found, end, T)
    return InputError(
        f"Paths may run beyond x = {FARTHEST if side else -FARTHEST:g} before T = {T:g}, or explode. "
        f"Lower T, weaken the drift or sigma far out, or stop paths at a wall with absorb_{SIDES[side]}.",
        "T",
    )


def _meets(found: Coefficients, end: End, T: float) -> InputError:
    """Refuse an end that paths get to, and name a wall that keeps them from it."""
    x, place = found.terms.x, end.fault.place
    wall = place
    if end.fault.rule != POSITIVE or end.cause or float(f"{place:.6g}") != place:  # else σ only jumps to 0 there
        wall = round(place + (x - place) / 50, 2 - math.floor(math.log10(abs(x - place) or 1.0)))
    side = SIDES[place > x]
    what = f"{end}. Paths from x = {x:.12g} can reach that place, or come too near it, before T = {T:g}"
    if _is_infinitely_far(found, place > x):
        what = (
            f"{end._replace(cause='')}. The noise cannot carry paths there, but from x = {x:.12g} they may come "
            f"within rounding of it before T = {T:g}: that chance cannot be kept below {MOST_RISK:g}"
        )
    return InputError(
        f"{what}. A wall would make it work: absorb_{side} = {wall:.15g}, or reflect_{side}. "
        "Or start further from it, or lower T.",
        end.setting,
    )
