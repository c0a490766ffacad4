"""B = ∫ b as a table of polynomials, good to 1e-12 and quick to evaluate.

The cells are equal, so finding a point's cell is arithmetic. The few that hold a kink or a narrow feature
are marked with NaN, and their points are looked up again in a table of smaller cells.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from core.arrays import Floats, Indices
from core.formula.intervals import split
from core.formula.window import Window

# A bound on the error of interpolating b on cells, given a number of nodes and a bound that would do.
Misfit = Callable[[Floats, Floats, int, Floats], Floats]

_TOLERANCE = 1e-12
# (degree, most equal cells). A low degree is faster, as long as its table stays in cache.
_DESIGNS = ((4, 8192), (6, 16384), (9, 65536))
_ROUGH_SHARE = 0.01  # of the window that may be left to the slower table


@dataclass(frozen=True, eq=False)
class Antiderivative:
    width: float  # of the equal cells: a power of two
    first_cell: int  # cell k starts at k·width. The first and last cells are linear, and have no outer end
    coefficients: Floats  # a column for each cell, in falling powers of the distance from its start
    fine_starts: Floats
    fine_coefficients: Floats

    def __call__(self, y: Floats) -> Floats:
        points = np.asarray(y, dtype=np.float64).ravel()
        last_cell = self.first_cell + self.coefficients.shape[1] - 1
        with np.errstate(over="ignore", under="ignore"):
            offset = points * (1 / self.width)
            np.clip(offset, self.first_cell, last_cell, out=offset)
            np.floor(offset, out=offset)
            cell = offset.astype(np.intp)
            cell -= self.first_cell
            offset *= -self.width
            offset += points
            total = _horner(self.coefficients, cell, offset)
        if self.fine_starts.size:
            rough = np.flatnonzero(np.isnan(total))
            cell = np.searchsorted(self.fine_starts, points[rough], side="right") - 1
            total[rough] = _horner(self.fine_coefficients, cell, points[rough] - self.fine_starts[cell])
        return total.reshape(np.shape(y))


def _horner(coefficients: Floats, cell: Indices, offset: Floats) -> Floats:
    total = coefficients[0].take(cell, mode="clip")  # the fastest mode; the cells are in range
    term = np.empty_like(total)
    for row in coefficients[1:]:
        total *= offset
        total += row.take(cell, mode="clip", out=term)
    return total


def tabulate(b: Callable[[Floats], Floats], misfit: Misfit, window: Window, size: float) -> Antiderivative:
    """B for a drift that is constant outside `window`, with B = 0 at the window's point nearest to 0."""
    # Nothing is gained below the rounding of B itself.
    tolerance = max(_TOLERANCE, 1e-17 * size * (window.high - window.low))

    def too_rough(starts: Floats, width: float, degree: int) -> Floats:
        enough = np.full(starts.size, 2 * tolerance / width)
        return starts[misfit(starts, starts + width, degree, enough) > enough]

    degree, width, rough = _choose_cells(too_rough, window)
    equal_starts = _cell_starts(window, width)
    starts = [equal_starts]
    pending, fine_width = rough, width
    while pending.size:
        pending = split(pending, pending + fine_width, 4)[0]
        fine_width /= 4
        starts.append(pending)
        pending = too_rough(pending, fine_width, degree)
    edges = np.append(np.unique(np.concatenate(starts)), window.high)
    pieces, levels = _integrate(b, edges, degree)

    equal = np.zeros((degree + 1, equal_starts.size + 2))
    equal[:, 1:-1] = pieces[:, np.searchsorted(edges, equal_starts)]
    equal[-1, 1 + np.searchsorted(equal_starts, rough)] = np.nan
    below, above = b(np.array([window.low - width, window.high + width]))
    equal[-2:, 0] = below, levels[0] - below * width
    equal[-2:, -1] = above, levels[-1]
    fine = np.isin(np.floor(edges[:-1] / width) * width, rough)
    first_cell = round(window.low / width) - 1
    return Antiderivative(width, first_cell, equal, edges[:-1][fine], np.ascontiguousarray(pieces[:, fine]))


def _choose_cells(too_rough: Callable[[Floats, float, int], Floats], window: Window) -> tuple[int, float, Floats]:
    """The degree, the width of the equal cells, and the starts of those that need smaller ones."""
    span = window.high - window.low
    for degree, most_cells in _DESIGNS:
        width = window.unit
        rough = too_rough(_cell_starts(window, width), width, degree)
        while rough.size and 2 * span / width <= most_cells:
            rough = too_rough(split(rough, rough + width, 2)[0], width / 2, degree)
            width /= 2
        if rough.size * width <= _ROUGH_SHARE * span:
            break
    return degree, width, rough


def _cell_starts(window: Window, width: float) -> Floats:
    return np.arange(round(window.low / width), round(window.high / width), dtype=np.float64) * width


def _integrate(b: Callable[[Floats], Floats], edges: Floats, degree: int) -> tuple[Floats, Floats]:
    """The coefficients of B on each cell, and its values at the edges."""
    nodes, weights, to_powers = _gauss_rule(degree)
    widths = np.diff(edges)
    values = b(edges[:-1] + nodes[:, None] * widths)
    # Fitting the departure from one value keeps rounding in proportion to how much b varies.
    departure = values - values[0]
    slopes = np.einsum("pn,nc->pc", to_powers, departure)
    slopes[-1] += values[0]
    powers = np.arange(degree, 0, -1)[:, None]
    areas = (values[0] + np.einsum("n,nc->c", weights, departure)) * widths
    origin = min(int(np.searchsorted(edges, 0.0)), areas.size)
    levels = np.concatenate([-_running_sum(areas[:origin][::-1])[::-1], [0.0], _running_sum(areas[origin:])])
    return np.vstack([slopes / powers / widths ** (powers - 1), levels[:-1]]), levels


def _running_sum(terms: Floats) -> Floats:
    """np.cumsum without its drift: multiples of a coarse unit add exactly, and what is left is tiny."""
    unit = 2.0 ** np.ceil(np.log2(np.abs(terms).sum() + 1.0) - 50)
    coarse = np.round(terms / unit) * unit
    return np.cumsum(coarse) + np.cumsum(terms - coarse)


@cache
def _gauss_rule(count: int) -> tuple[Floats, Floats, Floats]:
    """Nodes and weights on [0, 1], and the matrix from values there to falling powers."""
    nodes, weights = leggauss(count)
    nodes = (nodes + 1) / 2
    others = [np.delete(nodes, index) for index in range(count)]
    lagrange = [np.poly(rest) / np.prod(node - rest) for node, rest in zip(nodes, others, strict=True)]
    return nodes, weights / 2, np.transpose(lagrange)
