"""Where the paper's algorithm is cheap and where it is hopeless, over the drift and over T and slices."""

from typing import Any

import numpy as np

from core.studies import CostMap, CostPoint
from explorer.exports.plots import PlotCopy, copy_plot
from explorer.page.styles import NEUTRAL, key, text
from explorer.page.visit import Visit
from explorer.page.widgets import change
from explorer.runs.cost_study import CostFrame, cost_frames
from explorer.runs.pool import Frames
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, TUNING
from explorer.settings.state import State
from explorer.views.base import captioned
from explorer.views.parts import cost_plots
from explorer.views.parts.holoviews_plot import DrawnPlot
from explorer.views.parts.plot_rows import plot_row
from explorer.views.teaching import PaperView

_HINT = (
    "The predicted cost of the paper's algorithm. A proposal's chance to survive falls exponentially with the "
    "length of its slice, so short slices cure the dark cells, at the price of more slices. Click a cell to go there."
)
_NO_THETA = "A typed drift has no θ₀ and θ₁, so δ × slices stands in their place."


class CostMapView(PaperView):
    inputs = (*EQUATION, *TUNING)
    waiting_for = "Predicting costs…"
    name_in_files, subject = "cost-map", "what the paper's algorithm costs"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._plots = [
            {quantity: DrawnPlot(on_tap) for quantity in cost_plots.QUANTITIES}
            for on_tap in (self._tapped_drift, self._tapped_time)
        ]
        self._captions = [{quantity: text() for quantity in plots} for plots in self._plots]
        self._finding = text(name="finding", min_height=36)
        self._key = text(name="key", margin=(4, 0), min_height=18)

    def content(self) -> list[Any]:
        sides = list(zip(self._captions, self._plots, strict=True))
        rows = (
            plot_row(*(captioned(captions[quantity], plots[quantity]) for captions, plots in sides))
            for quantity in cost_plots.QUANTITIES
        )
        return [self._key, *rows, self._finding]

    def frames(self) -> Frames:
        return cost_frames(self.state.problem("rejection"))

    def draw_study(self, frame: CostFrame) -> None:
        for name, cost_map, plots, captions in zip(
            ("drift", "time"), frame.maps, self._plots, self._captions, strict=True
        ):
            for quantity, title in cost_plots.QUANTITIES.items():
                cost_plots.draw(plots[quantity], cost_map, quantity, f"cost_{name}")
                captions[quantity].object = f"<b>{title}</b>, {_held(cost_map, frame.point)}"
        self.say(_HINT, _NO_THETA if frame.maps[0].across.name == "delta" else "")
        self._key.object = _legend(frame)
        self._finding.object = _finding(frame)

    def plots(self) -> list[list[PlotCopy | None]]:
        sides = list(zip(self._captions, self._plots, strict=True))
        return [
            [copy_plot(plots[quantity].figure, captions[quantity].object) for captions, plots in sides]
            for quantity in cost_plots.QUANTITIES
        ]

    def numbers(self) -> dict[str, Any]:
        cells = [
            (each.across.name, across, each.up.name, up, each.tries[column, row], each.acceptance[column, row])
            for each in self.shown.maps
            for column, across in enumerate(each.across.values)
            for row, up in enumerate(each.up.values)
        ]
        names = ("x_setting", "x", "y_setting", "y", "tries", "acceptance")
        return dict(zip(names, zip(*cells, strict=True), strict=True))

    def _tapped_drift(self, x: float, y: float) -> None:
        self._go(0, x, y)

    def _tapped_time(self, x: float, y: float) -> None:
        self._go(1, x, y)

    def _go(self, side: int, x: float, y: float) -> None:
        if self.shown is None:
            return
        cost_map = self.shown.maps[side]
        point = cost_map.held
        cell = {axis.name: axis.cell_at(place) for axis, place in ((cost_map.across, x), (cost_map.up, y))}
        if None not in cell.values():
            # Naming the slices and the shift keeps a preset from releasing them, which would be another cell.
            held = {"method": "rejection", "slices": point.options.slices, "shift": point.options.shift}
            change(self.state, **(held | cell))


def _legend(frame: CostFrame) -> str:
    refusals = any(each.finished and np.isnan(each.tries).any() for each in frame.maps)
    return key(
        ("ring", cost_plots.HERE, "You are here"),
        ("line", NEUTRAL, "Fewest tries"),
        ("■", cost_plots.HOPELESS, f"Darkest cells: hopeless, over {cost_plots.MOST_TRIES:,} tries"),
        *[("□", NEUTRAL, "Blank: these settings are refused")] * refusals,
    )


def _held(cost_map: CostMap, point: CostPoint) -> str:
    """Name the settings that a map holds fixed, among those that some map varies."""
    held, varied = cost_map.held, (cost_map.across.name, cost_map.up.name)
    words = {
        "slices": f"with {_slices(held.options.slices or 0)}",
        "T": f"at T = {pretty(held.sde.T)}",
        "delta": f"at δ = {pretty(held.options.delta or 0.0)}",
    }
    if "theta0" in varied:
        return f"{words['slices']} {words['T']}" + " (the run chooses its own)" * (point.options.slices is None)
    return words["T" if "delta" in varied else "delta"]


def _slices(count: int) -> str:
    return "one slice" if count == 1 else f"{count:,} slices"


def _finding(frame: CostFrame) -> str:
    here, by_time = frame.here, frame.maps[1]
    words = [
        f"Here, with {_slices(here.slices)}{' (automatic)' * (frame.point.options.slices is None)}, "
        f"a sample takes <b>{cost_plots.count_text(here.tries, 'about ')} tries</b>, "
        f"and {cost_plots.share_text(here.acceptance)} of proposals survive."
    ]
    known = np.flatnonzero(np.isfinite(by_time.tries).all(axis=1))
    if not all(each.finished for each in frame.maps):
        words.append("Filling in the maps…")
    elif known.size and (tries := by_time.tries[known[-1]]).argmin():
        words.append(
            f"At T = {pretty(by_time.across.values[known[-1]])}, one slice would take "
            f"{cost_plots.count_text(tries[0])} tries, and {_slices(int(by_time.up.values[tries.argmin()]))} only "
            f"{cost_plots.count_text(tries.min())}."
        )
    return " ".join(words)
