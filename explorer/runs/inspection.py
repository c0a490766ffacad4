"""What the sidebar and the equation's bar ask about an equation. It can take a moment, so the pool does it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from core import SDE, InputError
from core.equations import Boundary, coefficients, reach, spread
from core.laws import law_work
from core.running import Floats, Work
from core.samplers import methods_for
from explorer.runs.pool import Frames
from explorer.settings.problem import Equation
from explorer.settings.ranges import SliderRange

Interval = tuple[float, float]
Boundaries = tuple[Boundary | None, Boundary | None]

_POINTS = 300
_TAILS = np.array([0.01, 0.05, 0.25])  # the mass of X_T beyond each end of a bulk's three intervals
_NORMAL_TAILS = np.array([3, 2, 0.7])


@dataclass(frozen=True)
class Bulk:
    """These intervals say where the paths go. Each holds the start, and the middle 98, 90 or 50 % of X_T."""

    outer: Interval
    inner: Interval
    quartiles: Interval

    @property
    def spread(self) -> float:
        """This is about one standard deviation."""
        return (self.inner[1] - self.inner[0]) / 3


@dataclass(frozen=True)
class Inspection:
    """These are facts about an equation that is not refused. Its bulk takes the law, and comes in a later frame."""

    methods: tuple[str, ...]
    domain: Interval
    boundaries: Boundaries
    bulk: Bulk | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    """This holds b and σ by the names of their settings, with a gap at each threshold."""

    x: Floats
    values: dict[str, Floats]
    span: Interval
    heights: dict[str, Interval]
    thresholds: list[float]
    boundaries: Boundaries


def inspection_frames(equation: Equation) -> Frames:
    sde = _accepted(equation)
    found = coefficients(sde)
    yield (inspection := Inspection(tuple(methods_for(sde)), found.domain, found.boundaries))
    yield replace(inspection, bulk=(yield from _bulk(sde)))


def curve_frames(equation: Equation, bulk: Bulk) -> Frames:
    """Yield b and σ over the bulk. Their heights suit its inner part, since a steep drift would flatten its wells."""
    found, margin = coefficients(equation.sde()), 0.05 * (bulk.outer[1] - bulk.outer[0])
    near = [end.place for end in found.boundaries if end and abs(end.place - equation.x) < 60 * margin]
    low, high = min(*bulk.outer, *near) - margin, max(*bulk.outer, *near) + margin
    places = [threshold.place for threshold in found.thresholds if low < threshold.place < high]
    beside = np.add.outer(places + near, 1e-9 * (high - low) * np.array([-1, 1])).ravel()
    x = np.unique([*np.linspace(low, high, _POINTS), *bulk.inner, *places, *beside])
    drawn = (found.domain[0] < x) & (x < found.domain[1]) & ~np.isin(x, places)
    scaled = ((bulk.inner[0] <= x) & (x <= bulk.inner[1])) | np.isin(x, beside[: 2 * len(places)])
    values, heights = {}, {}
    for name, function in (("drift", found.b), ("sigma", found.sigma)):
        values[name] = np.full(x.shape, np.nan)
        with np.errstate(all="ignore"):
            values[name][drawn] = function(x[drawn])
        heights[name] = _height(values[name][scaled])
    yield Curves(x, values, (low, high), heights, places, found.boundaries)


def accepted_range_frames(equation: Equation, name: str, offered: SliderRange) -> Frames:
    """Yield the part of a parameter's range around its value that is not refused, found by bisection."""
    values = dict(equation.parameters)

    def is_accepted(steps: int) -> bool:
        tried = values | {name: offered.value_at(steps * offered.step)}
        try:
            _accepted(replace(equation, parameters=tuple(tried.items())))
        except InputError:
            return False
        return True

    ends = []
    for end in (offered.start, offered.end):
        present = good = round(values[name] / offered.step)
        bad = round(end / offered.step)
        if good * bad < 0 and not is_accepted(0):
            bad = 0
        elif is_accepted(bad):
            good = bad
        while abs(bad - good) > 1:
            yield
            middle = (good + bad) // 2
            good, bad = (middle, bad) if is_accepted(middle) else (good, middle)
        ends.append(values[name] if good == present else good * offered.step)
        yield
    yield offered.cut_to(ends[0], ends[1])


def place_for_wall(x: float, side: int, inspection: Inspection | None) -> float:
    """Suggest a round place on one side of the start, −1 or 1, that many paths reach."""
    distance, end = abs(x) / 2 or 1.0, side * math.inf  # an equation that explodes is refused until it has a wall
    if inspection and (bulk := inspection.bulk):
        distance, end = max(abs(bulk.quartiles[side > 0] - x), bulk.spread / 2), inspection.domain[side > 0]
    distance = min(distance, abs(end - x) / 2)
    return round(x + side * distance, -math.floor(math.log10(0.6 * distance))) + 0.0 if distance else x


def _accepted(equation: Equation) -> SDE:
    sde = equation.sde()
    reach(sde)
    return sde


def _bulk(sde: SDE) -> Work[Bulk]:
    try:
        law = yield from law_work(sde)
        lows, highs = np.minimum(law.ppf(_TAILS), sde.x), np.maximum(law.ppf(1 - _TAILS), sde.x)
    except InputError:  # the plots of b and σ may well show why there is no law
        lows = highs = np.full(3, sde.x)
    if lows[1] == highs[1]:
        offsets = spread(coefficients(sde), sde.T) * _NORMAL_TAILS
        lows, highs = sde.x - offsets, sde.x + offsets
    return Bulk(*zip(lows.tolist(), highs.tolist(), strict=True))


def _height(values: Floats) -> Interval:
    """Return a range that takes in 0, so that b's sign and σ's size can be read."""
    finite = np.append(values[np.isfinite(values)], 0.0)
    margin = 0.15 * np.ptp(finite) or 1.0
    return finite.min() - margin, finite.max() + margin
