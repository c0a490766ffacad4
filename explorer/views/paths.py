"""Exact paths over a fan of quantiles, with the law of X_T at the right edge."""

from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from core.studies import PATHS, Fan, fans
from explorer.page.runner import Visit
from explorer.page.styles import EXACT, LAW, NEUTRAL, key, text
from explorer.page.widgets import new_seed_button
from explorer.runs.pool import Frames
from explorer.runs.totals import Reference, reference_work
from explorer.settings.problem import Problem
from explorer.settings.state import EQUATION, State
from explorer.views.base import View, captioned
from explorer.views.parts.holoviews_plot import DrawnPlot, layer

_HINT = (
    "Each path is exact at its {times} times, with straight lines between. See how its trend changes when it "
    "crosses 0, and how the paths' ends gather where the density at the right is high."
)
_LAW_WIDTH = 0.16  # of T


class PathsView(View):
    inputs = (*EQUATION, "seed", "method")
    waiting_for = "Drawing exact paths…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._plot, self._key, self._hint = DrawnPlot(), text(name="key"), text(align="center", min_height=36)

    def body(self) -> list[Any]:
        return [
            pn.Row(self._hint, new_seed_button(self.state), sizing_mode="stretch_width"),
            captioned(self._key, self._plot),
        ]

    def frames(self) -> Frames:
        return _frames(self.state.problem())

    def draw(self, frame: tuple[Reference, Fan]) -> None:
        reference, fan = frame
        times, T = fan.times, fan.times[-1]
        lowest, low, median, high, highest = fan.quantiles
        profile = T * (1 + _LAW_WIDTH * reference.density / reference.density.max())
        outline = {"x": np.concatenate([[T], profile, [T]]), "y": np.pad(reference.y, 1, mode="edge")}
        bottom = min(fan.paths.min(), reference.law.ppf(0.002))
        top = max(fan.paths.max(), reference.law.ppf(0.998))
        margin, right = 0.04 * (top - bottom), T * (1.02 + _LAW_WIDTH)
        band = {"color": NEUTRAL, "alpha": 0.25, "line_width": 0}
        self._plot.draw(
            [
                layer(hv.Area((times, lowest, highest), vdims=["y", "y2"]), "fan_outer", **band),
                layer(hv.Area((times, low, high), vdims=["y", "y2"]), "fan_inner", **band),
                layer(
                    hv.Path([np.column_stack([times, path]) for path in fan.paths]),
                    "paths",
                    color=EXACT,
                    alpha=0.6,
                    line_width=1,
                ),
                layer(hv.Curve((times, median)), "fan_median", color=NEUTRAL, line_width=3),
                layer(
                    hv.Polygons([outline]),
                    "paths_law",
                    color=LAW,
                    fill_alpha=0.25,
                    line_color=LAW,
                    line_width=2,
                ),
                layer(hv.Curve([(0, 0), (right, 0)]), "jump_level", color=LAW, line_dash="dashed"),
            ],
            xlabel="Time t",
            ylabel="X at time t",
            xlim=(0, right),
            ylim=(bottom - margin, top + margin),
            hooks=[_ticks_up_to_horizon],
        )
        so_far = "" if fan.count == PATHS else f" so far, of {PATHS:,}"
        self._hint.object = f'<p class="quiet">{_HINT.format(times=times.size)}</p>'
        self._key.object = key(
            ("line", EXACT, f"{len(fan.paths)} exact paths"),
            ("area", NEUTRAL, f"Median, middle 50 % and 90 % of {fan.count:,} paths{so_far}"),
            (
                "dashed",
                LAW,
                "The jump, at 0" + ("" if bottom - margin < 0 < top + margin else " (off the plot)"),
            ),
            ("area", LAW, f"Density at T ({reference.law.kind})"),
        )


def _ticks_up_to_horizon(plot: Any, element: Any) -> None:
    """Right of T the axis measures density, so it has no times."""
    horizon = plot.state.x_range.end / (1.02 + _LAW_WIDTH)
    plot.state.xaxis.ticker = [float(f"{tick:.6g}") for tick in np.linspace(0, horizon, 6)]


def _frames(problem: Problem) -> Frames:
    sde = problem.sde()
    reference = yield from reference_work(sde, 10**4)
    for fan in fans(sde, problem.seed, problem.method):
        yield fan and (reference, fan)
