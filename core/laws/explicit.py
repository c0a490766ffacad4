"""Tabulates the explicit density once, so that pdf, cdf and ppf are cheap at any number of points.

The log density is close to piecewise quadratic, so interpolating it finds narrow spikes and distant modes that
a grid on the density itself would step over, and keeps the tails' relative accuracy.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.errors import InputError
from core.laws.tabulated import Law
from core.laws.two_valued_density import TwoValuedDensity
from core.running.work import Work

_PANEL_NODES = chebyshev.chebpts1(24)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_PANEL_NODES, _PANEL_NODES.size - 1))
_CELL_NODES = (chebyshev.chebpts1(8) + 1) / 2
_TO_POWERS = np.linalg.inv(np.vander(_CELL_NODES))

_LOG_SMALLEST = -200.0  # the density counts as 0 below this
_MOST_PANELS = 2000
_MASS_TOLERANCE = 1e-8

Panel = tuple[float, float, Floats]


def explicit_work(density: TwoValuedDensity) -> Work[Law]:
    panels = yield from _log_panels(density)
    table = _tabulate(sorted(panels, key=lambda panel: panel[0]))
    mass = float(table.integrate(table.x[0], table.x[-1]))
    if not abs(mass - 1) < _MASS_TOLERANCE:
        raise InputError(f"The law cannot be computed accurately here (mass {mass:.10g}). Use a smaller T.", "T")
    return Law(table, "explicit")


def _log_panels(density: TwoValuedDensity) -> Work[list[Panel]]:
    """Halve panels until a Chebyshev series fits the log density on each."""
    low, high = _first_panels(density)
    panels: list[Panel] = []
    while low.size:
        if len(panels) + low.size > _MOST_PANELS:
            raise InputError("The law cannot be computed accurately here. Use a smaller T or drift.", "T")
        middle = (low + high) / 2
        y = middle[:, None] + (high - middle)[:, None] * _PANEL_NODES
        values = density.log_pdf(y.ravel()).reshape(y.shape)
        series = values @ _TO_CHEBYSHEV.T
        error = np.abs(series[:, -3:]).max(axis=1)
        peak = chebyshev.chebval(np.linspace(-1, 1, 65), series.T).max(axis=1)
        # Deep in a tail, fewer digits of the density are needed.
        depth = -(peak + np.log(high - low) + 100 * error)
        tolerance = 1e-10 * np.exp(np.clip(depth / 4, 0, 9)) + density.rounding(y).max(axis=1)
        fits = (error < tolerance) | (peak + 100 * error < _LOG_SMALLEST)
        panels += zip(low[fits], high[fits], series[fits], strict=True)
        low, high = np.concatenate([low[~fits], middle[~fits]]), np.concatenate([middle[~fits], high[~fits]])
        yield
    return panels


def _first_panels(density: TwoValuedDensity) -> tuple[Floats, Floats]:
    """Panels that cover the law. They shrink towards 0, where its narrowest features lie."""
    x, T, thetas = density.x, density.T, density.drift.limits
    margin = 21 * math.sqrt(T)
    low, high = x + min(*thetas, 0.0) * T - margin, x + max(*thetas, 0.0) * T + margin
    finest = 1 / (density.drift.bounds.size + abs(x) / T + 1 / math.sqrt(T))
    steps = 2 * finest * 3.0 ** np.arange(40)
    edges = np.concatenate([[0.0], steps, -steps])
    edges = np.sort(np.concatenate([[low, high], edges[(edges > low + margin / 4) & (edges < high - margin / 4)]]))
    if low < 0 < high:
        edges = np.union1d(edges, [0.0])
    return edges[:-1], edges[1:]


def _tabulate(panels: list[Panel]) -> PPoly:
    """Cut the panels into cells on which the density itself is a polynomial of low degree."""
    knots, pieces = [], []
    for low, high, series in panels:
        edges = _cell_edges(series)
        log_values = chebyshev.chebval(edges[:-1, None] + np.diff(edges)[:, None] * _CELL_NODES, series)
        values = np.exp(np.maximum(log_values, 2 * _LOG_SMALLEST))
        values[log_values.max(axis=1) < _LOG_SMALLEST] = 0.0
        y = low + (edges + 1) * ((high - low) / 2)
        knots.append(y[:-1])
        pieces.append(values @ _TO_POWERS.T / np.diff(y)[:, None] ** np.arange(_CELL_NODES.size)[::-1])
    return PPoly(np.concatenate(pieces).T, np.append(np.concatenate(knots), panels[-1][1]))


def _cell_edges(series: Floats) -> Floats:
    """Edges in [−1, 1] between which the log density changes little, wherever it is above the floor."""
    edges = np.linspace(-1, 1, 33)
    while True:
        values = chebyshev.chebval(edges, series)
        rise = np.abs(np.diff(values))
        # A cell that holds a peak can have level ends; its neighbours give it away.
        padded = np.pad(rise, 1, mode="edge")
        rise = np.maximum(rise, np.maximum(padded[2:], padded[:-2]) / 2)
        top = np.maximum(values[1:], values[:-1]) + rise
        pieces = np.where(top < _LOG_SMALLEST, 1, np.minimum(np.ceil(rise / np.where(top > -30, 0.25, 1.0)), 8))
        if pieces.max() <= 1:
            return edges
        counts = np.concatenate([[0], np.cumsum(np.maximum(pieces, 1))])
        edges = np.interp(np.arange(counts[-1] + 1), counts, edges)
