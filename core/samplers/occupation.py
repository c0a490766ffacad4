"""A rough picture of where paths spend their time. It steers forecasts and tuning, never the samples' law."""

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs
from scipy.special import exprel

from core.arrays import Floats
from core.equations.lamperti.table import LampertiTable

_TIME_STEPS = 16


def occupation(table: LampertiTable, T: float, places: Floats) -> Floats:
    """The share of [0, T] spent at each of the sorted `places`, among which the thresholds should be.

    It comes from a birth-and-death chain with long implicit steps. Its tails are too heavy rather than too
    light, which is the safe side: a rare place where paths get stuck can dominate a run. Time after an
    absorption is not counted.
    """
    skews = np.zeros(places.size)
    for threshold in table.thresholds:
        skews[places == threshold.y] = threshold.beta
    gaps = np.diff(places)
    climb = np.clip(2 * np.diff(table.integral(places)), -500, 500)
    widths = np.append(gaps, 0.0) * (1 + skews) + np.append(0.0, gaps) * (1 - skews)
    up = np.append(1 / (gaps * exprel(-climb)), 0.0) * (1 + skews) / widths * (T / _TIME_STEPS)
    down = np.append(0.0, 1 / (gaps * exprel(climb))) * (1 - skews) / widths * (T / _TIME_STEPS)
    is_free = np.ones(places.size, dtype=bool)
    for boundary in table.boundaries:
        if boundary and boundary.kind == "absorbing":
            is_free &= places != boundary.y
    up, down = up * is_free, down * is_free
    factors = dgttrf(-up[:-1], 1 + up + down, -down[1:])[:-1]

    mass = np.zeros(places.size)
    mass[np.where(is_free, np.abs(places - table.start), np.inf).argmin()] = 1.0
    shares = np.zeros(places.size)
    for _ in range(_TIME_STEPS):
        mass = np.abs(dgttrs(*factors, mass)[0])
        mass /= mass.sum()  # on very small cells, rounding would make or lose mass
        shares += mass
    return shares * is_free / _TIME_STEPS
