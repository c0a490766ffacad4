"""Exact paths over a fan of quantiles, with the law of X_T at the right edge."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

import core
from core.equations import coefficients
from core.running import in_words
from core.samplers import SamplerOptions, compiler, needs_compiler
from core.studies import FAN_PATHS, Fan, fans, seconds_to_first_fan
from explorer.page.runner import Visit
from explorer.page.styles import EXACT, LAW, NEUTRAL, key, text
from explorer.page.widgets import new_seed_button
from explorer.runs.pool import Frames
from explorer.runs.totals import Reference, reference_work
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, Problem
from explorer.settings.state import State
from explorer.views.base import View, captioned
from explorer.views.parts.holoviews_plot import DrawnPlot, layer

_HINT = (
    "Each path is exact at its {times} times, with straight lines between. See how {change}the paths' ends "
    "gather where the density at the right is high."
)
_LAW_WIDTH = 0.16  # of T
_DRAWING = "Drawing exact paths…"
_LONG_SECONDS = 3


class PathsView(View):
    inputs = (*EQUATION, "seed", "method")

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._plot, self._key = DrawnPlot(), text(name="key")
        self._hint = text(name="hint", align="center", min_height=36)

    def body(self) -> list[Any]:
        return [
            pn.Row(self._hint, new_seed_button(self.state), sizing_mode="stretch_width"),
            captioned(self._key, self._plot),
        ]

    def frames(self) -> Frames:
        self.waiting_for = _DRAWING
        return _frames(self.state.problem(), self._expect)

    def _expect(self, seconds: float) -> None:
        if seconds > _LONG_SECONDS:
            self.waiting_for = f"{_DRAWING} The first take about {in_words(seconds)}. Leaving this tab pauses them."

    def draw(self, frame: tuple[Reference, Fan]) -> None:
        reference, fan = frame
        times, T = fan.times, fan.times[-1]
        lowest, low, median, high, highest = fan.quantiles
        profile = T * (1 + _LAW_WIDTH * reference.density / reference.density.max())
        outline = {"x": np.concatenate([[T], profile, [T]]), "y": np.pad(reference.y, 1, mode="edge")}
        bottom = min(fan.paths.min(), reference.law.ppf(0.002))
        top = max(fan.paths.max(), reference.law.ppf(0.998))
        margin, right = 0.04 * (top - bottom), T * (1.02 + _LAW_WIDTH)
        places = [at.place for at in coefficients(reference.sde).thresholds]
        levels = [point for place in places for point in ((0, place), (right, place), (np.nan, np.nan))]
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
                layer(hv.Curve(levels), "jump_level", color=LAW, line_dash="dashed", line_width=1.5),
            ],
            xlabel="Time t",
            ylabel="X at time t",
            xlim=(0, right),
            ylim=(bottom - margin, top + margin),
            hooks=[_ticks_up_to_horizon],
        )
        so_far = "" if fan.count == FAN_PATHS else f" so far, of {FAN_PATHS:,}"
        if so_far and fan.seconds_in_all > _LONG_SECONDS:
            so_far += f" that take about {in_words(fan.seconds_in_all)}"
        self._hint.object = f'<p class="quiet">{_HINT.format(times=times.size, change=_change(reference.sde))}</p>'
        self._key.object = key(
            ("line", EXACT, f"{len(fan.paths)} exact paths"),
            ("area", NEUTRAL, f"Median, middle 50 % and 90 % of {fan.count:,} paths{so_far}"),
            *([("dashed", LAW, _thresholds_label(places, bottom - margin, top + margin))] if places else []),
            ("area", LAW, f"Density at T ({reference.law.kind})"),
        )


def _change(sde: core.SDE) -> str:
    """What a threshold does to a path, as the start of a clause."""
    thresholds = coefficients(sde).thresholds
    if any(at.sigma_left != at.sigma_right for at in thresholds):
        return "a path's roughness changes at a threshold, and how "
    if any(at.b_left != at.b_right for at in thresholds):
        return "a path's trend changes at a threshold, and how "
    return "a skew favours one side of its threshold, and how " if any(at.beta for at in thresholds) else ""


def _thresholds_label(places: list[float], bottom: float, top: float) -> str:
    hidden = sum(not bottom < place < top for place in places)
    if len(places) == 1:
        return f"Threshold, at {pretty(places[0], 6)}" + " (off the plot)" * hidden
    return "Thresholds" + (f" ({hidden} off the plot)" if hidden else "")


def _ticks_up_to_horizon(plot: Any, element: Any) -> None:
    """Right of T the axis measures density, so it has no times."""
    horizon = plot.state.x_range.end / (1.02 + _LAW_WIDTH)
    plot.state.xaxis.ticker = [float(f"{tick:.6g}") for tick in np.linspace(0, horizon, 6)]


def _frames(problem: Problem, expect: Callable[[float], None]) -> Frames:
    sde = problem.sde()
    reference = yield from reference_work(sde, 10**4)
    if needs_compiler(sde, SamplerOptions(problem.method)):
        yield from compiler.wait()
    expect(seconds_to_first_fan(sde, problem.method))
    for fan in fans(sde, problem.seed, problem.method):
        yield fan and (reference, fan)
