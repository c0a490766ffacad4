"""A graded mesh of cells around the start, with interval bounds on b and σ over each cell."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices
from core.equations.coefficients import Coefficients
from core.equations.resolution import spread
from core.formula import FARTHEST, Interval, Program, enclose_tightly, split

_PER_OCTAVE = 4
_FINEST_OCTAVE = 60  # below σ·√T, at which cells may begin
_ROUNDING = 4e-15  # the least relative distance of an edge from an end
_MOST_PARTS = 32
_MOST_NEW_CELLS = 4096  # on a side, in a pass
_VARIATION = 0.015  # of b and σ across a cell, which is about what the reach loses by it


class CoefficientBounds(NamedTuple):
    """Bounds on b and σ over each cell between two neighbouring edges."""

    edges: Floats
    b: Interval
    sigma: Interval

    @classmethod
    def between(cls, edges: Floats, found: Coefficients) -> "CoefficientBounds":
        """Enclose b and σ by interval arithmetic. `edges` must include every cut that lies among them."""
        owned: dict[Program, list[Indices]] = {}
        for piece in found.pieces(edges[0], edges[-1]):
            owned.setdefault(piece.b_and_sigma, []).append(np.arange(*np.searchsorted(edges, (piece.low, piece.high))))
        bounds = np.empty((4, edges.size - 1))
        for program, ranges in owned.items():
            chosen = np.concatenate(ranges)
            b, sigma = enclose_tightly(program, edges[chosen], edges[chosen + 1])
            bounds[:, chosen] = *b.cell, *sigma.cell
        return cls(edges, Interval(bounds[0], bounds[1]), Interval(np.maximum(bounds[2], 0.0), bounds[3]))

    @classmethod
    def sampled(cls, edges: Floats, found: Coefficients) -> "CoefficientBounds":
        """Take the values at the middles for bounds. They prove nothing, but tell why a proof failed."""
        b, sigma = (function(edges[:-1] / 2 + edges[1:] / 2) for function in (found.b, found.sigma))
        return cls(edges, Interval(b, b), Interval(sigma, sigma))

    def drift_over_variance(self) -> Interval:
        """Return bounds on b/σ²."""
        (least, most), (sigma_min, sigma_max) = self.b, self.sigma
        with np.errstate(all="ignore"):
            under_least, under_most = (
                np.where(least < 0, sigma_min, sigma_max),
                np.where(most > 0, sigma_min, sigma_max),
            )
            return Interval(least / under_least / under_least, most / under_most / under_most)

    def parts_wanted(self, T: float) -> Floats:
        """Return the number of parts into which each cell should be split, for b and σ to vary little on each part."""
        (least, most), (sigma_min, sigma_max) = self.b, self.sigma
        with np.errstate(all="ignore"):
            drift = (most - least) / (np.maximum(np.maximum(least, -most), 0.0) + 8 * sigma_min / math.sqrt(T))
            return np.fmin(np.maximum(drift, np.log(sigma_max / sigma_min)) / _VARIATION, np.inf)

    def is_rough(self, T: float) -> bool:
        """Tell whether the bounds are wide on thousands of cells, and not only next to a pole."""
        return int(np.count_nonzero(self.parts_wanted(T) > 8)) > 1000


def graded_edges(found: Coefficients, side: int, T: float, octaves: int, nearest: float) -> Floats:
    """Return edges from the start outwards, whose cells grow with the distance and shrink again near a finite end.

    They stop short of the end by at least the share `nearest` of the way.
    """
    x, end, direction = found.terms.x, found.domain[side], (-1, 1)[side]
    room = abs(end - x) if math.isfinite(end) else FARTHEST - abs(x)
    steps = 2.0 ** (np.arange(-_FINEST_OCTAVE * _PER_OCTAVE, octaves * _PER_OCTAVE) / _PER_OCTAVE)
    offsets = min(spread(found, T), room / 4) * steps
    # A drift that pulls paths back holds them far closer than σ·√T, so cells begin at its own length if that is less.
    probes = offsets[: (_FINEST_OCTAVE - 3) * _PER_OCTAVE + 1]
    places = x + direction * probes
    with np.errstate(all="ignore"):
        b = found.b(places)
        is_felt = np.maximum(np.abs(b - found.b(x)), -direction * b / 8) * probes > found.sigma(places) ** 2
    is_felt[-1] = True
    edges = x + direction * offsets[is_felt.argmax() : offsets.searchsorted(room / 2)]
    if offsets[-1] < room / 2 or math.isinf(end):
        return edges
    gaps = room / 2 / steps[steps >= 1]
    return np.append(edges, end - direction * gaps[gaps > max(nearest * room, _ROUNDING * abs(end), 1e-200)])


def affordable_parts(wanted: Floats, fewest: int) -> Indices:
    """Share out parts among the cells of one side, nearest first. If too many are wanted, the worst get them."""
    for thrift in 2 ** np.arange(7):
        parts = np.ceil(np.clip(wanted / thrift, fewest, max(fewest, _MOST_PARTS))).astype(np.intp)
        parts[-3:] = np.maximum(parts[-3:], 16)  # where the edge will fall
        beyond_means = np.cumsum(parts - 1) > _MOST_NEW_CELLS
        if not beyond_means.any():
            break
    return np.where(beyond_means, 1, parts)


def subdivided(edges: Floats, parts: Indices) -> Floats:
    """Return the edges after each cell is cut into its number of equal parts."""
    return np.unique(np.append(split(edges[:-1], edges[1:], parts)[0], edges[-1]))
