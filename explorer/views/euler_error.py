"""Euler's distance to the true law, against its step count and against its time."""

from collections.abc import Container
from functools import partial
from typing import Any

import panel as pn

import core
from core.equations import coefficients
from core.running import in_words
from core.studies import settled_order, steps_needed
from explorer.exports.plots import PlotCopy, copy_plot
from explorer.page.layout import at_least, when_narrow, wrapping_row
from explorer.page.plots import Pen, describe, plain_figure
from explorer.page.styles import EULER, EXACT, NEUTRAL, key, progress_bar, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, choice, labelled_choice
from explorer.runs.euler_study import FASTEST, YOURS, EulerFrame, once_compiled, study_frames, study_seconds
from explorer.runs.pool import Frames
from explorer.runs.quantities import POSITION, quantities_of
from explorer.settings.number_text import pretty
from explorer.settings.state import RUN, State
from explorer.views.parts.plot_rows import plot_row
from explorer.views.teaching import TeachingView

_HINT = (
    "Each green point is an Euler run of n samples. Its distance falls until it meets the noise of n samples, "
    "where an exact sampler is from the start."
)
_AT_A_WALL = {
    "absorbing": "Euler misses the paths that touch a wall between two steps, so its error falls only like √Δ.",
    "reflecting": "Euler mirrors a step that passes a reflecting wall.",
}
_AT_AN_END = "Euler can step past an end where σ vanishes, as no true path does, and its error may fall very slowly."
_STRETCHED: dict[str, Any] = {"sizing_mode": "stretch_both"}
_SHORTEST = 1e-5  # seconds; some clocks are too coarse to see a small run


class EulerErrorView(TeachingView):
    inputs = (*RUN, "at_zero", "most_steps", "quantity")
    name_in_files = "euler-error"
    waiting_for = "Working out the true law…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._by_steps, self._by_time = _log_plot("Euler steps", "steps_"), _log_plot("CPU seconds", "time_")
        self._by_steps.line("exact", EXACT, line_dash="dashed")
        self._by_steps.line("root", NEUTRAL, line_dash="dashed")
        self._by_steps.marks("running", EULER, fill_alpha=0, line_width=2)
        self._by_time.marks("exact", EXACT, size=12, marker="square")
        self._by_time.marks("fastest", EXACT, size=18, marker="star")
        self._framed: tuple[Any, ...] = ()
        self._finding = text(name="finding", min_height=54)
        when_narrow(self._finding, "min-height: 90px")  # Bokeh can miss a resize that comes with new data
        self.say(_HINT)
        self._quantity = choice(state, "quantity", visible=False, margin=(0, 8))
        self._key = text(_legend((), False), name="key")
        self._progress = text(name="progress", align="center")
        self._stop = button("Stop", "stop", self.runner.stop)

    def body(self) -> list[Any]:
        choices = (labelled_choice(self.state, name) for name in ("at_zero", "most_steps"))
        options = wrapping_row(*(at_least(270, *parts) for parts in choices))
        run_bar = pn.Row(
            self._progress,
            self._quantity,
            self._stop,
            button("Restart", "restart", self.restart),
            sizing_mode="stretch_width",
            margin=(6, 0),
        )
        plots = (
            pn.Column(pn.pane.Bokeh(pen.figure, min_height=200, margin=0, **_STRETCHED), **_STRETCHED)
            for pen in (self._by_steps, self._by_time)
        )
        return [
            *self.heading(),
            options,
            run_bar,
            self._key,
            plot_row(*plots, narrow_height=260),
            self._finding,
        ]

    def frames(self) -> Frames:
        wanted = (self.state.problem(), self.state.most_steps, self.state.at_zero)
        frames = study_frames(*wanted, self.state.quantity)
        return once_compiled(wanted[0], self.asking_first(frames, partial(study_seconds, *wanted)))

    def draw(self, frame: EulerFrame) -> None:
        self.shown, self._quantity.visible = frame, len(quantities_of(frame.sde)) > 1
        distances = [run.distance for run in frame.euler]
        seconds = [max(run.seconds, _SHORTEST) for run in frame.euler]
        exact = {name: (max(run.seconds, _SHORTEST), run.distance) for name, run in frame.exact}
        self._by_steps.draw("euler", x=[run.steps or 0 for run in frame.euler], y=distances)
        self._by_time.draw("euler", x=seconds, y=distances)
        for source, name in (("exact", YOURS), ("fastest", FASTEST)):
            self._by_time.draw(source, x=exact.get(name, ())[:1], y=exact.get(name, ())[1:])
        self._by_steps.draw("exact", x=[0.1, 1e6] if YOURS in exact else [], y=exact.get(YOURS, ())[1:] * 2)
        if isinstance(frame.running, int) and frame.running_distance is not None:
            self._by_steps.draw("running", x=[frame.running], y=[frame.running_distance])
        else:
            self._by_steps.erase("running")

        every_distance = [frame.noise_level, *distances, *(distance for _, distance in exact.values())]
        every_time = [*seconds, *(time for time, _ in exact.values())] or [0.01]
        heights = (
            min(frame.noise_level / 6, min(every_distance) / 1.5),
            max(8 * frame.noise_level, 2 * max(every_distance)),
        )
        framed = (
            heights,
            (0.7, 1.5 * self.state.most_steps),
            (min(every_time) / 2, max(3 * max(every_time), 10 * min(every_time))),
        )
        if framed != self._framed:
            self._framed = framed
            for pen, widths in zip((self._by_steps, self._by_time), framed[1:], strict=True):
                pen.frame(widths, heights)
                pen.draw("noise", y0=[heights[0] / 100], y1=[frame.noise_level])
        self.say(f"{_HINT} {_remarks(frame.sde)}")
        self._key.object = _legend(exact, self._draw_root(frame))
        self._finding.object = _finding(frame)
        span = f"from {pretty(distances[0], 2)} to {pretty(distances[-1], 2)}" if distances else "with no run yet"
        for pen, against in ((self._by_steps, "steps"), (self._by_time, "CPU time")):
            describe(
                pen.figure,
                f"Euler's distance against its {against}, {span}.",
            )

    def _draw_root(self, frame: EulerFrame) -> bool:
        """Where a wall absorbs, draw the slope of √Δ through the last run that stands clear of the noise."""
        clear = [run for run in frame.euler if run.distance > 2 * frame.noise_level]
        if not (clear and any(not wall.bessel for wall in coefficients(frame.sde).absorbing)):
            self._by_steps.erase("root")
            return False
        steps, last = [0.1, 1e6], clear[-1]
        self._by_steps.draw("root", x=steps, y=[last.distance * ((last.steps or 0) / each) ** 0.5 for each in steps])
        return True

    def plots(self) -> list[list[PlotCopy | None]]:
        return [[copy_plot(self._by_steps.figure, self._key.object), copy_plot(self._by_time.figure)]]

    def numbers(self) -> dict[str, Any]:
        frame = self.shown
        runs = [*(("Euler", run) for run in frame.euler), *((f"exact, {name}", run) for name, run in frame.exact)]
        fields = {name: [getattr(run, name) for _, run in runs] for name in ("steps", "distance", "seconds")}
        return {"sampler": [name for name, _ in runs], **fields, "noise_level": [frame.noise_level] * len(runs)}

    def draw_status(self) -> None:
        runner = self.runner
        frame: EulerFrame | None = runner.frame
        self._stop.disabled = runner.status != "running"
        words = {"done": "Done.", "stopped": "Stopped.", "running": "Starting…"}.get(runner.status, "Not running.")
        if frame is not None and frame.running is not None and runner.status == "running":
            now = (
                f"Euler with {frame.running:,} steps"
                if isinstance(frame.running, int)
                else f"Exact with {frame.running}"
            )
            left = frame.seconds_left * runner.slowdown(frame.seconds)
            words = f"{now} · about {in_words(max(left, 0.1))} left for all runs of {frame.n:,} samples"
        self._progress.object = words + progress_bar(frame.share_done if frame else 0.0, EULER, "Runs done")


def _log_plot(x_label: str, prefix: str) -> Pen:
    figure = plain_figure(x_label, "Distance to the true law", tools=False, x_axis_type="log", y_axis_type="log")
    pen = Pen(figure, prefix)
    figure.hstrip(y0="y0", y1="y1", source=pen.source("noise", "y0", "y1"), color=NEUTRAL, alpha=0.22, line_color=None)
    pen.line("euler", EULER)
    pen.marks("euler", EULER)
    return pen


def _legend(exact_runs: Container[str], has_root: bool) -> str:
    marks = {YOURS: "■", FASTEST: "★"}
    return key(
        ("dot", EULER, "Euler"),
        ("ring", EULER, "Unfinished"),
        ("area", NEUTRAL, "Noise: 19 right runs in 20"),
        *[("dashed", NEUTRAL, "Slope of √Δ")] * has_root,
        *((mark, EXACT, f"Exact, {name}") for name, mark in marks.items() if name in exact_runs),
    )


def _remarks(sde: core.SDE) -> str:
    """Say what Euler does where this equation is awkward for it."""
    found, words = coefficients(sde), []
    if any(at.place == sde.x and at.b_left != at.b_right for at in found.thresholds):
        words.append("Paths start on a threshold: try a one-sided b there.")
    if any(at.beta or at.sigma_left != at.sigma_right for at in found.thresholds):
        words.append("With a skew or a jump of σ, the distance falls only like the square root of the step.")
    for boundary in filter(None, found.boundaries):
        remark = _AT_AN_END if boundary.bessel else _AT_A_WALL[boundary.kind]
        words += [remark] * (remark not in words)
    if ends := [pretty(place) for place, end in zip(found.domain, found.ends, strict=True) if end]:
        words.append(f"A step can pass {' or '.join(ends)}, as no true path does. It goes on with that end's b and σ.")
    return " ".join(words)


def _finding(frame: EulerFrame) -> str:
    whose = "" if frame.quantity is POSITION else " for the exit time"
    words = [f"At n = {frame.n:,} the noise level{whose} is {pretty(frame.noise_level, 2)}."]
    if (order := settled_order(frame.euler, frame.noise_level)) is not None:
        power = "√Δ" if abs(order - 0.5) < 0.1 else "Δ" if abs(order - 1) < 0.15 else f"Δ<sup>{pretty(order, 2)}</sup>"
        words.append(f"With steps of length Δ, the distance falls about like <b>{power}</b>.")
    need = steps_needed(frame.euler, frame.noise_level)
    if need is None:
        why = "has not settled" + " yet" * bool(frame.running) if order is None else "is too flat to extrapolate"
        words.append(f"Euler has not reached the noise, and its slope {why}.")
    elif need.measured:
        words.append(
            f"Euler needs <b>{need.steps:,.0f} step{'s' * (need.steps > 1)}</b> to reach the noise, "
            f"which takes {in_words(need.seconds)}."
        )
    else:
        words.append(
            f"By its trend so far, Euler needs <b>about {pretty(need.steps, 1)} steps</b> to reach the noise, "
            f"or {in_words(need.seconds)}."
        )
    for name, run in frame.exact:
        ratio = f" (Euler costs {pretty(need.seconds / run.seconds, 2)} times that)" if need and run.seconds else ""
        words.append(f"Exact sampling with {name} takes {in_words(run.seconds)}{ratio}.")
    words += [f"Exact sampling with {name} would not finish: the Histogram tab says why." for name in frame.refused]
    if frame.diverged:
        words.append(f"Euler has no point where it broke down: with {', '.join(map(str, frame.diverged))} steps.")
    return " ".join(words)
