"""The main tab: exact samples fill a histogram over the true law, beside the gauges and the verdicts."""

from functools import partial
from typing import Any

import panel as pn

from core.running import in_words
from explorer.exports.export_menu import ExportMenu
from explorer.exports.snapshot import Snapshot, run_items
from explorer.page.layout import at_least, on_phone, plots_with_aside, when_narrow, wrapping_row
from explorer.page.styles import EULER, EXACT, key, literal, progress_bar, scaled, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, follow, new_seed_button
from explorer.runs.advice import Advice
from explorer.runs.live_run import LiveRun, Readout
from explorer.runs.pool import Frames
from explorer.runs.quantities import POSITION
from explorer.runs.questions import QUESTIONS
from explorer.runs.ratios import paper_preset
from explorer.runs.run_frame import Progress, RunFrame
from explorer.settings.number_text import pretty
from explorer.settings.state import RUN, State
from explorer.views.base import View
from explorer.views.parts.comparison import Comparison
from explorer.views.parts.findings import STYLES, landmark_key, law_key, statistics_table, verdict_card
from explorer.views.parts.gauges import Gauges
from explorer.views.parts.pins import Pins
from explorer.views.parts.plot_controls import PlotControls
from explorer.views.parts.questions import LevelLine, QuestionFields

_HINT = "The samples should settle on the curve, and about 19 residuals in 20 should stay in the grey band."
_COLOURS = {"Exact": EXACT, "Euler": EULER}
# A line that wrapped would move the plot with each frame. The speed comes last, and is the first to be cut.
_PROGRESS_STYLES = f"p {{ font-size: {scaled(12)}; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }}"
_ASIDE = {"width": scaled(356), "flex": "none", "overflow": "hidden auto"}
# The column beside the plot has three densities, by its lines of statistics. Euler's verdict counts as four.
_AIRY_LINES, _ROOMY_LINES = 4, 7
_STOP_SECONDS = 0.25  # in shorter runs the Stop button would only flicker


class HistogramView(View):
    """The tab that streams a run and compares it with the true law and with Euler's scheme."""

    inputs = (*RUN, "compare", "steps", "at_zero", "quantity", "log_x", *QUESTIONS)

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._drawn: RunFrame | None = None
        self._run: LiveRun | None = None
        self._readout, self._is_recounting = Readout(), False
        self._comparison, self._gauges = Comparison("exact", EXACT, level=LevelLine(state)), Gauges()
        self._controls, self._verdicts = PlotControls(state), text(name="verdict", styles=STYLES)
        self._statistics = text(name="statistics", styles=STYLES)
        self._questions = QuestionFields(state)
        self._pins = Pins(state, visit, self._comparison.set_pins)
        self._progress = text(name="progress", styles=_PROGRESS_STYLES, align="center")
        self._hint = text(f'<p class="help">{_HINT}</p>', name="hint", min_height=33)
        self._stop = button("Stop", "stop", self.runner.stop)
        self._export = ExportMenu(visit, run_items(self._snapshot))
        follow(state, ("plot", "log"), self._set_mode)
        follow(state, "present", lambda: setattr(self._hint, "visible", not state.present))

    def body(self) -> list[Any]:
        restart = button("Restart", "restart", self.restart)
        buttons = (self._stop, restart, new_seed_button(self.state), self._pins.button, self._export)
        for each in buttons[:-1]:
            each.param.update(sx=each.sx | {"padding": "3px 7px", "letterSpacing": 0}, margin=(0, 2))
        progress = at_least(280, self._progress)
        run_bar = wrapping_row(progress, pn.Row(*buttons, align="center"), min_height=44, margin=(0, 0, 2, 0))
        # The plot is sized by itself in a narrow window, since the rows around it wrap there.
        plot = pn.Column(self._comparison, sizing_mode="stretch_both")
        parts = (run_bar, self._export.message, self._controls, self._pins.key, plot, self._hint)
        plots = pn.Column(*parts, sizing_mode="stretch_both")
        findings = (self._verdicts, _gap(), self._statistics, _gap(), self._questions, _gap(), self._gauges)
        aside = pn.Column(
            *findings, sizing_mode="stretch_both", margin=(0, 0, 0, 10), styles=_ASIDE, css_classes=["aside"]
        )
        row = plots_with_aside(plots, aside)
        when_narrow(plots, "height: auto")
        when_narrow(plot, "flex: none", "height: 400px")
        on_phone(plot, "height: 350px", "order: -1")
        on_phone(run_bar, "order: -2")
        on_phone(progress, "order: 1")
        return [row]

    @property
    def waiting_for(self) -> str:  # type: ignore[override]
        return (
            "Counting the stored samples…" if self._is_recounting else "Working out the true law and the first samples…"
        )

    def frames(self) -> Frames:
        """Start a run, unless all that has changed is what is read off the present one."""
        state, run, last = self.state, self._run, self._drawn
        settings = state.problem(), None if state.compare == "law" else state.steps, state.at_zero
        questions = tuple((name, value) for name in QUESTIONS if (value := getattr(state, name)) is not None)
        before, self._readout = self._readout, Readout(state.quantity, state.log_x, questions)
        self._is_recounting = bool(
            run and last and run.settings == settings and self._readout != before and run.gave(last)
        )
        if run is None or last is None or not self._is_recounting:
            self._run = run = LiveRun(*settings, self.needs_confirmation)
        elif self.runner.status == "stopped":
            run.stop_at(last)
        return run.frames(self._readout)

    def waits_for_compiler(self) -> bool:
        return self.runner.frame is not None and self.runner.frame.awaits_compiler

    def says_wait_itself(self) -> bool:
        return self.runner.frame is not None

    def advice(self) -> Advice | None:
        frame: RunFrame | None = self.runner.frame
        if frame is None or self.runner.error:
            return super().advice()
        if frame.euler_refusal:
            return Advice(f"Euler is left out. {frame.euler_refusal}")
        return frame.advice if self.runner.status == "running" else None

    def draw(self, frame: RunFrame) -> None:
        self._drawn = frame
        reference, exact = frame.reference, frame.exact.summary
        euler = frame.euler.summary if frame.euler else None
        self._set_mode()
        self._comparison.draw(reference, exact, euler)
        self._controls.offer_for(reference)
        self._pins.label_beside(frame)
        entries = [key(("area", EXACT, "Exact samples"))] if exact.count or self._status == "running" else []
        entries += [law_key(reference)] if self._with_law else []
        entries += [key(("line", EULER, "Euler"))] if euler else []
        self._controls.key.object = " ".join([*entries, landmark_key(reference)])
        preset = paper_preset(frame.problem)
        hint = f"{_HINT} {reference.caveats(exact)} {self._axis_advice(frame)} {preset.remark if preset else ''}"
        self._hint.object = f'<p class="help">{literal(hint)}</p>'
        self._draw_findings(frame)

    def _draw_findings(self, frame: RunFrame) -> None:
        lines = sum(not each.minor for each in frame.statistics) + 4 * bool(frame.euler)
        compact = lines > _ROOMY_LINES
        room = f'<div style="--room: {0 if compact else 3 if lines > _AIRY_LINES else 8}px">{{}}</div>'
        self._questions.set_compact(compact)
        between = f"To the exact samples: {pretty(frame.between.distance, 2)}." if frame.between else ""
        cards = [
            verdict_card(title, _COLOURS[name], each, between * (name == "Euler"))
            for name, title, each in frame.verdicts
        ]
        self._verdicts.object = room.format("".join(cards) or verdict_card("Exact samples", EXACT, None))
        columns = [(name, _COLOURS[name], part.estimates) for name, part in frame.samplers.items()]
        self._statistics.object = room.format(statistics_table(frame.statistics, columns, frame.problem.n))
        self._gauges.draw(frame, self._status == "running", compact)

    def _axis_advice(self, frame: RunFrame) -> str:
        reference = frame.reference
        if self.state.log_x and not reference.log_x:
            return "This law is not positive, so its x-axis is linear."
        if reference.bins.poles and self.state.plot == "density":
            more = " Log x shows what is in it." * (reference.law.positive and 0 in reference.bins.poles)
            return f"The density is infinite at an end, so the bar there is cut off.{more}"
        if frame.euler and reference.quantity is not POSITION:
            return "Euler's exits are drawn spread over their step."
        return ""

    @property
    def _status(self) -> str:
        """The run's status, which a recount of its samples does not change."""
        run, frame = self._run, self._drawn
        if self._is_recounting and run and frame and self.runner.status != "failed":
            return "done" if frame.complete else "stopped" if run.is_stopped else self.runner.status
        return self.runner.status

    def draw_status(self) -> None:
        runner, status = self.runner, self._status
        if status != "running" or runner.seconds > _STOP_SECONDS:
            self._stop.disabled = status != "running"
        frame: RunFrame | None = runner.frame or (self._drawn if self._is_recounting else None)
        if frame is None or frame.forecast is None:
            reason = self.reason_to_wait if frame else ""
            words = {"running": reason or "Starting…", "stopped": "Stopped before the first sample."}
            self._progress.object = words.get(status, "Not running.") + progress_bar(0, EXACT, "Exact samples drawn")
            return
        parts = frame.samplers
        slowdown = runner.slowdown(sum(part.seconds for part in parts.values()))
        lines = []
        for name, part in parts.items():
            # The two samplers take equal turns until one is done.
            left = slowdown * sum(min(other.seconds_left, part.seconds_left) for other in parts.values())
            lines.append(f"<p>{name}: {_progress_words(part, frame.problem.n, status, left)}</p>")
            lines.append(progress_bar(part.summary.count / frame.problem.n, _COLOURS[name], f"{name} samples drawn"))
        self._progress.object = "".join(lines)

    @property
    def _with_law(self) -> bool:
        """Whether the true law is drawn. Even if only Euler is asked for, it is when there is nothing else to see."""
        frame = self._drawn
        return self.state.compare != "euler" or frame is None or frame.preliminary or frame.euler is None

    def _set_mode(self) -> None:
        self._comparison.set_mode(self.state.plot, self.state.log, self._with_law)

    def _snapshot(self) -> Snapshot | None:
        if self._drawn is None or self.is_stale:
            return None
        return Snapshot(
            self._drawn, partial(self._comparison.copy_plots, self._controls.key.object + self._pins.legend)
        )


def _gap() -> pn.Spacer:
    """Make a gap that takes up spare height, but not so much as to leave a void."""
    return pn.Spacer(sizing_mode="stretch_height", max_height=26)


def _progress_words(part: Progress, n: int, status: str, seconds_left: float) -> str:
    count = part.summary.count
    words = [f"{count:,} of {n:,}"]
    if count == n:
        words.append("done")
    else:
        words.append(f"about {in_words(max(seconds_left, 0.1))} left" if status == "running" else status)
    if count and part.seconds > 0:
        words.append(f"{pretty(count / part.seconds, 2)} samples/s")
    return " · ".join(words)
