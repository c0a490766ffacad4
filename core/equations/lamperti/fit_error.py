"""Bounds how far the errors of a table's polynomials move the law, weighing each by the time that paths spend there.

By Girsanov's theorem and Pinsker's inequality, a drift that is off by e moves the law by at most ½·√(E ∫ e(Y)² dt).
The expected time per unit of length at y, up to T, is at most exp(λT) times the resolvent density, for any λ > 0:

    E exp(−λ·(the time of first meeting y)) · 2/(ψ₊′/ψ₊ − ψ₋′/ψ₋)(y),

where ψ₊ and ψ₋ are the rising and the falling solution of ½ψ″ + cψ′ = λψ.
"""

import math

import numpy as np

from core.arrays import Floats
from core.equations.lamperti.cutting import FIT_ERROR
from core.equations.lamperti.table import LampertiBoundary, LampertiTable
from core.equations.passage import growth_and_slope

_RATES = np.geomspace(0.5, 256, 10)  # the values of λT that are tried
_GROUPS = 512  # of cells, at most
_NEGLECTED = np.append(0.0, np.geomspace(1e-15, 1e-7, 9))[:, None]


def fit_error(table: LampertiTable, edges: Floats, errors: Floats, T: float) -> float:
    """Bound the total variation distance, given a bound on the error of c on each cell between `edges`.

    The first and the last bound must also hold for the remainder between that cell and a singular end.
    """
    costs = errors * (math.sqrt(T) / 2)
    if costs.max() <= FIT_ERROR:
        return FIT_ERROR
    start = int(np.searchsorted(edges, np.clip(table.start, edges[0], edges[-1])))
    at_thresholds = np.searchsorted(edges, [threshold.y for threshold in table.thresholds])
    cuts = np.unique([*range(0, errors.size, errors.size // _GROUPS + 1), *at_thresholds, start, errors.size])
    ranges, widths, skews = table.ranges(edges[cuts]), np.diff(edges[cuts]), np.zeros(cuts.size)
    skews[cuts.searchsorted(at_thresholds)] = [threshold.beta for threshold in table.thresholds]
    below, above = table.boundaries
    rises, up_slopes = _rising(widths, ranges.c_high, skews[:-1], below, T)
    falls, down_slopes = (each[::-1] for each in _rising(widths[::-1], -ranges.c_low[::-1], -skews[:0:-1], above, T))

    # The way to each group of cells leads through those between it and the start.
    first = int(cuts.searchsorted(start))
    down, up = (np.cumsum(way, axis=0) - way for way in (falls[:first][::-1], rises[first:]))
    discounts = np.exp(_RATES - np.concatenate([down[::-1], up]))
    chances, lengths = np.minimum(discounts.min(axis=1), 1.0), np.diff(edges)
    for index, end in ((0, below), (-1, above)):
        if end and end.bessel:  # by the speed measure, which goes like d^(dimension − 1), with a margin
            lengths[index] += 4 * end.bessel.inner / (1 if end.kind == "absorbing" else min(end.bessel.dimension, 1))
    with np.errstate(all="ignore"):
        densities = np.fmin.reduce(2 * discounts / (up_slopes + down_slopes), axis=1, initial=np.inf) / T
        squares = densities * np.add.reduceat(costs**2 * lengths, cuts[:-1])
        squares = np.fmin(squares, chances * np.maximum.reduceat(costs, cuts[:-1]) ** 2)
    # A place that paths hardly ever get to costs no more than the chance of that, however large its error.
    bounds = np.sqrt(np.where(chances >= _NEGLECTED, squares, 0.0).sum(axis=1)) + 2 * _NEGLECTED[:, 0]
    return max(float(min(bounds.min(), costs.max())), FIT_ERROR)


def _rising(
    widths: Floats, push: Floats, skews: Floats, boundary: LampertiBoundary | None, T: float
) -> tuple[Floats, Floats]:
    """Bound from below the rise of log ψ₊ over each cell, and its slope there, above `boundary`."""
    pull = 0.0
    if boundary and boundary.kind == "absorbing" and boundary.is_reached:
        pull = 1e12 / widths.sum()  # ψ₊ is 0 at a wall, so any slope will do
        if end := boundary.bessel:  # ψ₊ goes like d^(2 − dimension), and half of that slope is safe
            pull = (2 - end.dimension) / (8 * end.inner) * math.exp(-abs(end.growth) * end.inner**2)
    # A long cell in front that pulls downwards hands over a slope between 2 and 4 times its pull.
    front = 100 / pull if 4 * pull**2 * T >= _RATES[-1] else 0.0
    widths, push, skews = np.append(front, widths), np.append(-pull, push), np.append(0.0, skews)
    rises, slopes = growth_and_slope(widths, push, np.ones(widths.size), skews, _RATES, T)
    return rises[1:], slopes[1:]
