"""Exact paths over a fan of quantiles, with the law of X_T at the right edge."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import MultiLine, Patch

import core
from core.equations import coefficients
from core.running import in_words
from core.samplers import SamplerOptions, compiler, needs_compiler
from core.studies import FAN_LEVELS, FAN_PATHS, Fan, fans, seconds_to_first_fan
from explorer.exports.plots import PlotCopy, copy_plot
from explorer.page.plots import Pen, describe, plain_figure
from explorer.page.styles import EXACT, NEUTRAL, key, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, new_seed_button
from explorer.runs.advice import Advice
from explorer.runs.pool import Frames
from explorer.runs.totals import Reference, reference_work
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, Problem
from explorer.settings.state import State
from explorer.views.base import captioned
from explorer.views.parts.horizon import Horizon
from explorer.views.teaching import TeachingView

_HINT = (
    "Each path is exact at its {times} times, with straight lines between. See how {change}the paths' ends "
    "gather where the law at the right has its weight."
)
_DRAWING = "Drawing exact paths…"
_LONG_SECONDS = 3


class PathsView(TeachingView):
    inputs = (*EQUATION, "seed", "method")
    name_in_files = "paths"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._pen = pen = Pen(plain_figure("Time t", "X at time t", tools=False), "paths_")
        for band in ("outer", "inner"):
            pen.add(Patch, pen.source(band, "x", "y"), x="x", y="y", fill_color=NEUTRAL, fill_alpha=0.25, line_alpha=0)
        self._lines = pen.source("lines", "xs", "ys")
        pen.add(MultiLine, self._lines, xs="xs", ys="ys", color=EXACT, alpha=0.6)
        pen.line("median", NEUTRAL, line_width=3)
        self._horizon = Horizon(pen)
        pen.marks("exits", EXACT, size=9)
        self._key, self._horizon_key = text(name="key"), ""
        self._stop = button("Stop", "stop", self.runner.stop)

    def body(self) -> list[Any]:
        plot = pn.pane.Bokeh(self._pen.figure, sizing_mode="stretch_both", min_height=180, margin=0)
        return [*self.heading(self._stop, new_seed_button(self.state)), captioned(self._key, plot)]

    def frames(self) -> Frames:
        self.waiting_for = _DRAWING
        return _frames(self.state.problem(), self._expect)

    def _expect(self, seconds: float) -> None:
        if seconds > _LONG_SECONDS:
            self.waiting_for = f"{_DRAWING} The first take about {in_words(seconds)}. Leaving this tab pauses them."

    def advice(self) -> Advice | None:
        if self.runner.status == "stopped":
            return Advice("Stopped." if self.runner.frame else "Stopped before the first paths.", "Restart")
        return super().advice()

    def draw(self, frame: tuple[Reference, Fan]) -> None:
        reference, fan = self.shown = frame
        pen, times, (lowest, low, median, high, highest) = self._pen, fan.times, fan.quantiles
        for band, lower, upper in (("outer", lowest, highest), ("inner", low, high)):
            pen.draw(band, x=np.append(times, times[::-1]), y=np.append(lower, upper[::-1]))
        pen.draw("median", x=times, y=median)
        self._lines.data = dict(zip(("xs", "ys"), map(list, zip(*fan.until_exits(), strict=True)), strict=True))
        stopped = np.isfinite(fan.exit_times)
        pen.draw("exits", x=fan.exit_times[stopped], y=fan.paths[stopped, -1])
        self._horizon_key = self._horizon.draw(reference, fan.paths.min(), fan.paths.max())
        self.say(_HINT.format(times=times.size, change=_change(reference.sde)))
        describe(
            pen.figure,
            f"{len(fan.paths)} exact paths from {pretty(fan.paths[0, 0])}, of which {stopped.sum()} stop before T. "
            f"At T the median is {pretty(median[-1])}, and 90 % lie in [{pretty(lowest[-1])}, {pretty(highest[-1])}].",
        )

    def draw_status(self) -> None:
        is_running = self.runner.status == "running"
        self._stop.disabled = not is_running
        if self.shown is None:
            return
        _, fan = self.shown
        so_far = f" so far, of {FAN_PATHS:,}" if is_running and fan.count < FAN_PATHS else ""
        if so_far and fan.seconds_in_all > _LONG_SECONDS:
            so_far += f" that take about {in_words(fan.seconds_in_all)}"
        entries = [
            ("line", EXACT, f"{len(fan.paths)} exact paths"),
            *[("dot", EXACT, "Exit")] * bool(np.isfinite(fan.exit_times).any()),
            ("area", NEUTRAL, f"Median, middle 50 % and 90 % of {fan.count:,} paths{so_far}"),
        ]
        self._key.object = f"{key(*entries)} {self._horizon_key}"

    def plots(self) -> list[list[PlotCopy | None]]:
        return [[copy_plot(self._pen.figure, self._key.object)]]

    def numbers(self) -> dict[str, Any]:
        _, fan = self.shown
        columns = {"t": fan.times} | {f"path_{number}": path for number, path in enumerate(fan.paths, 1)}
        return columns | {f"quantile_{level:g}": row for level, row in zip(FAN_LEVELS, fan.quantiles, strict=True)}


def _change(sde: core.SDE) -> str:
    """Say what a wall or a threshold does to a path, as the start of a clause."""
    found = coefficients(sde)
    kinds, thresholds = {boundary.kind for boundary in found.boundaries if boundary}, found.thresholds
    if "absorbing" in kinds:
        return "a path stops where it is absorbed, at its exact exit time, and how "
    if "reflecting" in kinds:
        return "a path is turned back where it is reflected, and how "
    if any(at.sigma_left != at.sigma_right for at in thresholds):
        return "a path's roughness changes at a threshold, and how "
    if any(at.b_left != at.b_right for at in thresholds):
        return "a path's trend changes at a threshold, and how "
    return "a skew favours one side of its threshold, and how " if any(at.beta for at in thresholds) else ""


def _frames(problem: Problem, expect: Callable[[float], None]) -> Frames:
    sde = problem.sde()
    reference = yield from reference_work(sde, 10**4)
    if needs_compiler(sde, SamplerOptions(problem.method)):
        yield from compiler.wait()
    expect(seconds_to_first_fan(sde, problem.method))
    for fan in fans(sde, problem.seed, problem.method):
        yield fan and (reference, fan)
