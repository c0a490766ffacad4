"""The predicted cost of the paper's algorithm over a plane of two settings, with the others held."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from core.arrays import Floats
from core.equations import MAX_T, MAX_THETA, MIN_T, SDE, TwoValued
from core.errors import InputError
from core.samplers import SamplerOptions, expected_work
from core.studies.euler_error import step_ladder

_DECADE = (1, 1.5, 2, 3, 5, 7)
_COUNTLESS = 1e300  # stands for counts that overflow, so that they still have a logarithm


@dataclass(frozen=True)
class CostPoint:
    """An equation and the settings of the paper's algorithm. None leaves one automatic."""

    sde: SDE
    options: SamplerOptions

    def moved(self, name: str, value: Any) -> "CostPoint":
        if name == "T":
            return replace(self, sde=replace(self.sde, T=value))
        if name in ("theta0", "theta1"):
            drift: Any = self.sde.drift
            return replace(self, sde=replace(self.sde, drift=replace(drift, **{name: value})))
        return replace(self, options=replace(self.options, **{name: value}))


@dataclass(frozen=True)
class PredictedCost:
    slices: int
    acceptance: float  # the share of proposals that survive the skeleton test
    tries: float  # Gaussian tries for each sample, of endpoints and of bridges


@dataclass(frozen=True)
class CostAxis:
    """A setting's values at the cells, and where the present point lies among them."""

    name: str
    values: tuple[float, ...]
    here: float
    log: bool = False

    @property
    def edges(self) -> Floats:
        centres = np.log(self.values) if self.log else np.array(self.values)
        padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
        edges = (padded[1:] + padded[:-1]) / 2
        return np.exp(edges) if self.log else edges

    def cell_at(self, place: float) -> float | None:
        """The value of the cell that holds `place`, if one does."""
        index = int(np.searchsorted(self.edges, place)) - 1
        return self.values[index] if 0 <= index < len(self.values) else None


@dataclass(frozen=True, eq=False)
class CostMap:
    """Costs over a plane, with a row for each value across. NaN is a cell that is refused, or yet to come."""

    held: CostPoint
    across: CostAxis
    up: CostAxis
    acceptance: Floats
    tries: Floats
    columns_done: int = 0

    @property
    def finished(self) -> bool:
        return self.columns_done == len(self.across.values)


@lru_cache(maxsize=2048)  # a slider moves the point within one map, whose cells then stay
def predicted_cost(point: CostPoint) -> PredictedCost:
    work = expected_work(point.sde, point.options)
    proposals, tries = (min(count, _COUNTLESS) for count in (work.proposals, work.endpoint_tries + work.bridge_tries))
    return PredictedCost(work.slices, work.slices / proposals, tries)


def blank_maps(point: CostPoint) -> tuple[CostMap, CostMap]:
    """Return two unfilled maps: θ₀ × θ₁, or δ × slices for a drift that has no θ; then T × slices.

    Where the slices are automatic, the plane of θ has one, since that is where cells differ most.
    """
    slices, drift = _slice_axis(predicted_cost(point).slices), point.sde.drift
    if isinstance(drift, TwoValued):
        first = _blank(point.moved("slices", point.options.slices or 1), *_theta_axes(drift))
    else:
        first = _blank(
            point, CostAxis("delta", tuple(tenths / 10 for tenths in range(1, 10)), point.options.delta or 0.5), slices
        )
    return first, _blank(point, _time_axis(point.sde.T), slices)


def fill_map(blank: CostMap) -> Iterator[CostMap | None]:
    """Yield the map as each column is filled in. None marks a pause."""
    acceptance, tries = blank.acceptance.copy(), blank.tries.copy()
    for column, across in enumerate(blank.across.values):
        for row, up in enumerate(blank.up.values):
            try:
                cost = predicted_cost(blank.held.moved(blank.across.name, across).moved(blank.up.name, up))
            except InputError:  # such as a pinned shift above this cell's inf φ, or a T by which σ can vanish
                pass
            else:
                acceptance[column, row], tries[column, row] = cost.acceptance, cost.tries
            yield None
        yield replace(blank, acceptance=acceptance.copy(), tries=tries.copy(), columns_done=column + 1)


def _blank(held: CostPoint, across: CostAxis, up: CostAxis) -> CostMap:
    unknown = np.full((len(across.values), len(up.values)), np.nan)
    return CostMap(held, across, up, unknown, unknown)


def _theta_axes(drift: TwoValued) -> tuple[CostAxis, CostAxis]:
    largest = max(abs(drift.theta0), abs(drift.theta1))
    extent = next(extent for extent in (5, 10, 20, 50, MAX_THETA) if extent >= largest)
    values = tuple(extent * step / 10 for step in range(-10, 11))
    return CostAxis("theta0", values, drift.theta0), CostAxis("theta1", values, drift.theta1)


def _time_axis(T: float) -> CostAxis:
    """Return two decades of T: from 0.1 to 10, or the nearest that hold T."""
    first = min(max(-1, math.ceil(math.log10(T)) - 2), math.floor(math.log10(T)))
    values = (float(f"{digits}e{power}") for power in (first, first + 1) for digits in _DECADE)
    return CostAxis("T", tuple(t for t in (*values, float(f"1e{first + 2}")) if MIN_T <= t <= MAX_T), T, log=True)


def _slice_axis(slices: int) -> CostAxis:
    if slices <= 100:
        return CostAxis("slices", (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100), slices, log=True)
    return CostAxis("slices", tuple(step_ladder(10 ** math.ceil(math.log10(slices)))), slices, log=True)
