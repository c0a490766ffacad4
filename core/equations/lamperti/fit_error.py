"""Bounds how far the errors of a table's polynomials move the law, weighing each by the chance of meeting it.

A drift that is off by ε moves the law by at most ε√T/2. Write the error as a sum of layers, each of which acts only
beyond some level, and add them to the true drift one at a time. Until a path gets to a layer's level it cannot tell
the difference, so that layer costs its own ε√T/2 times the chance of getting there.
"""

import math

import numpy as np

from core.arrays import Floats
from core.equations.lamperti.cutting import FIT_ERROR
from core.equations.lamperti.table import LampertiTable
from core.equations.passage import log_chances

_RATES = np.geomspace(0.25, 512, 12)  # the values of λT that are tried
_LEVELS = 256


def fit_error(table: LampertiTable, edges: Floats, errors: Floats, T: float) -> float:
    """Bound the total variation distance, given a bound on the error of c on each cell between `edges`."""
    costs = errors * (math.sqrt(T) / 2)
    if costs.max() <= FIT_ERROR:
        return FIT_ERROR
    start = int(np.searchsorted(edges, np.clip(table.start, edges[0], edges[-1])))
    at_thresholds = np.searchsorted(edges, [threshold.y for threshold in table.thresholds])
    levels = np.unique([*range(0, errors.size, errors.size // _LEVELS + 1), *at_thresholds, start, errors.size])
    errors, costs = np.maximum.reduceat(errors, levels[:-1]), np.maximum.reduceat(costs, levels[:-1])
    ranges, widths, skews = table.ranges(edges[levels]), np.diff(edges[levels]), np.zeros(levels.size)
    skews[levels.searchsorted(at_thresholds)] = [threshold.beta for threshold in table.thresholds]
    first = int(levels.searchsorted(start))
    total = everywhere = costs[max(first - 1, 0) : first + 1].max()
    upwards = widths, ranges.c_high + errors, skews[:-1], costs, first
    downwards = widths[::-1], (errors - ranges.c_low)[::-1], -skews[:0:-1], costs[::-1], widths.size - first
    for width, push, skew, cost, first in (upwards, downwards):
        if first < width.size:
            logs = log_chances(width, push, np.ones(width.size), skew, first, _RATES, T).min(axis=1)
            chances = np.exp(np.minimum(logs, 0.0))  # of the far edge of each cell
            layers = np.diff(np.maximum.accumulate(np.maximum(cost[first:], everywhere)))
            # All the layers from any level on cost no more than the chance of getting there.
            total += (np.append(0.0, np.cumsum(layers * chances[:-1])) + np.append(chances[:-1], 0.0)).min()
    return max(float(total), FIT_ERROR)
