"""Builds the table of an equation's Lamperti transform."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly
from scipy.special import expit

from core.arrays import Floats
from core.equations.coefficients import Coefficients
from core.equations.lamperti import refusals
from core.equations.lamperti.cutting import FIT_ERROR, LEBESGUE, NODES, Tolerances, Unusable, cut
from core.equations.lamperti.fit_error import fit_error
from core.equations.lamperti.interpolation import (
    NodeValues,
    antiderivative,
    at_nodes,
    held_beyond,
    interpolate,
    running_sum,
)
from core.equations.lamperti.near_ends import EndPatch, InverseTransform, PowerTransform, end_patch, split_off_bessel
from core.equations.lamperti.table import LampertiBoundary, LampertiTable, LampertiThreshold
from core.equations.pieces import Piece, TwoValuedForm
from core.equations.reach import RISK, Reach
from core.equations.sde import SDE, coefficients, reach
from core.errors import InputError
from core.formula import POINTS, Effort, Exhausted, split

_FIRST_CELLS = 32
_CROSSINGS = 1000  # of the reach by the noise. A longer T is a way to say "until paths stop", and sets no scale


class _Part(NamedTuple):
    """A piece of the equation, or the patch of one that lies next to an end."""

    piece: Piece
    low: float  # in X
    patch: EndPatch | None = None


@lru_cache(maxsize=32)
def lamperti_table(sde: SDE) -> LampertiTable:
    """Return the table that every exact sampler but the direct one works from."""
    form = coefficients(sde).two_valued
    return _two_valued(form, sde) if form else tabulate(sde, RISK)


def tabulate(sde: SDE, risk: float) -> LampertiTable:
    """Build a table in which c is frozen beyond the places that paths reach with a probability above `risk`."""
    found, reached = coefficients(sde), reach(sde, risk)
    if linear := _linear(found, reached):
        return linear
    is_confined = any(found.ends) or any(end and end.bessel for end in found.boundaries)
    has_ends = is_confined or not all(piece.constant_sigma for piece in found.pieces(reached.low, reached.high))
    tolerances, effort = Tolerances(sde.T, min(sde.T, _CROSSINGS * _width(found, reached) ** 2), has_ends), Effort(60)
    parts = _parts(found, reached, tolerances)
    try:
        values = [_values_of(part, sde.x, tolerances, effort) for part in parts]
    except Unusable as fault:
        raise refusals.flawed(found, tolerances, fault) from None
    except Exhausted:
        raise refusals.too_rough(found, reached, tolerances) from None
    return _assembled(found, reached, tolerances, parts, values)


def _two_valued(form: TwoValuedForm, sde: SDE) -> LampertiTable:
    """Build the table of a two-valued equation, which two lines hold exactly."""
    inverse: PPoly | float
    unit = math.sqrt(sde.T)  # the lines have no outer ends, so any width will do that rounding does not lose
    if form.sigma_left == form.sigma_right:
        inverse = float(form.sigma_left)
        y, start = form.place / inverse, sde.x / inverse
    else:
        y, start = 0.0, float(form.to_unit(sde.x))
        lines = [[form.sigma_left, form.sigma_right], [form.place - unit * form.sigma_left, form.place]]
        inverse = PPoly.construct_fast(np.array(lines), np.array([-unit, 0.0, unit]))
    drift = np.zeros((NODES.size, 2))
    drift[-1] = form.theta1, form.theta0
    noise = 9 * unit
    span = start + min(drift.min(), 0.0) * sde.T - noise, start + max(drift.max(), 0.0) * sde.T + noise
    jumps = form.theta0 != form.theta1 or form.unit_skew != 0
    thresholds = (LampertiThreshold(form.place, y, form.unit_skew, form.theta1, form.theta0),) * jumps
    integral = antiderivative(PPoly.construct_fast(drift, y + np.array([-unit, 0.0, unit])), 1)
    line = None if jumps else (form.theta0, 0.0)
    return LampertiTable(integral, inverse, start, span, thresholds, line=line)


def _linear(found: Coefficients, reached: Reach) -> LampertiTable | None:
    """Build the table of a drift that is typed as one line, under a constant σ. It needs no check at any T."""
    piece, *others = found.pieces(reached.low, reached.high)
    program, sigma = piece.c_and_slope, found.constant_sigma
    is_bounded = any(end and reached.holds(end.place) for end in found.boundaries)
    if others or is_bounded or not sigma or program.steps[program.outputs[1]].operation != "constant":
        return None
    intercept, per_x = (float(value) for value in program.run(POINTS, np.float64(0.0)))
    if not math.isfinite(intercept + per_x):
        return None
    y = np.unique([reached.low, found.terms.x, reached.high]) / sigma
    c, drift = intercept + per_x * sigma * y, np.zeros((NODES.size, y.size - 1))
    drift[-2], drift[-1] = per_x * sigma, c[:-1]
    integral, span = antiderivative(held_beyond(drift, y, c[0], c[-1]), 2), (float(y[0]), float(y[-1]))
    start, line = found.terms.x / sigma, (intercept, per_x * sigma)
    return LampertiTable(integral, float(sigma), start, span, (), reached.exit_probability, FIT_ERROR, line=line)


def _width(found: Coefficients, reached: Reach) -> float:
    """Estimate the width of the reach in Y, on cells that shrink towards the start and towards both edges."""
    x = found.terms.x
    edges = x + np.outer([reached.low - x, reached.high - x], expit(np.arange(-140.0, 30.0)))
    with np.errstate(all="ignore"):
        return float(np.nansum(np.abs(np.diff(edges)) / found.sigma(edges[:, 1:] / 2 + edges[:, :-1] / 2)))


def _parts(found: Coefficients, reached: Reach, tolerances: Tolerances) -> list[_Part]:
    """Tile the reach with pieces, and put a patch on each side that comes near an end of the domain."""
    x, covered, patches = found.terms.x, [reached.low, reached.high], list[EndPatch | None]((None, None))
    for side, (place, nearest, boundary) in enumerate(zip(found.domain, reached[:2], found.boundaries, strict=True)):
        gap, bessel = abs(nearest - place), boundary.bessel if boundary else None
        # The exact steps from an end that is out of reach are worth having, unless they would serve few paths.
        is_useful = bessel and gap < (1e3 * (reached.high - reached.low) if bessel.is_exact else abs(x - place) / 2)
        # Under a constant σ, Y stays X/σ unless paths get to the end.
        is_bessel = bool(bessel and (not gap or (is_useful and not (found.constant_sigma and place))))
        is_lost = 0 < gap < 1e-3 * abs(place) < math.inf and not found.constant_sigma and not (boundary and not bessel)
        if not (is_bessel or is_lost) or covered[0] == covered[1]:
            continue
        piece = found.pieces(covered[0], place)[-1] if side else found.pieces(place, covered[1])[0]
        if piece.high - piece.low > gap:
            patches[side] = end_patch(piece, place, nearest, x, tolerances, bessel if is_bessel else None)
        if patch := patches[side]:
            covered[side] = patch.far
        elif bessel and not gap:
            raise InputError(
                f"The drift or sigma varies too sharply next to the end at x = {place:.6g} to be tabulated there. "
                f"Put a wall before it, with absorb_{('below', 'above')[side]} or reflect_{('below', 'above')[side]}.",
                "sigma",
            )
    below, above = patches
    parts = [_Part(piece, piece.low) for piece in found.pieces(*covered) if piece.low < piece.high]
    if below:
        parts.insert(0, _Part(below.piece, reached.low, below))
    if above:
        parts.append(_Part(above.piece, above.far, above))
    return parts


def _values_of(part: _Part, start: float, tolerances: Tolerances, effort: Effort) -> NodeValues:
    piece, _, patch = part
    if not patch:
        edges = np.unique(np.clip([piece.low, start, piece.high], piece.low, piece.high))
        is_flat = piece.constant_b is not None and piece.constant_sigma is not None
        edges = np.append(split(edges[:-1], edges[1:], 1 if is_flat else _FIRST_CELLS)[0], piece.high)
        return at_nodes(piece, cut(piece, edges, tolerances, effort), tolerances.time)
    try:
        cells = cut(piece, patch.edges, tolerances, effort)
    except Unusable as fault:
        low, high = patch.variable.to_x(fault.low), patch.variable.to_x(fault.high)
        raise Unusable(fault.flaw, low, high) from None
    if not piece.constant_sigma:  # X must keep its relative accuracy down to the end
        sizes = np.maximum(-cells.low, cells.high)
        is_tiny = cells.high - cells.low < 1e-8 * sizes
        cells = cells._replace(x_is_straight=(sizes <= patch.linear_within) | is_tiny)
    return at_nodes(piece, cells._replace(error=cells.error + patch.error), tolerances.time)


def _assembled(
    found: Coefficients, reached: Reach, tolerances: Tolerances, parts: list[_Part], values: list[NodeValues]
) -> LampertiTable:
    nodes = NodeValues(*(np.concatenate(each, axis=-1) for each in zip(*values, strict=True)))
    firsts = np.cumsum([0] + [each.error.size for each in values]).tolist()
    y, inverse = _transform(found, parts, nodes, firsts)
    start = _edge_at(found.terms.x, parts, nodes, firsts)

    # c is tabulated on the cells from `first` to `last`, and paths go between the edges in `span`.
    kept, span, boundaries = [0, firsts[-1]], [0, firsts[-1]], list[LampertiBoundary | None]((None, None))
    patches = [_bessel_patch(parts, side) for side in (0, 1)]
    for side, (boundary, patch) in enumerate(zip(found.boundaries, patches, strict=True)):
        if boundary and (patch or reached.holds(boundary.place)):
            bessel, is_reached = None, reached.holds(boundary.place)
            if patch:
                own = parts[::-1] if side else parts
                counts = np.cumsum([each.error.size for each in (values[::-1] if side else values)])
                goes_on = len(own) > 1 and not own[1].patch and patch.far not in found.b.edges
                bessel, frozen = split_off_bessel(nodes, patch, counts[0], counts[int(goes_on)], all(patches))
                if len(parts) == 1 and not patch.has_remainder and not _is_reached(found, reached, 1 - side):
                    bessel = bessel._replace(radius=math.inf)
                kept[side] = firsts[-1] - frozen if side else frozen
                span[side] = span[side] if is_reached else kept[side]
            boundaries[side] = LampertiBoundary(boundary.place, float(y[-side]), boundary.kind, bessel, is_reached)

    cells = {part.low: first for part, first in zip(parts[1:], firsts[1:], strict=False)}
    inside = [(at, cells[at.place]) for at in found.thresholds if at.place in cells]
    thresholds = tuple(
        LampertiThreshold(at.place, float(y[cell]), at.unit_skew, float(nodes.c[-1, cell - 1]), float(nodes.c[0, cell]))
        for at, cell in inside
    )
    first, last = kept
    climbs, c, is_straight = nodes.climbs[:, first:last], nodes.c[:, first:last], nodes.c_is_straight[first:last]
    edges = y[first : last + 1]
    drift = held_beyond(interpolate(climbs, c, is_straight), edges, c[0, 0], c[-1, -1])
    table = LampertiTable(
        antiderivative(drift, min(max(start, first), last) - first + 1),
        inverse,
        float(y[start]),
        (float(y[span[0]]), float(y[span[1]])),
        thresholds,
        reached.exit_probability,
        boundaries=(boundaries[0], boundaries[1]),
    )
    errors = nodes.error[first:last].copy()
    errors[0], errors[-1] = nodes.error[: first + 1].max(), nodes.error[last - 1 :].max()
    if not thresholds and not any(boundaries):
        slope, at = (c[-1, -1] - c[0, 0]) / (edges[-1] - edges[0]), float(c[0, 0])
        gaps = np.abs(c - at - slope * (edges[:-1] - edges[0] + climbs)).max(axis=0)
        if gaps.max() <= max(tolerances.c / 2, 2.0**-46 * np.abs(c).max()):
            table, errors = replace(table, line=(at - float(slope * edges[0]), float(slope))), errors + LEBESGUE * gaps
    return replace(table, fit_error=fit_error(table, edges, errors, tolerances.T))


def _is_reached(found: Coefficients, reached: Reach, side: int) -> bool:
    return bool(found.boundaries[side]) and reached.holds(found.domain[side])


def _bessel_patch(parts: list[_Part], side: int) -> EndPatch | None:
    patch = parts[-side].patch
    return patch if patch and patch.bessel and (patch.variable.step < 0) == side else None


def _edge_at(x: float, parts: list[_Part], nodes: NodeValues, firsts: list[int]) -> int:
    """Find the number of the edge that lies at x."""
    index = max(int(np.searchsorted([part.low for part in parts], x, side="right")) - 1, 0)
    if patch := parts[index].patch:
        x = math.copysign(patch.variable.size_at(x), patch.variable.step)
    return firsts[index] + int(np.searchsorted(nodes.x[0, firsts[index] : firsts[index + 1]], x))


def _transform(
    found: Coefficients, parts: list[_Part], nodes: NodeValues, firsts: list[int]
) -> tuple[Floats, Callable[[Floats], Floats] | float]:
    """Return Y at the edges of the cells, and the way back to X."""
    x = np.append(nodes.x[0], nodes.x[-1, -1])
    patched = [(part.patch, index) for index, part in enumerate(parts) if part.patch]
    if found.constant_sigma and not any(patch.variable.place for patch, _ in patched):
        for patch, index in patched:
            own = slice(firsts[index], firsts[index + 1] + (index == len(parts) - 1))
            x[own] = patch.variable.to_x(x[own])
        return x / found.constant_sigma, float(found.constant_sigma)
    if len(parts) == 1 and patched and patched[0][0].bessel and (slope := parts[0].piece.constant_sigma):
        y = x / slope
        return y, PowerTransform(patched[0][0].variable, slope, (float(y[0]), float(y[-1])))
    # Floats are densest near 0. Put that at the singular end where X is finest too, or else at the finer cells.
    ends = [abs(end.variable.place) if (end := _bessel_patch(parts, side)) else math.inf for side in (0, 1)]
    is_below = (ends[0], nodes.climbs[-1, 0]) <= (ends[1], nodes.climbs[-1, -1])
    y = running_sum(nodes.climbs[-1], 0 if is_below else firsts[-1])
    polynomials = held_beyond(interpolate(nodes.climbs, nodes.x, nodes.x_is_straight), y, x[0], x[-1])
    variables = []
    for patch, index in patched:
        is_lower = patch.variable.step > 0
        edge = math.copysign(math.inf, patch.variable.step) if len(parts) == 1 else y[firsts[index + is_lower]]
        variables.append((patch.variable, float(edge)))
    return y, InverseTransform(polynomials, tuple(variables))
