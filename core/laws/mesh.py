"""Elements for the forward equation: they span where paths go, and resolve the drift there."""

import math
from typing import Protocol, runtime_checkable

import numpy as np

from core.arrays import Floats, Mask
from core.equations.drift import BoundedDrift
from core.equations.sde import SDE
from core.formula.intervals import split
from core.formula.window import find_window
from core.running.work import Work

_MASS_LEFT_OUT = 1e-14
_WIDEST = 0.8  # in units of √T
_PECLET = 2.0  # width × |b|: the density may fall like exp(−2|b|y) across an element
_AFFORDABLE = 1000  # elements spent on that rule. Beyond, it is kept only next to 0 and the ends
_DRIFT_NODES = 8
_DRIFT_TOLERANCE = 1e-6  # width × (distance of b from a polynomial)


@runtime_checkable
class _KnowsItsFeatures(Protocol):
    def misfit(self, low: Floats, high: Floats, nodes: int, enough: Floats) -> Floats: ...


def first_mesh(drift: BoundedDrift, sde: SDE, most: int) -> Work[Floats | None]:
    """The edges of the elements, with one at 0 if paths can get there. None if over `most` are needed."""
    start, end = _extent(drift, sde)
    corners = np.array([start, 0.0, end] if start < 0 < end else [start, end])
    low, high = corners[:-1], corners[1:]
    samples = np.linspace(start, end, 1001)
    peclet = max(_PECLET, float(np.mean(np.abs(drift(samples)))) * (end - start) / _AFFORDABLE)
    kept = [np.array([end])]
    while low.size:
        yield
        if sum(map(len, kept)) + low.size > most:
            return None
        width = high - low
        speed = np.abs(drift(low + width * np.linspace(0.01, 0.99, 5)[:, None])).max(axis=0)
        at_corner = np.isin(low, corners) | np.isin(high, corners)
        coarse = (width > _WIDEST * math.sqrt(sde.T)) | (width * speed > np.where(at_corner, _PECLET, peclet))
        coarse[~coarse] = _hides_a_feature(drift, low[~coarse], high[~coarse])
        kept.append(low[~coarse])
        low, high = split(low[coarse], high[coarse], 2)
    return np.sort(np.concatenate(kept))


def halved(edges: Floats) -> Floats:
    return np.append(split(edges[:-1], edges[1:], 2)[0], edges[-1])


def _extent(drift: BoundedDrift, sde: SDE) -> tuple[float, float]:
    bounds = drift.bounds

    def drift_range(low: Floats, high: Floats) -> tuple[Floats, Floats]:
        middle, spread = drift((low + high) / 2), bounds.slope * (high - low) / 2
        return np.maximum(middle - spread, -bounds.size), np.minimum(middle + spread, bounds.size)

    start, end = bounds.window
    if bounds.exit_probability > _MASS_LEFT_OUT:
        return start, end
    window = find_window(drift_range, sde.x, sde.T, sde.beta, _MASS_LEFT_OUT)
    if bounds.exit_probability > 0:
        return max(window.low, start), min(window.high, end)
    return window.low, window.high


def _hides_a_feature(drift: BoundedDrift, low: Floats, high: Floats) -> Mask:
    enough = _DRIFT_TOLERANCE / (high - low)
    if isinstance(drift, _KnowsItsFeatures):
        return drift.misfit(low, high, _DRIFT_NODES, enough) > enough
    return drift.bounds.slope * (high - low) > enough
