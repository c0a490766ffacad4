"""Cuts a piece of an equation into cells on which polynomials are proved to be close to c and to X(Y).

If c is analytic on a complex disc around a cell and strays at most M there, Cauchy's estimate bounds the error
of interpolating at n nodes by M·ω/qⁿ. Here ω bounds the nodes' polynomial and q is the way from the cell to the
rim, both in half-widths of the cell. Where σ varies, q shrinks by the ratio of its least value to its greatest.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.equations.pieces import Piece
from core.formula import CLEARANCES, DISCS, Disc, Effort, Exhausted, enclose, enclose_tightly, split

NODES = -np.cos(np.arange(8) * np.pi / 7)  # with both ends among them, so that c stays continuous
_NODE_POLYNOMIAL = 1 / 64
_FIRST_CELLS = 32
_MOST_PARTS = 16
_MOST_CELLS = 400_000
_EPSILON = 2.0**-52

MAX_SIZE = 1e6
# Towards an end that paths cannot reach, c grows without limit. Past this its polynomials would overflow.
MAX_SIZE_NEAR_AN_END = 1e33
MAX_SLOPE = 1e8
_MOST_ROUNDING = 1e-9


class Unusable(Exception):
    """The cause is worded to follow "The drift …"."""

    def __init__(self, cause: str, places: Floats) -> None:
        super().__init__(cause)
        self.cause, self.places = cause, places


class Demands(NamedTuple):
    c_tolerance: float
    y_tolerance: float
    has_ends: bool  # Y may be confined, by a pole of b or through σ


class Cut(NamedTuple):
    low: Floats
    high: Floats
    c_is_straight: Mask  # a line is close enough, and on a tiny cell a higher degree would amplify rounding
    x_is_straight: Mask


def cut(piece: Piece, start: float, demands: Demands, effort: Effort) -> Cut:
    """In no order. `start` is an edge, if it lies in the piece."""
    edges = np.unique(np.clip([piece.low, start, piece.high], piece.low, piece.high))
    is_flat = piece.constant_b is not None and piece.constant_sigma is not None
    low, high = split(edges[:-1], edges[1:], 1 if is_flat else _FIRST_CELLS)
    kept = []
    while low.size:
        low, high = low[low < high], high[low < high]
        effort.spend(piece.c_and_slope, CLEARANCES.size * low.size)
        with np.errstate(all="ignore"):
            curved, straight = _errors_over_tolerances(piece, low, high, demands)
        excess = np.minimum(curved, straight).max(axis=0)
        indivisible = high - low <= 4 * _EPSILON * np.abs(low)
        if np.any(wild := indivisible & (excess > 1e3)):
            raise Unusable("varies too sharply to be bounded", low[wild])
        done = (excess <= 1) | indivisible
        kept.append((low[done], high[done], *((straight <= 1) | indivisible)[:, done]))
        parts = np.minimum(np.ceil(1.3 * excess[~done] ** (1 / NODES.size)), _MOST_PARTS)
        if parts.sum() + sum(cells[0].size for cells in kept) > _MOST_CELLS:
            raise Exhausted
        low, high = split(low[~done], high[~done], parts.astype(np.intp))
    return Cut(*map(np.concatenate, zip(*kept, strict=True)))


def _errors_over_tolerances(piece: Piece, low: Floats, high: Floats, demands: Demands) -> tuple[Floats, Floats]:
    """For the full degree, and for a line. Each has a row for c and a row for X(Y)."""
    middle, radius = (low + high) / 2, (high - low) / 2
    disc = Disc(middle, radius * (CLEARANCES + 1))
    _, sigma, c = piece.values.run(DISCS, disc)
    sigma_middle = np.broadcast_to(sigma.centre, low.shape)
    (c_range,) = enclose_tightly(piece.c_and_slope, low, high)
    c_variation = c_range.cell.high - c_range.cell.low
    strays, clearance, sigma_variation = np.broadcast_arrays(c.radius, 0 * disc.radius), CLEARANCES, 0 * radius
    if piece.constant_sigma is None:
        sigma_range = enclose_tightly(piece.b_and_sigma, low, high)[1].cell
        sigma_variation = (sigma_range.high - sigma_range.low) / np.maximum(sigma_range.low, 0.0)
        # With σ well away from 0 on the disc, the quadrature of 1/σ is far more accurate than the polynomials.
        is_tame = sigma.radius < 0.8 * sigma_middle
        clearance = CLEARANCES * is_tame * np.maximum(sigma_range.low, 0.0) / (sigma_middle + sigma.radius)
        strays = (strays[0], disc.radius)

    def least(nodes: int, node_polynomial: float) -> Floats:
        return np.fmin.reduce(np.array(strays) * (node_polynomial / clearance**nodes), axis=1, initial=np.inf)

    curved = least(NODES.size, _NODE_POLYNOMIAL)
    curved[0] += 4 * _EPSILON * c_variation  # rounding is in proportion to the largest value on the cell
    straight = np.fmin(least(2, 1.0), [c_variation, 2 * radius * sigma_variation])  # at a kink, only ranges help
    rounding = _rounding(piece, middle, c_range.middle.high - c_range.middle.low, sigma_middle, demands.has_ends)
    allowed = [
        np.maximum(demands.c_tolerance, rounding),
        np.maximum(demands.y_tolerance * sigma_middle, _EPSILON * np.abs(middle)),
    ]
    return np.nan_to_num(curved / allowed, nan=np.inf), np.nan_to_num(straight / allowed, nan=np.inf)


def _rounding(piece: Piece, x: Floats, in_formula: Floats, sigma: Floats, has_ends: bool) -> Floats:
    """How well c can be known at x. A drift that is of no use there is refused."""
    size, x_slope = (interval.size for interval in enclose(piece.c_and_slope, x, x))
    most_size = MAX_SIZE_NEAR_AN_END if has_ends else MAX_SIZE
    most_slope = np.maximum(MAX_SLOPE, 1e4 * size**2 * has_ends)
    in_x = _EPSILON * np.abs(x) * x_slope
    for cause, is_usable in (
        (f"exceeds {most_size:g} in size, or overflows,", size <= most_size),
        (f"is steeper than {MAX_SLOPE:g}, or its slope overflows,", x_slope * sigma <= most_slope),
        ("loses too many digits to rounding", in_formula <= _MOST_ROUNDING * (1 + size) + 100 * in_x),
    ):
        if not is_usable.all():
            raise Unusable(cause, x[~is_usable])
    return 2 * in_formula + 4 * in_x
