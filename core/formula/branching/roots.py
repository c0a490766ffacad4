"""Root isolation by interval arithmetic: no zero of a smooth function is missed, however narrow its feature.

A search goes in one direction, up (1) or down (−1). Places are multiplied by it, so that ahead is always up.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.formula.evaluation.enclosures import enclose_tightly, split
from core.formula.evaluation.graph import Graph, differentiate
from core.formula.evaluation.operations import OPERATIONS, POINTS
from core.formula.evaluation.program import Effort, Program
from core.formula.parsing.limits import MAX_CUTS

_BATCH = 64  # cells split at a time. Few, so that the search dives to the nearest zeros
_CELLS = 1024  # that they are split into
_MOST_STEPS = 40  # of a program to which one more derivative is added
_WIDEST_ZERO = 1e-4  # relative. Where rounding hides the sign for longer, it counts as unknown
_OFFSETS = np.append(0.0, 2.0 ** np.append(np.arange(-2, 60, 2.5), np.arange(60, 500, 10)))
# Equal parts would take a round for every seven bits on the way to 0, and any of those scales may be the user's.
_AROUND_ZERO = np.sort(np.append(0.0, np.outer((-1, 1), 2.0 ** np.arange(-250, 250, 10))))
_FINEST = 2.0**-250


class Search(NamedTuple):
    """What a search looks for, and how hard."""

    touches: bool  # it stops at the first zero of any kind. Otherwise it lists the changes of sign
    rounds: int
    millions: float  # of effort, for all such searches in one direction
    most_zeros: int = MAX_CUTS
    skips_start: bool = False  # a zero at the start itself does not count
    is_optional: bool = False  # it is made once, and either sign will do wherever rounding hides the true one


ZEROS = Search(touches=True, rounds=24, millions=8)  # short, since a Guard can take it up again
ZEROS_BEYOND = ZEROS._replace(skips_start=True)
SIGN_CHANGES = Search(touches=False, rounds=80, millions=25)
KINKS = Search(touches=False, rounds=80, millions=4, most_zeros=5, is_optional=True)


class SignChart(NamedTuple):
    """The zeros of a function from a start on, and its sign between them."""

    zeros: list[float]
    signs: list[int]  # before each zero, and after the last
    known: float  # nothing is claimed beyond this place


class SignAhead(NamedTuple):
    """The sign of a function just ahead of a place, and how far it lasts."""

    sign: int
    zero: float = math.inf  # the next place where it is 0
    known: float = math.inf  # nothing is claimed beyond this place


class RootIsolator:
    """Finds the zeros of a graph's nodes in one direction: lines by solving, products by factor, others by search."""

    def __init__(self, graph: Graph, direction: int) -> None:
        self.graph, self.direction = graph, direction
        self._charts: dict[tuple[int, Search], SignChart] = {}
        self._efforts: dict[Search, Effort] = {}

    def sign_ahead(self, node: int, here: float, end: float, search: Search) -> SignAhead:
        graph = self.graph
        # Factors have exact zeros, and keep their sign where a product underflows or overflows.
        if graph.steps[node].operation in ("add", "subtract"):
            node = graph.mantissa(node)
        if line := graph.as_line(node):
            return self._along_line(node, *line, here, search)
        operation, operands, exponent = graph.steps[node]
        if OPERATIONS[operation].sign == "positive":
            return SignAhead(1)
        if OPERATIONS[operation].sign == "of its argument" or operation == "log":
            inner = graph.subtract(operands[0], graph.one) if operation == "log" else operands[0]
            return self.sign_ahead(inner, here, end, search)
        if operation in ("abs", "power"):
            is_odd = exponent is not None and exponent % 2 == 1
            if not is_odd and (not search.touches or (exponent or 0) < 0):
                return SignAhead(1)
            base = self.sign_ahead(operands[0], here, end, search)
            return base if is_odd else base._replace(sign=abs(base.sign))
        if operation == "multiply":
            first, second = (self.sign_ahead(factor, here, end, search) for factor in operands)
            return SignAhead(first.sign * second.sign, min(first.zero, second.zero), min(first.known, second.known))
        return self._from_chart(node, here, end, search)

    def _along_line(self, node: int, slope: float, level: float, size: float, here: float, search: Search) -> SignAhead:
        if not slope:
            return SignAhead((level > 0) - (level < 0))
        zero = -level / slope
        is_typed = all(not self.graph.steps[operand].operands for operand in self.graph.steps[node].operands)
        if math.isfinite(zero) and not is_typed:  # x − 1.4 needs no rounding, but 3x − 0.9 does
            rounding = 1e-15 * size / abs(slope)
            zero = roundest(zero - rounding, zero + rounding, zero)
        zero *= self.direction
        beyond = 1 if slope * self.direction > 0 else -1
        if coincide(zero, here):
            return SignAhead(beyond, here if search.touches and not search.skips_start else math.inf)
        return SignAhead(-beyond, zero) if zero > here else SignAhead(beyond)

    def _from_chart(self, node: int, here: float, end: float, search: Search) -> SignAhead:
        found = self._charts.get((node, search))
        if found is None or found.known <= here or coincide(found.known, here):
            if found and search.is_optional:
                return SignAhead(0, known=here)
            derivatives = [node]
            for _ in range(3 if not search.touches and may_cancel(self.graph, node) else 1):
                derivatives.append(differentiate(self.graph, derivatives[-1]))
                if len(self.graph.needed_for(*derivatives)) > _MOST_STEPS:
                    break
            program = self.graph.program(*derivatives)
            effort = self._efforts.setdefault(search, Effort(search.millions))
            found = sign_chart(program, self.direction, here, end, search, effort, _length_scale(self.graph, node))
            self._charts[node, search] = found
        passed = 0 if search.touches else bisect_right(found.zeros, here + 2e-14 * abs(here))
        if passed < len(found.zeros):
            return SignAhead(found.signs[passed], found.zeros[passed])
        return SignAhead(found.signs[passed], known=found.known)


def sign_chart(
    program: Program, direction: int, start: float, end: float, search: Search, effort: Effort, length: float = 0.0
) -> SignChart:
    """Chart the sign of the first output of `program`, whose others are its derivatives.

    `length` is the scale of the function's features, if it is known.
    """
    length = length or abs(start) or 1.0
    edges = start + max(abs(start) / 64, min(abs(start), length) or length) * _OFFSETS
    edges = np.append(edges[edges < end], end)
    pending = edges[:-1], edges[1:]
    settled = np.empty((3, 0))  # rows: the near end, the far end, and the sign, with 0 for "may be 0"
    found = SignChart([], [0], start)
    for _ in range(search.rounds):
        if not effort.affords(program, 2 * _CELLS):
            break
        effort.spend(program, 2 * _CELLS)
        near, far = (ends[:_BATCH] for ends in pending)
        near, far = split(near, far, min(_CELLS // near.size, 128))
        near, far = near[near < far], far[near < far]
        signs, done = _signs(program, direction, near, far, search.touches)
        open_near, open_far = _graded_at_zero(near[~done], far[~done])
        pending = np.append(open_near, pending[0][_BATCH:]), np.append(open_far, pending[1][_BATCH:])
        settled = _joined(np.hstack([settled, np.array([near, far, signs])[:, done]]))
        frontier = pending[0][0] if pending[0].size else math.inf
        found, complete = _read(settled[:, settled[0] < frontier], start, end, search, length)
        if complete or not pending[0].size:
            break
    return found if search.touches else found._replace(zeros=_polished(program, direction, found.zeros))


def may_cancel(graph: Graph, node: int) -> bool:
    """Tell whether x meets itself in a smooth sum. Near a multiple zero of one, plain enclosures lose its sign."""
    steps = [graph.steps[needed] for needed in graph.needed_for(node) if not graph.as_line(needed)]
    sums = [step.operands for step in steps if step.operation in ("add", "subtract")]
    is_smooth = all(step.operation != "abs" for step in steps)
    return is_smooth and any(all(graph.value_of(term) is None for term in terms) for terms in sums)


def _length_scale(graph: Graph, node: int) -> float:
    """Return the shortest length that a function of a line sets, as sin(x/L) and (x + L)² do, or 0 if none does."""
    lengths = []
    for operation, operands, _ in (graph.steps[needed] for needed in graph.needed_for(node)):
        if len(operands) == 1 and (line := graph.as_line(operands[0])) and line[0]:
            lengths.append(abs((line[1] if operation == "power" else 1.0) / line[0]))
    return min(filter(None, lengths), default=0.0)


def roundest(low: float, high: float, fallback: float) -> float:
    """Return the number with the fewest digits in [low, high], if one has at most 12."""
    if low <= 0 <= high:
        return 0.0
    candidates = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(12))
    return next((candidate for candidate in candidates if low <= candidate <= high), fallback)


def coincide(first: float, second: float) -> bool:
    """Tell whether two places differ by rounding alone."""
    return math.isclose(first, second, rel_tol=2e-14)


def _polished(program: Program, direction: int, zeros: list[float]) -> list[float]:
    """A Newton step mends the last digit of those that are not round, so that sin(x) changes sign at π itself."""
    places = direction * np.array(zeros)
    value, slope, *_ = program.run(POINTS, places)
    with np.errstate(all="ignore"):
        better = (direction * (places - value / slope)).tolist()
    is_round = (roundest(zero, zero, math.nan) == zero for zero in zeros)
    return [
        old if kept or not coincide(old, new) else new for old, new, kept in zip(zeros, better, is_round, strict=True)
    ]


def _graded_at_zero(near: Floats, far: Floats) -> tuple[Floats, Floats]:
    """Cut the cells that reach 0 into parts that shrink geometrically towards it."""
    reaching = (near <= 0) & (far >= 0)
    if not reaching.any():
        return near, far
    cuts = _AROUND_ZERO[(near[reaching][0] < _AROUND_ZERO) & (far[reaching][-1] > _AROUND_ZERO)]
    cuts = np.setdiff1d(cuts, near)
    return np.sort(np.append(near, cuts)), np.sort(np.append(far, cuts))


def _signs(program: Program, direction: int, near: Floats, far: Floats, touches: bool) -> tuple[Floats, Mask]:
    """Return the sign on each cell, and whether splitting it would tell no more."""
    ((cell, middle),) = enclose_tightly(
        program, *((near, far) if direction > 0 else (-far, -near)), len(program.outputs) - 1
    )
    above, below = (cell.low > 0, cell.high < 0) if touches else (cell.low >= 0, cell.high <= 0)
    signs = above.astype(np.float64) - below
    with np.errstate(all="ignore"):
        rounding = middle.high - middle.low
        blurred = (cell.high - cell.low <= 4 * rounding) & np.isfinite(rounding)
    return signs, (signs != 0) | blurred | (far - near <= np.maximum(5e-16 * np.abs(near), _FINEST))


def _joined(cells: Floats) -> Floats:
    """Sort cells, and join neighbours that have the same sign into runs."""
    near, far, signs = cells[:, np.argsort(cells[0])]
    first = np.ones(near.size, dtype=bool)
    first[1:] = (near[1:] != far[:-1]) | (signs[1:] != signs[:-1])
    return np.array([near[first], far[np.roll(first, -1)], signs[first]])


def _read(runs: Floats, start: float, end: float, search: Search, length: float) -> tuple[SignChart, bool]:
    """Read a sign chart off adjacent runs of cells, and tell whether the search may stop."""
    zeros: list[float] = []
    signs: list[int] = []
    known = start  # the far end of the last run with a sign
    closing = [(end, end, 0.0)] if runs.size and runs[1, -1] == end else []
    for near, far, sign in [run for run in runs.T.tolist() if run[2]] + closing:
        wide = near - known > _WIDEST_ZERO * max(abs(known), length) and not search.is_optional
        place = known if wide or known == start else end if near == end else roundest(known, near, (known + near) / 2)
        is_skipped = search.skips_start and known == start and not wide
        if search.touches and not is_skipped and (near > known or (signs and sign == -signs[-1])):
            return SignChart([place], [signs[-1] if signs else 0, 0], place), True
        if wide or len(zeros) > search.most_zeros:
            return SignChart(zeros, signs or [0], known), True
        if sign and signs[-1:] != [sign]:
            zeros += [place] * bool(signs)
            signs.append(int(sign))
        known = far
    return SignChart(zeros, signs or [0], known), False
