"""The logarithms of tails that are too small for a double, by adaptive quadrature of the log density."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import logsumexp

from core.arrays import Floats
from core.formula import split
from core.laws.log_panels import graded_edges
from core.laws.two_valued_density import TwoValuedDensity

_NODES, _WEIGHTS = leggauss(10)
_MOST_FALL = 3.0  # of the log density across a piece
_NEGLIGIBLE = 25.0
_PARTS = 4


def log_sf(density: TwoValuedDensity, y: Floats) -> Floats:
    mirrored = replace(density, theta0=-density.theta1, theta1=-density.theta0, beta=-density.beta, x=-density.x)
    return log_cdf(mirrored, -y)


def log_cdf(density: TwoValuedDensity, y: Floats) -> Floats:
    """At a row of finite points."""
    first = min(y.min(), density.course[0])
    start = first - max(8 * math.sqrt(density.T), 1e-12 * abs(first))
    edges = np.union1d(graded_edges(density, start, y.max()), y)
    low, high, stretch = edges[:-1], edges[1:], np.arange(edges.size - 1)
    log_masses = np.full(stretch.size, -np.inf)
    while low.size:
        half = (high - low)[:, None] / 2
        points = low[:, None] + half * (_NODES + 1)
        logs = np.maximum(density.log_pdf(points.ravel()).reshape(points.shape), -1e307) + np.log(half)
        top = logs.max(axis=1)
        # Once the log itself is huge, six digits of it need no more than its largest value.
        done = (np.ptp(logs, axis=1) < _MOST_FALL + 1e-8 * np.abs(top)) | (half[:, 0] < 1e-14 * np.abs(low))
        np.logaddexp.at(log_masses, stretch[done], logsumexp(logs[done], b=_WEIGHTS, axis=1))
        floor = log_masses.copy()
        np.maximum.at(floor, stretch, top)
        ceiling = top + np.abs(np.diff(logs)).max(axis=1)
        matters = ~done & (ceiling > np.maximum.accumulate(floor)[stretch] - _NEGLIGIBLE)
        (low, high), stretch = split(low[matters], high[matters], _PARTS), np.repeat(stretch[matters], _PARTS)
    logs = np.logaddexp.accumulate(log_masses)[np.searchsorted(edges, y) - 1]
    return np.where(logs > -1e306, logs, -np.inf)
