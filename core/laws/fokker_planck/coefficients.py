"""The coefficients where paths go, as the Fokker–Planck equation needs them: in x, and piece by piece."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices, Mask
from core.equations import SDE, Piece, coefficients, reach
from core.errors import InputError
from core.formula import POINTS, Program, enclose, interpolation_error
from core.laws.fokker_planck.singular_ends import singular_end

_NARROW = 1e-5  # an element's width, as a share of its place
_NODES = 12  # the fewest Gauss points at which an element meets b
_HIDDEN = 1e-6  # what may pass between them: a change in the log of the scale or the speed density
_LARGEST = 1e150  # of b, σ, 1/σ and the skews' weights, so that their squares and products are doubles


class Mesh(NamedTuple):
    """Elements from left to right, each inside one piece."""

    low: Floats
    high: Floats
    piece: Indices

    @property
    def width(self) -> Floats:
        return self.high - self.low

    @property
    def edges(self) -> Floats:
        return np.append(self.low, self.high[-1])

    def points(self, fractions: Floats) -> Floats:
        """Return a row of points for each element."""
        return np.minimum(self.low[:, None] + self.width[:, None] * fractions, self.high[:, None])

    def only(self, chosen: Mask | Indices | slice) -> "Mesh":
        return Mesh(self.low[chosen], self.high[chosen], self.piece[chosen])


class FokkerPlanckCoefficients:
    """The drift and the volatility on the interval where paths go, and the boundaries that they reach.

    `whole` has one element for each smooth piece. `weights` holds what the skews add to each one's speed density.
    """

    def __init__(self, sde: SDE) -> None:
        equation, extent = coefficients(sde), reach(sde)
        self._pieces = pieces = list(equation.pieces(extent.low, extent.high))
        edges = np.array([*(piece.low for piece in pieces), pieces[-1].high], dtype=np.float64)
        self.boundaries = [
            each if each and each.place == edge else None
            for each, edge in zip(equation.boundaries, edges[[0, -1]], strict=True)
        ]
        self.singular_ends = [
            singular_end(each, pieces[-side], sde) if each and each.bessel else None
            for side, each in enumerate(self.boundaries)
        ]
        for side, end in enumerate(self.singular_ends):
            if end:
                edges[-side] = end.cut
        self.whole = Mesh(edges[:-1], edges[1:], np.arange(len(pieces)))
        skews = {threshold.place: threshold.beta for threshold in equation.thresholds}
        beta = np.array([0.0, *(skews.get(piece.low, 0.0) for piece in pieces[1:])])
        ratios = (1 + beta) / (1 - beta)
        if np.ptp(np.cumsum(np.log(ratios))) > np.log(_LARGEST):
            raise InputError(
                f"The skews in beta together tilt the density by over {_LARGEST:g}, so its law cannot be computed. "
                "Use fewer or weaker skews.",
                "beta",
            )
        self.weights: Floats = np.cumprod(ratios)
        self._terms = equation.terms

    def at(self, mesh: Mesh, fractions: Floats) -> tuple[Floats, Floats]:
        """Return b and σ at these fractions of each element, with their limits from inside at its ends."""
        points = mesh.points(fractions)
        b, sigma = np.empty_like(points), np.empty_like(points)
        for piece, rows in self._runs(mesh):
            b[rows], sigma[rows] = piece.b(points[rows]), piece.sigma(points[rows])
            # Next to an end at 1, rounding a point changes σ by a visible share. The slopes put that right.
            narrow = rows.start + np.flatnonzero(mesh.width[rows] < _NARROW * np.abs(mesh.low[rows]))
            if narrow.size:
                lost = mesh.width[narrow, None] * fractions - (points[narrow] - mesh.low[narrow, None])
                for values, slopes in zip((b, sigma), piece.b_and_sigma.run(POINTS, points[narrow])[1::2], strict=True):
                    values[narrow] += lost * np.where(np.isfinite(slopes), slopes, 0.0)
        self._require_size("sigma", (sigma > 1 / _LARGEST) & (sigma < _LARGEST), points)
        self._require_size("drift", np.abs(b) < _LARGEST, points)
        return b, sigma

    def clear_of_ends(self, mesh: Mesh) -> Mask:
        """Tell which elements lie at least three times as far from each singular end as its cut does."""
        clear = np.ones(mesh.low.size, dtype=bool)
        for near_edges, end in zip((mesh.low, mesh.high), self.singular_ends, strict=True):
            if end:
                clear &= np.abs(near_edges - end.place) > 3 * abs(end.cut - end.place)
        return clear

    def hides_a_feature(self, mesh: Mesh, sigma: Floats) -> Mask:
        """Tell where b or σ may be far from a polynomial, by bounds, since samples can miss a narrow bump."""
        hides = np.zeros(mesh.low.size, dtype=bool)
        for piece, rows in self._runs(mesh):
            part = mesh.only(rows)
            hides[rows] = _strays(piece.b, part, _HIDDEN * sigma[rows] ** 2 / part.width)
            if piece.constant_sigma is None:
                hides[rows] |= _strays(piece.sigma, part, _HIDDEN * sigma[rows])
        return hides

    def _require_size(self, coefficient: str, fits: Mask, points: Floats) -> None:
        if not fits.all():
            place = float(points[~fits][0])
            argument = self._terms.argument(coefficient, place)
            fault = "overflows or underflows" if coefficient == "sigma" else "overflows"
            raise InputError(
                f"{argument.subject} {fault} in the Fokker–Planck equation near x = {place:.6g}, where paths may go. "
                "Move x, lower T, or change the formula there.",
                argument.setting,
            )

    def _runs(self, mesh: Mesh) -> Iterator[tuple[Piece, slice]]:
        starts = np.searchsorted(mesh.piece, np.arange(len(self._pieces) + 1)).tolist()
        for piece, (start, end) in zip(self._pieces, itertools.pairwise(starts), strict=True):
            if start < end:
                yield piece, slice(start, end)


def _strays(program: Program, mesh: Mesh, allowed: Floats) -> Mask:
    strays = interpolation_error(program, mesh.low, mesh.high, _NODES) > allowed
    if strays.any():  # at a kink only the range helps
        values = enclose(program, mesh.low, mesh.high)[0]
        with np.errstate(over="ignore"):
            strays &= ~(values.high - values.low <= allowed)
    return strays
