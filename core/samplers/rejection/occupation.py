"""A rough picture of where paths spend their time. It steers forecasts and tuning, never the samples' law."""

import math

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import exprel

from core.arrays import Floats
from core.equations.sde import SDE, bounded_drift

_TIME_STEPS = 16


def reachable(sde: SDE, deviations: float) -> tuple[float, float]:
    """An interval that paths leave only if their noise exceeds so many standard deviations."""
    bounds = bounded_drift(sde).bounds
    distance = bounds.size * sde.T + deviations * math.sqrt(sde.T)
    low, high = sde.x - distance, sde.x + distance
    if bounds.window[0] < sde.x < bounds.window[1]:
        return max(low, bounds.window[0]), min(high, bounds.window[1])
    return low, high


def occupation(sde: SDE) -> tuple[Floats, Floats]:
    """Places, and the share of [0, T] spent at each.

    It comes from a birth-and-death chain with long implicit steps. Its tails are too heavy rather than too
    light, which is the safe side: a rare place where paths get stuck can dominate a run.
    """
    drift = bounded_drift(sde)
    low, high = reachable(sde, 7)
    places = np.linspace(low, high, 80)
    step = places[1] - places[0]
    close = np.geomspace(min(step, math.sqrt(sde.T), 1 / max(drift.bounds.size, 1e-12)) / 8, 2 * step, 10)
    places = np.concatenate([places, [0.0, sde.x], close, -close, sde.x + close[::3], sde.x - close[::3]])
    places = np.unique(places[(places >= low) & (places <= high)])
    places = places[np.diff(places, prepend=-np.inf) > close[0] / 100]

    gaps = np.diff(places)
    climb = np.clip(2 * np.diff(drift.integral(places)), -500, 500)
    side = 1 + sde.beta * np.sign(places[1:] + places[:-1])
    cells = np.convolve(gaps * side, [0.5, 0.5])
    conductance = sde.T / _TIME_STEPS * side / (2 * gaps)
    up = np.append(conductance / exprel(-climb), 0.0) / cells
    down = np.append(0.0, conductance / exprel(climb)) / cells
    system = np.array([-down, 1 + up + down, -up])

    mass = np.zeros(places.size)
    mass[np.abs(places - sde.x).argmin()] = 1.0
    shares = mass / 2
    for _ in range(_TIME_STEPS):
        mass = solve_banded((1, 1), system, mass, check_finite=False)
        shares += mass
    visited = shares > 1e-12
    return places[visited], shares[visited] / shares.sum()
