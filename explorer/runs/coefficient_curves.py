"""What the sidebar and the equation's bar ask about a typed equation. It can take a moment, so the pool does it."""

import math
from dataclasses import dataclass

import numpy as np

from core import SDE, InputError
from core.equations import coefficients, reach
from core.laws import law_work
from core.running import Floats, Work
from core.samplers import methods_for
from explorer.runs.pool import Frames
from explorer.settings.problem import Equation

Interval = tuple[float, float]

_POINTS = 300
_SHOWN, _SCALED = 0.01, 0.05  # the mass of X_T that lies beyond each end of the plot, and of what sets its height


@dataclass(frozen=True)
class Bulk:
    """Where the paths go. The heights suit the `inner` part, since a steep drift would flatten its own wells."""

    shown: Interval
    inner: Interval


@dataclass(frozen=True, eq=False)
class Curves:
    """b and σ by the names of their settings, with a gap at each threshold."""

    bulk: Bulk
    x: Floats
    values: dict[str, Floats]
    heights: dict[str, Interval]
    thresholds: list[float]


def method_frames(equation: Equation) -> Frames:
    """The methods that apply, unless the equation is refused."""
    sde = equation.sde()
    reach(sde)
    yield methods_for(sde)


def curve_frames(equation: Equation, bulk: Bulk | None) -> Frames:
    """Over `bulk`, or over the equation's own, which takes its law."""
    sde = equation.sde()
    yield _curves(sde, bulk or (yield from _bulk(sde)))


def _bulk(sde: SDE) -> Work[Bulk]:
    try:
        law = yield from law_work(sde)
        ends = law.ppf(np.array([_SHOWN, _SCALED, 1 - _SCALED, 1 - _SHOWN]))
    except InputError:  # the plot may well show why there is no law
        ends = sde.x + float(coefficients(sde).sigma(sde.x)) * math.sqrt(sde.T) * np.array([-3, -2, 2, 3])
    low, high = min(ends[0], sde.x), max(ends[3], sde.x)
    margin = 0.05 * (high - low)
    return Bulk((low - margin, high + margin), (min(ends[1], sde.x), max(ends[2], sde.x)))


def _curves(sde: SDE, bulk: Bulk) -> Curves:
    co, (low, high) = coefficients(sde), bulk.shown
    places = [threshold.place for threshold in co.thresholds if low < threshold.place < high]
    beside = np.add.outer(places, 1e-9 * (high - low) * np.array([-1, 1])).ravel()
    x = np.unique([*np.linspace(low, high, _POINTS), *bulk.inner, *places, *beside])
    drawn = (co.domain[0] < x) & (x < co.domain[1]) & ~np.isin(x, places)
    scaled = ((bulk.inner[0] <= x) & (x <= bulk.inner[1])) | np.isin(x, beside)
    values, heights = {}, {}
    for name, function in (("drift", co.b), ("sigma", co.sigma)):
        values[name] = np.full(x.shape, np.nan)
        with np.errstate(all="ignore"):
            values[name][drawn] = function(x[drawn])
        heights[name] = _height(values[name][scaled])
    return Curves(bulk, x, values, heights, places)


def _height(values: Floats) -> Interval:
    """It takes in 0, so that b's sign and σ's size can be read."""
    finite = np.append(values[np.isfinite(values)], 0.0)
    margin = 0.15 * np.ptp(finite) or 1.0
    return finite.min() - margin, finite.max() + margin
