"""From an equation to its table."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.interpolate import PPoly

from core.arrays import Floats, Mask
from core.equations.coefficients import blamed, coefficients
from core.equations.lamperti.cutting import NODES, Cut, Demands, Unusable, cut
from core.equations.lamperti.table import LampertiTable, LampertiThreshold
from core.equations.pieces import Piece, TwoValuedForm
from core.equations.reach import RISK, Reach, reach
from core.equations.sde import SDE
from core.errors import InputError
from core.formula import Effort, Exhausted

# A drift that is off by ε moves the law by at most ε√T/2, by Girsanov's theorem and Pinsker's inequality.
FIT_ERROR = 8e-14
_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(5)


@lru_cache(maxsize=32)
def lamperti_table(sde: SDE) -> LampertiTable:
    form = coefficients(sde).two_valued
    return _two_valued(form, sde) if form else tabulate(sde, RISK)


def tabulate(sde: SDE, risk: float) -> LampertiTable:
    """c is frozen beyond the places that paths reach with a probability above `risk`."""
    found, reached = coefficients(sde), reach(sde, risk)
    pieces = found.pieces(reached.low, reached.high)
    cuts = _cuts(sde, pieces, reached)
    at_nodes = zip(*map(_at_nodes, pieces, cuts), strict=True)
    x, climbs, c, c_is_straight, x_is_straight = (np.concatenate(parts, axis=-1) for parts in at_nodes)

    x_edges = np.append(x[0], reached.high)
    if found.constant_sigma:
        y = x_edges / found.constant_sigma
    else:  # floats are densest near 0, so put that at the end whose cells are finer
        y = _running_sum(climbs[-1], 0 if climbs[-1, 0] <= climbs[-1, -1] else x_edges.size - 1)
    start = int(np.searchsorted(x_edges, sde.x))
    outer = y[-1] - y[0]
    breaks = np.concatenate([[y[0] - outer], y, [y[-1] + outer]])
    drift = _with_outer_cells(_interpolate(climbs, c, c_is_straight), c[0, 0], c[-1, -1])
    inverse: PPoly | float
    if found.constant_sigma:
        inverse = float(found.constant_sigma)
    else:  # paths that leave the table stay at its ends, where σ is still positive
        inner = _interpolate(climbs, x, x_is_straight)
        inverse = PPoly.construct_fast(_with_outer_cells(inner, reached.low, reached.high), breaks)

    inside = [threshold for threshold in found.thresholds if reached.low < threshold.place < reached.high]
    cells = np.searchsorted(x_edges, [threshold.place for threshold in inside]).tolist()
    thresholds = tuple(
        LampertiThreshold(
            threshold.place, float(y[cell]), threshold.unit_skew, float(c[-1, cell - 1]), float(c[0, cell])
        )
        for threshold, cell in zip(inside, cells, strict=True)
    )
    integral, span = _integrate(drift, breaks, start + 1), (float(y[0]), float(y[-1]))
    return LampertiTable(integral, inverse, float(y[start]), span, thresholds, reached.exit_probability, FIT_ERROR)


def _two_valued(form: TwoValuedForm, sde: SDE) -> LampertiTable:
    """Two lines hold this one exactly, on the whole line."""
    inverse: PPoly | float
    if form.sigma_left == form.sigma_right:
        inverse = float(form.sigma_left)
        y, start = form.place / inverse, sde.x / inverse
    else:
        y, start = 0.0, float(form.to_unit(sde.x))
        lines = [[form.sigma_left, form.sigma_right], [form.place - form.sigma_left, form.place]]
        inverse = PPoly.construct_fast(np.array(lines), np.array([-1.0, 0.0, 1.0]))
    drift = np.zeros((NODES.size, 2))
    drift[-1] = form.theta1, form.theta0
    noise = 9 * math.sqrt(sde.T)
    span = start + min(drift.min(), 0.0) * sde.T - noise, start + max(drift.max(), 0.0) * sde.T + noise
    jumps = form.theta0 != form.theta1 or form.unit_skew != 0
    thresholds = (LampertiThreshold(form.place, y, form.unit_skew, form.theta1, form.theta0),) * jumps
    return LampertiTable(_integrate(drift, y + np.array([-1.0, 0.0, 1.0]), 1), inverse, start, span, thresholds)


def _cuts(sde: SDE, pieces: tuple[Piece, ...], reached: Reach) -> list[Cut]:
    found, effort, root = coefficients(sde), Effort(60), math.sqrt(sde.T)
    has_ends = any(found.ends) or not all(piece.constant_sigma for piece in pieces)
    demands = Demands(2 * FIT_ERROR / root, 10 * FIT_ERROR * root, has_ends)
    try:
        return [cut(piece, sde.x, demands, effort) for piece in pieces]
    except Unusable as fault:
        raise _refusal(sde, fault) from None
    except Exhausted:
        raise InputError(
            f"The drift varies too fast to be checked and tabulated from x = {reached.low:.4g} to "
            f"{reached.high:.4g}, where paths may go. Lower T, or use a smoother formula.",
            "T",
        ) from None


def _refusal(sde: SDE, fault: Unusable) -> InputError:
    """A fault that only a long run or a far start can reach is blamed on that setting."""
    place = float(fault.places[np.abs(fault.places - sde.x).argmin()])
    found = coefficients(sde)
    for at, end in zip(found.domain, found.ends, strict=True):
        if end and abs(place - at) < 1e-6 * abs(sde.x - at):
            return InputError(
                f"{end}, and paths from x = {sde.x:g} may come too near it to be followed before T = {sde.T:g}. "
                "Strengthen the drift away from it, or lower sigma or T.",
                end.setting,
            )
    if abs(place) < 20 * found.sigma(sde.x):
        setting = blamed(sde.drift, "drift", place)
        remedy = "Make the formula gentler there."
    elif abs(place - sde.x) < abs(sde.x) / 2:
        setting, remedy = "x", "Move x, or change the formula."
    else:
        setting, remedy = "T", "Lower T, or change the formula."
    subject = "The drift" if sde.sigma == 1 else "With unit noise the drift is b/σ − σ′/2, and that"
    return InputError(
        f"{subject} {fault.cause} near x = {place:.6g}, where a path from x = {sde.x:g} may go before "
        f"T = {sde.T:g}. {remedy}",
        setting,
    )


def _at_nodes(piece: Piece, cells: Cut) -> tuple[Floats, Floats, Floats, Mask, Mask]:
    """x, the rise of y from the cell's start, and c, with a row for each node. Then the cells' two marks."""
    order = np.argsort(cells.low)
    low, high = cells.low[order], cells.high[order]
    x = low + (high - low) * (NODES[:, None] + 1) / 2
    x[-1] = high
    if piece.constant_sigma:
        climbs = (x - low) / piece.constant_sigma
    else:
        half = np.diff(x, axis=0) / 2
        slowness = 1 / piece.sigma(x[:-1] + half * (_GAUSS_NODES[:, None, None] + 1))
        climbs = np.cumsum(np.vstack([0 * low, half * np.tensordot(_GAUSS_WEIGHTS, slowness, 1)]), axis=0)
    c = piece.c(x)
    return x, climbs, c, cells.c_is_straight[order] | _bends_by_rounding_alone(x, climbs, c), cells.x_is_straight[order]


def _bends_by_rounding_alone(x: Floats, climbs: Floats, c: Floats) -> Mask:
    """On the tiny cells beside a kink, a curve through such values would have a wild slope."""
    rise = c[-1] - c[0]
    bend = np.abs(c - c[0] - rise * (climbs / climbs[-1])).max(axis=0)
    return bend <= 2.0**-51 * (np.abs(c[0]) + np.abs(rise * (x[0] / (x[-1] - x[0]))))


def _interpolate(nodes: Floats, values: Floats, is_straight: Mask) -> Floats:
    """Coefficients in falling powers, through divided differences, which keep a constant exact."""
    terms = values.copy()
    with np.errstate(all="ignore"):  # the nodes of a tiny cell may coincide, and it is straight
        for order in range(1, len(nodes)):
            terms[order:] = np.diff(terms[order - 1 :], axis=0) / (nodes[order:] - nodes[:-order])
        for order in range(len(nodes) - 2, 0, -1):
            terms[order:-1] -= nodes[order] * terms[order + 1 :].copy()
    terms[1, is_straight] = ((values[-1] - values[0]) / nodes[-1])[is_straight]
    terms[2:, is_straight] = 0.0
    return terms[::-1]


def _with_outer_cells(inner: Floats, below: float, above: float) -> Floats:
    whole = np.pad(inner, ((0, 0), (1, 1)))
    whole[-1, 0], whole[-1, -1] = below, above
    return np.ascontiguousarray(whole)


def _integrate(drift: Floats, breaks: Floats, origin: int) -> PPoly:
    """C, which is 0 at break number `origin`, so that its rounding is least where paths start."""
    powers = drift / np.arange(len(drift), 0, -1)[:, None]
    widths = np.diff(breaks)
    levels = _running_sum(np.polynomial.polynomial.polyval(widths, powers[::-1], tensor=False) * widths, origin)
    return PPoly.construct_fast(np.vstack([powers, levels[:-1]]), breaks)


def _running_sum(terms: Floats, origin: int) -> Floats:
    return np.concatenate([-np.cumsum(terms[:origin][::-1])[::-1], [0.0], np.cumsum(terms[origin:])])
