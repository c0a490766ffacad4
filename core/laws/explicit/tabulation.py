"""Tabulates the explicit density once, so that its tails and quantiles are cheap at any number of points.

The log density is close to piecewise quadratic, so interpolating it finds narrow spikes and distant modes that
a grid on the density itself would step over, and keeps the tails' relative accuracy.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from core.arrays import Floats
from core.laws.explicit.density import TwoValuedDensity, inaccurate
from core.running.work import Work

_PANEL_NODES = chebyshev.chebpts1(20)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_PANEL_NODES, _PANEL_NODES.size - 1))
_PROBE_STEPS = 128
_TO_PROBES = chebyshev.chebvander(np.linspace(-1, 1, _PROBE_STEPS + 1), _PANEL_NODES.size - 1)
_CELL_NODES = chebyshev.chebpts1(10)
_TO_POWERS = np.linalg.inv(np.vander(_CELL_NODES, increasing=True))

_LOG_FLOOR = -780.0  # the smallest double is e^(−745)
_LOG_LIFT = 150.0  # keeps the table clear of underflow down to that floor
SCALE = math.exp(_LOG_LIFT)
_MARGIN = 40.0  # in units of √T: a Gaussian is below the floor there
_MOST_FALL = 2000.0  # of the log density across a panel
_MOST_PANELS = 2000


class _Panels(NamedTuple):
    low: Floats
    high: Floats
    series: Floats  # of the log density, a row for each panel


def tabulate(density: TwoValuedDensity) -> Work[tuple[Floats, Floats]]:
    """The knots and powers of a PiecewiseDensity, whose total should come to SCALE."""
    low, high, series = yield from _fit_panels(density)
    # Cut the panels into cells on which the density itself is a polynomial of low degree.
    places = _cell_edges(series)
    panel = places[:-1].astype(np.intp)
    start, width = places[:-1] - panel, np.diff(places)
    local = 2 * start - 1 + width * (_CELL_NODES[:, None] + 1)
    logs = chebyshev.chebval(local, series.T[:, panel], tensor=False) + np.log(width * (high - low)[panel] / 2)
    values = np.exp(np.clip(logs, _LOG_FLOOR - 50, 50) + _LOG_LIFT) * (logs.min(axis=0) > _LOG_FLOOR)
    knots = np.append(low[panel] + start * (high - low)[panel], high[-1])
    return knots, np.einsum("kn,ni->ki", _TO_POWERS, values)


def extent(density: TwoValuedDensity) -> tuple[float, float]:
    """Outside this range, the density is too small for a double."""
    (start, end), margin = density.course, _MARGIN * math.sqrt(density.T)
    return start - margin, end + margin


def graded_edges(density: TwoValuedDensity, low: float, high: float) -> Floats:
    """Edges from `low` to `high`. They crowd towards 0, where the narrowest features of the density lie."""
    finest = 1 / (density.speed + abs(density.x) / density.T + 1 / math.sqrt(density.T))
    steps = 2 * finest * 4.0 ** np.arange(40)
    edges = np.concatenate([-steps[::-1], [0.0], steps])
    clearance = np.where(edges == 0, 0.0, np.abs(edges) / 2)
    return np.concatenate([[low], edges[(edges > low + clearance) & (edges < high - clearance)], [high]])


def _fit_panels(density: TwoValuedDensity) -> Work[_Panels]:
    """Halve panels until a Chebyshev series fits the log density on each."""
    edges = graded_edges(density, *extent(density))
    low, high = edges[:-1], edges[1:]
    found: list[_Panels] = []
    while low.size:
        if sum(part.low.size for part in found) + low.size > _MOST_PANELS:
            raise inaccurate()
        middle = (low + high) / 2
        y = middle[:, None] + (high - middle)[:, None] * _PANEL_NODES
        series = np.einsum("pn,kn->pk", density.log_pdf(y.ravel()).reshape(y.shape), _TO_CHEBYSHEV)
        error = np.abs(series[:, -3:]).max(axis=1)
        values, _, tops = _probe(series)
        peak = tops.max(axis=1) + np.log(high - low) + 100 * error
        # Deep in a tail, fewer digits of the density are needed.
        tolerance = 3e-10 * np.exp(np.clip(-peak / 4, 0, 4.5)) + density.rounding(y).max(axis=1)
        fits = ((error < tolerance) & (np.ptp(values, axis=1) < _MOST_FALL)) | (peak < _LOG_FLOOR)
        found.append(_Panels(low[fits], high[fits], series[fits]))
        low, high = np.concatenate([low[~fits], middle[~fits]]), np.concatenate([middle[~fits], high[~fits]])
        yield
    low, high, series = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(low)
    return _Panels(low[order], high[order], series[order])


def _probe(series: Floats) -> tuple[Floats, Floats, Floats]:
    """The log density at even steps of each panel; its change over each step; and a ceiling on it there."""
    values = np.einsum("pk,nk->pn", series, _TO_PROBES)
    rise = np.abs(np.diff(values))
    # A step that holds a peak can have level ends; its neighbours give it away.
    rise[:, 1:-1] = np.maximum(rise[:, 1:-1], np.maximum(rise[:, 2:], rise[:, :-2]) / 2)
    return values, rise, np.maximum(values[:, 1:], values[:, :-1]) + rise


def _cell_edges(series: Floats) -> Floats:
    """Edges between which the log density changes little. Panel k runs from k to k + 1."""
    values, rise, tops = _probe(series)
    bend = np.abs(np.diff(values, 2))
    allowed = np.where(tops > values.max() - 12, 0.3, 2.0)  # fine cells make most quantiles quick
    need = np.where(tops < _LOG_FLOOR - 20, 0.0, (rise + np.sqrt(np.hstack([bend, bend[:, -1:]]))) / allowed)
    need = np.cumsum(need + 12 / _PROBE_STEPS, axis=1)
    cells = np.ceil(need[:, -1])
    counts = need / need[:, -1:] * cells[:, None] + (np.cumsum(cells) - cells)[:, None]
    steps = np.arange(counts.size + 1) / _PROBE_STEPS
    return np.interp(np.arange(cells.sum() + 1), np.append(0.0, counts), steps)
