"""Root isolation by interval arithmetic: no zero of a smooth function is missed, however narrow its feature.

A search goes in one direction, up (1) or down (−1). Places are multiplied by it, so that ahead is always up.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.formula.evaluation.graph import Graph, differentiate
from core.formula.evaluation.intervals import enclose_tightly, split
from core.formula.evaluation.program import POINTS, Effort, Program
from core.formula.parsing.limits import MAX_CUTS

_ROUNDS = {True: 24, False: 80}  # of a search for a fault, which can be taken up again later, and for jumps
_BATCH = 64  # cells split at a time. Few, so that the search dives to the nearest zeros
_CELLS = 1024  # that they are split into
_WIDEST_ZERO = 1e-4  # relative. Where rounding hides the sign for longer, it counts as unknown
_OFFSETS = np.append(0.0, 2.0 ** np.arange(-2, 160, 2.5))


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
        self._charts: dict[tuple[int, bool], SignChart] = {}
        self._efforts = {True: Effort(8), False: Effort(25)}

    def sign_ahead(self, node: int, here: float, end: float, touches: bool) -> SignAhead:
        """With `touches` every zero counts, even one at `here`. Without, only a change of sign ahead."""
        graph = self.graph
        if line := graph.as_line(node):
            return self._along_line(node, *line, here, touches)
        # Factors have exact zeros, and keep their sign where a product underflows.
        operation, operands, exponent = graph.steps[node]
        if operation in ("exp", "logistic"):
            return SignAhead(1)
        if operation in ("tanh", "atan", "log"):
            inner = graph.subtract(operands[0], graph.one) if operation == "log" else operands[0]
            return self.sign_ahead(inner, here, end, touches)
        if operation in ("abs", "power"):
            is_odd = exponent is not None and exponent % 2 == 1
            if not is_odd and (not touches or (exponent or 0) < 0):
                return SignAhead(1)
            base = self.sign_ahead(operands[0], here, end, touches)
            return base if is_odd else base._replace(sign=abs(base.sign))
        if operation == "multiply":
            first, second = (self.sign_ahead(factor, here, end, touches) for factor in operands)
            return SignAhead(first.sign * second.sign, min(first.zero, second.zero), min(first.known, second.known))
        return self._from_chart(node, here, end, touches)

    def _along_line(self, node: int, slope: float, level: float, size: float, here: float, touches: bool) -> SignAhead:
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
            return SignAhead(beyond, here if touches else math.inf)
        return SignAhead(-beyond, zero) if zero > here else SignAhead(beyond)

    def _from_chart(self, node: int, here: float, end: float, touches: bool) -> SignAhead:
        found = self._charts.get((node, touches))
        if found is None or found.known <= here or coincide(found.known, here):
            program = self.graph.program(node, differentiate(self.graph, node))
            found = sign_chart(program, self.direction, here, end, touches, _ROUNDS[touches], self._efforts[touches])
            self._charts[node, touches] = found
        passed = 0 if touches else bisect_right(found.zeros, here + 2e-14 * abs(here))
        if passed < len(found.zeros):
            return SignAhead(found.signs[passed], found.zeros[passed])
        return SignAhead(found.signs[passed], known=found.known)


def sign_chart(
    program: Program, direction: int, start: float, end: float, touches: bool, rounds: int, effort: Effort
) -> SignChart:
    """SignChart the first output of `program`, whose second is its slope.

    With `touches` the chart stops at the first zero of any kind. Without, it lists the changes of sign.
    """
    unit = min(max(abs(start), 1e-9), 1.0) if start else 1.0
    edges = start + max(abs(start) / 64, unit) * _OFFSETS
    edges = np.append(edges[edges < end], end)
    pending = edges[:-1], edges[1:]
    settled = np.empty((3, 0))  # rows: the near end, the far end, and the sign, with 0 for "may be 0"
    found = SignChart([], [0], start)
    for _ in range(rounds):
        if not effort.affords(program, 2 * _CELLS):
            break
        effort.spend(program, 2 * _CELLS)
        near, far = (ends[:_BATCH] for ends in pending)
        near, far = split(near, far, min(_CELLS // near.size, 128))
        near, far = near[near < far], far[near < far]
        signs, done = _signs(program, direction, near, far, touches, unit)
        pending = np.append(near[~done], pending[0][_BATCH:]), np.append(far[~done], pending[1][_BATCH:])
        settled = _joined(np.hstack([settled, np.array([near, far, signs])[:, done]]))
        frontier = pending[0][0] if pending[0].size else math.inf
        found, complete = _read(settled[:, settled[0] < frontier], start, end, touches, unit)
        if complete or not pending[0].size:
            break
    return found if touches else found._replace(zeros=_polished(program, direction, found.zeros))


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
    value, slope = program.run(POINTS, places)
    with np.errstate(all="ignore"):
        better = (direction * (places - value / slope)).tolist()
    is_round = (roundest(zero, zero, math.nan) == zero for zero in zeros)
    return [
        old if kept or not coincide(old, new) else new for old, new, kept in zip(zeros, better, is_round, strict=True)
    ]


def _signs(
    program: Program, direction: int, near: Floats, far: Floats, touches: bool, unit: float
) -> tuple[Floats, Mask]:
    """Return the sign on each cell, and whether splitting it would tell no more."""
    ((cell, middle),) = enclose_tightly(program, *((near, far) if direction > 0 else (-far, -near)))
    above, below = (cell.low > 0, cell.high < 0) if touches else (cell.low >= 0, cell.high <= 0)
    signs = above.astype(np.float64) - below
    with np.errstate(all="ignore"):
        rounding = middle.high - middle.low
        blurred = (cell.high - cell.low <= 4 * rounding) & np.isfinite(rounding)
    return signs, (signs != 0) | blurred | (far - near <= 5e-16 * np.maximum(np.abs(near), unit))


def _joined(cells: Floats) -> Floats:
    """Sort cells, and join neighbours that have the same sign into runs."""
    near, far, signs = cells[:, np.argsort(cells[0])]
    first = np.ones(near.size, dtype=bool)
    first[1:] = (near[1:] != far[:-1]) | (signs[1:] != signs[:-1])
    return np.array([near[first], far[np.roll(first, -1)], signs[first]])


def _read(runs: Floats, start: float, end: float, touches: bool, unit: float) -> tuple[SignChart, bool]:
    """Read a sign chart off adjacent runs of cells, and tell whether the search may stop."""
    zeros: list[float] = []
    signs: list[int] = []
    known = start  # the far end of the last run with a sign
    closing = [(end, end, 0.0)] if runs.size and runs[1, -1] == end else []
    for near, far, sign in [run for run in runs.T.tolist() if run[2]] + closing:
        wide = near - known > _WIDEST_ZERO * max(abs(known), unit)
        place = known if wide or known == start else end if near == end else roundest(known, near, (known + near) / 2)
        if touches and (near > known or (signs and sign == -signs[-1])):
            return SignChart([place], [signs[-1] if signs else 0, 0], place), True
        if wide or len(zeros) > MAX_CUTS:
            return SignChart(zeros, signs or [0], known), True
        if sign and signs[-1:] != [sign]:
            zeros += [place] * bool(signs)
            signs.append(int(sign))
        known = far
    return SignChart(zeros, signs or [0], known), False
