"""Cuts a piece of an equation into cells on which polynomials are proved to be close to c and to X(Y).

If c is analytic on a complex disc around a cell and strays at most M there, Cauchy's estimate bounds the error
of interpolating at n nodes by M·ω/qⁿ. Here ω bounds the nodes' polynomial and q is the way from the cell to the
rim, both in half-widths of the cell. Where σ varies, q shrinks by the ratio of its least value to its greatest.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.equations.pieces import Piece
from core.formula import CLEARANCES, DISCS, Disc, Effort, Exhausted, enclose, enclose_tightly, split

NODES = -np.cos(np.arange(8) * np.pi / 7)  # with both ends among them, so that c stays continuous
NODE_POLYNOMIAL = 1 / 64
LEBESGUE = 2.5  # how much interpolation can amplify errors at the nodes: 2.2, and a margin for a varying σ
_MOST_PARTS = 16
_MOST_CELLS = 400_000
_EPSILON = 2.0**-52

# A drift that is off by ε moves the law by at most ε√T/2, by Girsanov's theorem and Pinsker's inequality.
# Half of this is for interpolation, and half is left for rounding.
FIT_ERROR = 8e-14

# These limits are in units of the time scale, here written T, and so hold at any scale.
_MAX_SIZE = 1e8  # of |c|·√T
_MAX_SLOPE = 1e11  # of |c′|·T
_MAX_CUSP_SLOPE = 1e8  # the same, on a cell so tiny that the slope must be on its way to infinity
_MOST_ROUNDING = 1e-8  # of c·√T, and of σ in relative terms
# Towards an end that paths cannot reach, c grows without limit. Past this its polynomials would overflow.
_LARGEST_DRIFT = 1e33

Flaw = Literal["size", "slope", "rounding", "sharpness"]


class Unusable(Exception):
    """c has a flaw on the cells from `low` to `high`."""

    def __init__(self, flaw: Flaw, low: Floats, high: Floats) -> None:
        super().__init__(flaw)
        self.flaw, self.low, self.high = flaw, low, high


class Tolerances(NamedTuple):
    """How closely c and X(Y) must be followed, for paths up to T."""

    T: float
    time: float  # the scale of the limits: T, unless paths are confined and T is far longer than they need to cross
    has_ends: bool  # Y may be confined, by a pole of b or through σ

    @property
    def c(self) -> float:
        return FIT_ERROR / math.sqrt(self.time)

    @property
    def y(self) -> float:
        return 10 * FIT_ERROR * math.sqrt(self.time)

    @property
    def size(self) -> float:
        """The largest |c| that is accepted."""
        return _LARGEST_DRIFT if self.has_ends else _MAX_SIZE / math.sqrt(self.time)


class Partition(NamedTuple):
    """Cells in increasing order, with what is proved on each."""

    low: Floats
    high: Floats
    c_is_straight: Mask  # a line is close enough, and on a tiny cell a higher degree would amplify rounding
    x_is_straight: Mask
    error: Floats  # ≥ that of interpolating the true c


def cut(piece: Piece, edges: Floats, tolerances: Tolerances, effort: Effort) -> Partition:
    """Split the cells between `edges` until polynomials are close enough on each."""
    low, high = edges[:-1], edges[1:]
    kept = []
    while low.size:
        low, high = low[low < high], high[low < high]
        effort.spend(piece.c_and_slope, CLEARANCES.size * low.size)
        with np.errstate(all="ignore"):
            curved, straight = _interpolation_errors(piece, low, high)
            allowed = _allowed_errors(piece, low, high, tolerances)
            excess = np.nan_to_num(np.minimum(curved, straight) / allowed, nan=np.inf).max(axis=0)
        indivisible = high - low <= 4 * _EPSILON * np.abs(low)
        if np.any(wild := indivisible & (excess > 1e3)):
            raise Unusable("sharpness", low[wild], high[wild])
        done, is_straight = (excess <= 1) | indivisible, (straight <= allowed) | indivisible
        error = np.where(is_straight[0], straight[0], curved[0])
        kept.append((low[done], high[done], *is_straight[:, done], error[done]))
        parts = np.minimum(np.ceil(1.3 * excess[~done] ** (1 / NODES.size)), _MOST_PARTS)
        if parts.sum() + sum(cells[0].size for cells in kept) > _MOST_CELLS:
            raise Exhausted
        low, high = split(low[~done], high[~done], parts.astype(np.intp))
    columns = [np.concatenate(column) for column in zip(*kept, strict=True)]
    order = columns[0].argsort()
    return Partition(*(column[order] for column in columns))


def _interpolation_errors(piece: Piece, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Bound the errors of the full degree, and of a line. Each has a row for c and a row for X(Y)."""
    middle, radius = (low + high) / 2, (high - low) / 2
    disc = Disc(middle, radius * (CLEARANCES + 1))
    _, sigma, c = piece.values.run(DISCS, disc)
    (c_range,) = enclose_tightly(piece.c_and_slope, low, high)
    c_variation = c_range.cell.high - c_range.cell.low
    strays, clearance, sigma_variation = np.broadcast_arrays(c.radius, 0 * disc.radius), CLEARANCES, 0 * radius
    if piece.constant_sigma is None:
        sigma_range = enclose_tightly(piece.b_and_sigma, low, high)[1].cell
        sigma_variation = (sigma_range.high - sigma_range.low) / np.maximum(sigma_range.low, 0.0)
        # With σ well away from 0 on the disc, the quadrature of 1/σ is far more accurate than the polynomials.
        is_tame = sigma.radius < 0.8 * sigma.centre
        clearance = CLEARANCES * is_tame * np.maximum(sigma_range.low, 0.0) / (sigma.centre + sigma.radius)
        strays = (strays[0], disc.radius)

    def least(nodes: int, node_polynomial: float) -> Floats:
        return np.fmin.reduce(np.array(strays) * (node_polynomial / clearance**nodes), axis=1, initial=np.inf)

    curved = least(NODES.size, NODE_POLYNOMIAL)
    curved[0] += 4 * _EPSILON * c_variation  # rounding is in proportion to the largest value on the cell
    return curved, np.fmin(least(2, 1.0), [c_variation, 2 * radius * sigma_variation])  # at a kink, only ranges help


def _allowed_errors(piece: Piece, low: Floats, high: Floats, tolerances: Tolerances) -> Floats:
    """Return rows for c and X(Y): the tolerances, or rounding where that is larger. A useless c is refused."""
    x, root = (low + high) / 2, math.sqrt(tolerances.time)
    (c, slope), sigma = enclose(piece.c_and_slope, x, x), piece.sigma(x)
    in_formula, in_x = c.high - c.low, _EPSILON * np.abs(x) * slope.size
    most_slope = np.where(high - low < tolerances.y * sigma, _MAX_CUSP_SLOPE, _MAX_SLOPE) / tolerances.time
    checks: dict[Flaw, Mask] = {
        "size": c.size <= tolerances.size,
        "slope": slope.size * sigma <= np.maximum(most_slope, 1e4 * c.size**2 * tolerances.has_ends),
        "rounding": in_formula <= _MOST_ROUNDING / root + 1e-9 * c.size + 100 * in_x,
    }
    if piece.constant_sigma is None:
        *_, rounded, sigma_slope = enclose(piece.b_and_sigma, x, x)
        excusable = _MOST_ROUNDING * sigma + 100 * _EPSILON * np.abs(x) * sigma_slope.size
        checks["rounding"] &= rounded.high - rounded.low <= excusable
    for flaw, is_usable in checks.items():
        if not is_usable.all():
            raise Unusable(flaw, low[~is_usable], high[~is_usable])
    return np.array(
        [np.maximum(tolerances.c, in_formula + 2 * in_x), np.maximum(tolerances.y * sigma, _EPSILON * np.abs(x))]
    )
