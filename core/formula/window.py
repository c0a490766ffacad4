"""An interval that paths leave before T with a proved, tiny probability.

Let ψ > 0 increase, with ½ψ″ + cψ′ = λψ for a step function c ≥ b, and (1+β)ψ′(0+) = (1−β)ψ′(0−).
Then exp(−λt)·ψ(X_t) is a supermartingale, so X reaches a > x before T with probability at most
exp(λT)·ψ(x)/ψ(a), for every λ > 0. On each step ψ is a sum of two exponentials. The lower edge is the
mirror image.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.formula.limits import MAX_REACH

# Lower and upper bounds of b on cells, none of which has 0 inside it.
DriftRange = Callable[[Floats, Floats], tuple[Floats, Floats]]

_CELLS = 96  # on each side of x
_RATES = np.geomspace(0.5, 1e9, 72)  # the values of λT that are tried
_ZOOMS = 2


class Window(NamedTuple):
    low: float
    high: float
    unit: float  # a power of two that divides both edges
    exit_probability: float


def find_window(drift_range: DriftRange, x: float, T: float, beta: float, risk: float) -> Window:
    """A window around x whose exit probability is below `risk`."""
    target = math.log(0.45 * risk)
    reach = np.full(2, 1.5 * math.sqrt(-2 * target * T))  # below and above x
    furthest = MAX_REACH + np.array([x, -x])
    found: list[tuple[Floats, float]] = []
    while len(found) <= _ZOOMS:
        distances, log_risks = _nearest_safe_edges(drift_range, x, T, beta, reach, target)
        unsafe = np.isinf(distances)
        if not unsafe.any():
            found.append((distances, float(np.exp(log_risks).sum())))
            if np.all(distances > reach / 2):
                break
            reach = np.minimum(reach, 1.25 * distances)  # look again, with finer cells
        elif found:
            break
        elif np.any(reach[unsafe] >= furthest[unsafe]):
            raise InputError(
                f"With this drift, paths may run beyond |x| = {MAX_REACH:g} before T = {T:g}, or explode. "
                "Lower T, or weaken the push away from 0.",
                "T",
            )
        else:
            reach = np.minimum(np.where(unsafe, 2.5 * reach, reach), furthest)
    (below, above), exit_probability = found[-1]
    unit = 2.0 ** math.floor(math.log2((below + above) / 128))
    low, high = math.floor((x - below) / unit) * unit, math.ceil((x + above) / unit) * unit
    return Window(low, high, unit, exit_probability)


def _nearest_safe_edges(
    drift_range: DriftRange, x: float, T: float, beta: float, reach: Floats, target: float
) -> tuple[Floats, Floats]:
    """The distances below and above x at which the log of the bound meets `target`, and those logs."""
    edges = np.union1d(x - _offsets(reach[0], T), x + _offsets(reach[1], T))
    if edges[0] < 0 < edges[-1]:
        edges = np.union1d(edges, [0.0])
    least, most = drift_range(edges[:-1], edges[1:])
    down = _upper_edge(-edges[::-1], -least[::-1], -x, T, -beta, target)
    up = _upper_edge(edges, most, x, T, beta, target)
    return np.array([down[0], up[0]]), np.array([down[1], up[1]])


def _offsets(reach: float, T: float) -> Floats:
    """Equal cells, and graded ones near x, where a growing drift decides how far paths will go."""
    equal = np.linspace(0.0, reach, _CELLS + 1)
    return np.union1d(equal, np.geomspace(min(math.sqrt(T) / 8, equal[1]), reach / 4, _CELLS // 2))


def _upper_edge(edges: Floats, push: Floats, x: float, T: float, beta: float, target: float) -> tuple[float, float]:
    rate = _RATES / T
    c, width = push[:, None], np.diff(edges)[:, None]
    root = np.sqrt(c * c + 2 * rate)
    large = root + np.abs(c)
    # ψ mixes exp(rise·y) and exp(−fall·y). These forms keep every term positive, so nothing cancels.
    rise, fall = np.where(c > 0, 2 * rate / large, large), np.where(c > 0, large, 2 * rate / large)
    decay, rest = np.exp(-2 * root * width), -np.expm1(-2 * root * width)
    gain, source, base = rise + fall * decay, 2 * rate * rest, fall + rise * decay
    ratio = np.zeros_like(rate)  # ψ′/ψ: ψ is constant below the first edge
    divisors = np.empty_like(root)
    for cell, start in enumerate(edges[:-1].tolist()):
        if start == 0:
            ratio = ratio * ((1 - beta) / (1 + beta))
        divisors[cell] = divisor = ratio * rest[cell] + base[cell]
        ratio = (ratio * gain[cell] + source[cell]) / divisor
    first = int(np.searchsorted(edges, x))
    log_growth = (rise * width + np.log(divisors / (2 * root)))[first:]
    log_risk = np.min(_RATES - np.cumsum(log_growth, axis=0), axis=1)
    safe = np.flatnonzero(log_risk < target)
    if not safe.size:
        return math.inf, 0.0
    # Any larger number is a bound too, and this one cannot underflow to a claim of certainty.
    return float(edges[first + 1 + safe[0]] - x), max(float(log_risk[safe[0]]), target - 100)
