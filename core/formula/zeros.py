"""Where a smooth function is 0, by interval arithmetic: no zero is missed, however narrow its feature."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.formula.effort import Effort
from core.formula.intervals import enclose_tightly, split
from core.formula.limits import MAX_CUTS
from core.formula.program import POINTS, Program

_BATCH = 64  # cells split at a time. Few, so that the search dives to the nearest zeros
_CELLS = 1024  # that they are split into
_WIDEST_ZERO = 1e-4  # relative. Where rounding hides the sign for longer, it counts as unknown
_OFFSETS = np.append(0.0, 2.0 ** np.arange(-2, 160, 2.5))


class Chart(NamedTuple):
    """The sign of a function from a start on. Places are multiplied by the direction, so they increase."""

    zeros: list[float]
    signs: list[int]  # before each zero, and after the last
    known: float  # nothing is claimed beyond this place


def chart(
    program: Program, direction: int, start: float, end: float, touches: bool, rounds: int, effort: Effort
) -> Chart:
    """Chart the first output of `program`, whose second is its slope.

    With `touches` the chart stops at the first zero of any kind. Without, it lists the changes of sign.
    """
    unit = min(max(abs(start), 1e-9), 1.0) if start else 1.0
    edges = start + max(abs(start) / 64, unit) * _OFFSETS
    edges = np.append(edges[edges < end], end)
    pending = edges[:-1], edges[1:]
    settled = np.empty((3, 0))  # rows: the near end, the far end, and the sign, with 0 for "may be 0"
    found = Chart([], [0], start)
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
    """The number with the fewest digits in [low, high], if one has at most 12."""
    if low <= 0 <= high:
        return 0.0
    candidates = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(12))
    return next((candidate for candidate in candidates if low <= candidate <= high), fallback)


def coincide(first: float, second: float) -> bool:
    """Whether two places differ by rounding alone."""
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
    """The sign on each cell, and whether splitting it would tell no more."""
    ((cell, middle),) = enclose_tightly(program, *((near, far) if direction > 0 else (-far, -near)))
    above, below = (cell.low > 0, cell.high < 0) if touches else (cell.low >= 0, cell.high <= 0)
    signs = above.astype(np.float64) - below
    with np.errstate(all="ignore"):
        rounding = middle.high - middle.low
        blurred = (cell.high - cell.low <= 4 * rounding) & np.isfinite(rounding)
    return signs, (signs != 0) | blurred | (far - near <= 5e-16 * np.maximum(np.abs(near), unit))


def _joined(cells: Floats) -> Floats:
    """In order, with neighbours of one sign made one."""
    near, far, signs = cells[:, np.argsort(cells[0])]
    first = np.ones(near.size, dtype=bool)
    first[1:] = (near[1:] != far[:-1]) | (signs[1:] != signs[:-1])
    return np.array([near[first], far[np.roll(first, -1)], signs[first]])


def _read(runs: Floats, start: float, end: float, touches: bool, unit: float) -> tuple[Chart, bool]:
    """The chart of adjacent runs, and whether it is all that is wanted."""
    zeros: list[float] = []
    signs: list[int] = []
    known = start  # the far end of the last run with a sign
    closing = [(end, end, 0.0)] if runs.size and runs[1, -1] == end else []
    for near, far, sign in [run for run in runs.T.tolist() if run[2]] + closing:
        wide = near - known > _WIDEST_ZERO * max(abs(known), unit)
        place = known if wide or known == start else end if near == end else roundest(known, near, (known + near) / 2)
        if touches and (near > known or (signs and sign == -signs[-1])):
            return Chart([place], [signs[-1] if signs else 0, 0], place), True
        if wide or len(zeros) > MAX_CUTS:
            return Chart(zeros, signs or [0], known), True
        if sign and signs[-1:] != [sign]:
            zeros += [place] * bool(signs)
            signs.append(int(sign))
        known = far
    return Chart(zeros, signs or [0], known), False
