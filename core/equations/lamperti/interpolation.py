"""The values of X and c at the nodes of each cell, and the piecewise polynomials through them."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.interpolate import PPoly

from core.arrays import Floats, Mask
from core.equations.lamperti.cutting import LEBESGUE, NODES, Partition
from core.equations.pieces import Piece
from core.formula import enclose

_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(5)


class NodeValues(NamedTuple):
    """The first three have a row for each node, and all have a column for each cell."""

    x: Floats  # the piece's own variable
    climbs: Floats  # the rise of y from the cell's start
    c: Floats
    c_is_straight: Mask
    x_is_straight: Mask
    error: Floats  # ≥ the distance between the true c and its polynomial, with the formula's rounding


def at_nodes(piece: Piece, cells: Partition, T: float) -> NodeValues:
    """Evaluate a piece at the nodes of its cells."""
    low, high = cells.low, cells.high
    x = low + (high - low) * (NODES[:, None] + 1) / 2
    x[-1] = high
    if piece.constant_sigma:
        climbs = (x - low) / piece.constant_sigma
    else:
        half = np.diff(x, axis=0) / 2
        slowness = 1 / piece.sigma(x[:-1] + half * (_GAUSS_NODES[:, None, None] + 1))
        climbs = np.cumsum(np.vstack([0 * low, half * np.tensordot(_GAUSS_WEIGHTS, slowness, 1)]), axis=0)
    c, (true_c,) = piece.c(x), enclose(piece.c, x, x)
    rounding = np.maximum(true_c.high - c, c - true_c.low).max(axis=0)
    # On the tiny cells beside a kink, a curve through values that bend by rounding alone would have a wild slope.
    rise = c[-1] - c[0]
    bend = np.abs(c - c[0] - rise * (climbs / climbs[-1])).max(axis=0)
    is_straight = cells.c_is_straight | (bend <= 2.0**-51 * (np.abs(c[0]) + np.abs(rise * (low / (high - low)))))
    error = cells.error + np.where(cells.c_is_straight, rounding, LEBESGUE * (rounding + bend * is_straight))
    if not piece.constant_sigma:
        # A relative error in σ changes the pace of time by twice as much, which weighs like this error in c.
        (sigma,) = enclose(piece.sigma, x[3], x[3])
        error += (sigma.high / sigma.low - 1) * (np.abs(c[3]) + T**-0.5)
    return NodeValues(x, climbs, c, is_straight, cells.x_is_straight, error)


def interpolate(nodes: Floats, values: Floats, is_straight: Mask) -> Floats:
    """Return coefficients in falling powers, by divided differences, which keep a constant exact."""
    terms = values.copy()
    with np.errstate(all="ignore"):  # the nodes of a tiny cell may coincide, and it is straight
        for order in range(1, len(nodes)):
            terms[order:] = np.diff(terms[order - 1 :], axis=0) / (nodes[order:] - nodes[:-order])
        for order in range(len(nodes) - 2, 0, -1):
            terms[order:-1] -= nodes[order] * terms[order + 1 :].copy()
    terms[1, is_straight] = ((values[-1] - values[0]) / nodes[-1])[is_straight]
    terms[2:, is_straight] = 0.0
    return terms[::-1]


def held_beyond(inner: Floats, edges: Floats, below: float, above: float) -> PPoly:
    """Join the polynomials between `edges` to a constant on each side of them."""
    whole, width = np.zeros((len(inner), edges.size + 1)), edges[-1] - edges[0]
    whole[:, 1:-1], whole[-1, 0], whole[-1, -1] = inner, below, above
    return PPoly.construct_fast(whole, np.concatenate([[edges[0] - width], edges, [edges[-1] + width]]))


def antiderivative(drift: PPoly, origin: int) -> PPoly:
    """Integrate from break number `origin`, so that rounding is least there."""
    powers = drift.c / np.arange(len(drift.c), 0, -1)[:, None]
    widths = np.diff(drift.x)
    levels = running_sum(np.polynomial.polynomial.polyval(widths, powers[::-1], tensor=False) * widths, origin)
    return PPoly.construct_fast(np.vstack([powers, levels[:-1]]), drift.x)


def running_sum(terms: Floats, origin: int) -> Floats:
    """Return the partial sums before, between and after the terms, counted from number `origin`."""
    return np.concatenate([-np.cumsum(terms[:origin][::-1])[::-1], [0.0], np.cumsum(terms[origin:])])
