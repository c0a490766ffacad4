"""Where the paper's algorithm is cheap and where it is hopeless, over the drift and over T and slices."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.samplers import compiler, methods_for
from core.studies import CostMap, CostPoint, PredictedCost, blank_maps, filling, predicted_cost
from explorer.page.runner import Visit
from explorer.page.styles import NEUTRAL, key, text
from explorer.page.widgets import change
from explorer.runs.pool import Frames
from explorer.settings.number_text import pretty
from explorer.settings.presets import FIGURE_3
from explorer.settings.problem import Problem
from explorer.settings.state import EQUATION, TUNING, State
from explorer.views.base import View, captioned
from explorer.views.parts import cost_plots
from explorer.views.parts.holoviews_plot import DrawnPlot
from explorer.views.parts.plot_rows import plot_row

_HINT = (
    "The predicted cost of the paper's algorithm. A proposal's chance to survive falls exponentially with the "
    "length of its slice, so short slices cure the dark cells, at the price of more slices. Click a cell to go there."
)
_NO_THETA = "A typed drift has no θ₀ and θ₁, so δ × slices stands in their place."
_NO_ALGORITHM = (
    "The paper's algorithm takes one threshold and this equation has more, so in its place these are the maps "
    "of figure 3's drift. A click switches to that drift."
)
_SECONDS_BETWEEN_FRAMES = 0.6  # four plots cost more to draw than a column costs to compute


@dataclass(frozen=True, eq=False)
class CostFrame:
    point: CostPoint
    here: PredictedCost
    maps: tuple[CostMap, ...]
    stand_in: bool  # the maps are of figure 3's drift, not of the visitor's equation


class CostMapView(View):
    inputs = (*EQUATION, *TUNING)
    waiting_for = "Predicting costs…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._shown: CostFrame | None = None
        self._plots = [
            {quantity: DrawnPlot(on_tap) for quantity in cost_plots.QUANTITIES}
            for on_tap in (self._tapped_drift, self._tapped_time)
        ]
        self._captions = [{quantity: text() for quantity in plots} for plots in self._plots]
        self._hint, self._finding = text(f'<p class="quiet">{_HINT}</p>', "hint"), text(name="finding", min_height=36)

    def body(self) -> list[Any]:
        legend = key(
            ("ring", cost_plots.HERE, "You are here"),
            ("line", cost_plots.CHEAPEST, "Fewest tries"),
            ("■", cost_plots.HOPELESS, f"Hopeless: over {cost_plots.MOST_TRIES:,} tries"),
            ("□", NEUTRAL, "Blank: these settings are refused"),
        )
        sides = list(zip(self._captions, self._plots, strict=True))
        rows = (
            plot_row(*(captioned(captions[quantity], plots[quantity]) for captions, plots in sides))
            for quantity in cost_plots.QUANTITIES
        )
        return [self._hint, text(legend, margin=(4, 0)), *rows, self._finding]

    def frames(self) -> Frames:
        return _frames(self.state.problem("rejection"))

    def draw(self, frame: CostFrame) -> None:
        if frame is self._shown:
            return
        self._shown = frame
        for name, cost_map, plots, captions in zip(
            ("drift", "time"), frame.maps, self._plots, self._captions, strict=True
        ):
            for quantity, title in cost_plots.QUANTITIES.items():
                cost_plots.draw(plots[quantity], cost_map, quantity, f"cost_{name}")
                captions[quantity].object = f"<b>{title}</b>, {_held(cost_map, frame.point)}"
        note = _NO_ALGORITHM if frame.stand_in else _NO_THETA if frame.maps[0].across.name == "delta" else ""
        self._hint.object = f'<p class="quiet">{_HINT} <b>{note}</b></p>'
        self._finding.object = _finding(frame)

    def _tapped_drift(self, x: float, y: float) -> None:
        self._go(0, x, y)

    def _tapped_time(self, x: float, y: float) -> None:
        self._go(1, x, y)

    def _go(self, side: int, x: float, y: float) -> None:
        if self._shown is None:
            return
        cost_map = self._shown.maps[side]
        point = cost_map.held
        cell = {axis.name: axis.cell_at(place) for axis, place in ((cost_map.across, x), (cost_map.up, y))}
        if None not in cell.values():
            # Naming the slices and the shift keeps a preset from releasing them, which would be another cell.
            held = {"method": "rejection", "slices": point.slices, "shift": point.shift}
            equation = {**FIGURE_3.equation.equation_values(), "T": point.sde.T} if self._shown.stand_in else {}
            change(self.state, **(equation | held | cell))


def _frames(problem: Problem) -> Frames:
    point = CostPoint(problem.sde(), problem.delta, problem.slices, problem.shift)
    yield from compiler.wait()
    stand_in = "rejection" not in methods_for(point.sde)
    if stand_in:
        point = CostPoint(replace(FIGURE_3.equation.sde(), T=point.sde.T), problem.delta, None, None)
    frame = CostFrame(point, predicted_cost(point), blank_maps(point), stand_in)
    maps, drawn_at = list(frame.maps), time.monotonic()
    for side, blank in enumerate(frame.maps):
        for filled in filling(blank):
            maps[side] = filled or maps[side]
            if filled and time.monotonic() - drawn_at > _SECONDS_BETWEEN_FRAMES:
                yield replace(frame, maps=tuple(maps))
                drawn_at = time.monotonic()
            yield None
    yield replace(frame, maps=tuple(maps))


def _held(cost_map: CostMap, point: CostPoint) -> str:
    """The settings that a map holds fixed, among those that some map varies."""
    held, varied = cost_map.held, (cost_map.across.name, cost_map.up.name)
    words = {
        "slices": f"with {_slices(held.slices or 0)}",
        "T": f"at T = {pretty(held.sde.T)}",
        "delta": f"at δ = {pretty(held.delta or 0.0)}",
    }
    if "theta0" in varied:
        return f"{words['slices']} {words['T']}" + " (yours are automatic)" * (point.slices is None)
    return f"for this drift {words['T' if 'delta' in varied else 'delta']}"


def _slices(count: int) -> str:
    return "one slice" if count == 1 else f"{count:,} slices"


def _finding(frame: CostFrame) -> str:
    here, by_time = frame.here, frame.maps[1]
    words = [
        f"Here, with {_slices(here.slices)}{' (automatic)' * (frame.point.slices is None)}, a sample takes about "
        f"<b>{cost_plots.count_text(here.tries)} tries</b>, "
        f"and {cost_plots.share_text(here.acceptance)} of proposals survive."
    ]
    known = np.isfinite(by_time.tries).all(axis=1).nonzero()[0]
    if not by_time.finished:
        words.append("Filling in the maps…")
    elif known.size and (tries := by_time.tries[known[-1]]).argmin():
        words.append(
            f"At T = {pretty(by_time.across.values[known[-1]])}, one slice would take "
            f"{cost_plots.count_text(tries[0])} tries, and {_slices(int(by_time.up.values[tries.argmin()]))} only "
            f"{cost_plots.count_text(tries.min())}."
        )
    return " ".join(words)
