"""The main tab: exact samples fill a histogram over the true law, beside the gauges and the verdicts."""

from typing import Any

import panel as pn

from core.running import in_words
from explorer.exports.menu import ExportMenu
from explorer.exports.snapshot import Snapshot
from explorer.page.layout import at_least, plots_with_aside, wrapping_row
from explorer.page.runner import Visit
from explorer.page.styles import EULER, EXACT, key, literal, progress_bar, text
from explorer.page.widgets import button, choice, follow, new_seed_button, switch
from explorer.runs.advice import Advice
from explorer.runs.live_run import Progress, RunFrame, run_frames
from explorer.runs.pool import Frames
from explorer.runs.ratios import paper_preset
from explorer.settings.number_text import pretty
from explorer.settings.state import RUN, State
from explorer.views.base import View
from explorer.views.parts.comparison import Comparison
from explorer.views.parts.findings import STYLES, law_key, statistics_table, threshold_key, verdict_card
from explorer.views.parts.gauges import Gauges
from explorer.views.parts.pins import Pins

_HINT = "The samples should settle on the curve, and about 19 residuals in 20 should stay in the grey band."
_COLOURS = {"Exact": EXACT, "Euler": EULER}
_STOP_SECONDS = 0.25  # in shorter runs the Stop button would only flicker


class HistogramView(View):
    """The tab that streams a run and compares it with the true law and with Euler's scheme."""

    inputs = (*RUN, "compare", "steps", "at_zero")
    waiting_for = "Working out the true law and the first samples…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._drawn: RunFrame | None = None
        self._comparison, self._gauges = Comparison(EXACT, "", state.plot, state.log), Gauges()
        self._key, self._verdicts = text(name="key", align="center"), text(name="verdict")
        self._statistics = text(name="statistics", styles=STYLES, margin=(4, 0, 6, 0))
        self._pins = Pins(state, visit, self._comparison.set_pins)
        self._progress = text(name="progress", align="center")
        self._hint = text(f'<p class="quiet">{_HINT}</p>', name="hint", min_height=36)
        self._stop = button("Stop", "stop", self.runner.stop)
        self._export = ExportMenu(visit, self._snapshot)
        follow(state, ("plot", "log"), self._set_mode)

    def body(self) -> list[Any]:
        state = self.state
        restart = button("Restart", "restart", self.restart)
        buttons = (self._stop, restart, new_seed_button(state), self._pins.button, self._export)
        run_bar = wrapping_row(
            at_least(340, self._progress), pn.Row(*buttons, align="center"), min_height=48, margin=(0, 0, 2, 0)
        )
        above = pn.Row(self._key, choice(state, "plot"), switch(state, "log"), sizing_mode="stretch_width")
        plots = pn.Column(above, self._pins.key, self._comparison, self._hint, sizing_mode="stretch_both")
        findings = (self._gauges, pn.VSpacer(), self._statistics, self._verdicts)
        beside = pn.Column(*findings, width=320, sizing_mode="stretch_height", margin=(0, 0, 0, 10))
        return [run_bar, self._export.message, plots_with_aside(plots, beside)]

    def frames(self) -> Frames:
        state = self.state
        steps = None if state.compare == "law" else state.steps
        return run_frames(state.problem(), steps, state.at_zero, self.needs_confirmation)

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
        self._comparison.draw(reference, exact, euler)
        self._set_mode()
        self._pins.label_beside(frame)
        self._gauges.draw(frame, self.runner.status == "running")
        entries = [key(("area", EXACT, "Exact samples"))]
        entries += [law_key(reference)] if self._with_law else []
        entries += [key(("line", EULER, "Euler"))] if euler else []
        self._key.object = " ".join([*entries, threshold_key(reference)])
        preset = paper_preset(frame.problem)
        hint = f"{_HINT} {reference.caveats(exact)} {preset.remark if preset else ''}"
        self._hint.object = f'<p class="quiet">{literal(hint)}</p>'
        columns = [(name, _COLOURS[name], part.summary) for name, part in frame.samplers.items()]
        self._statistics.object = statistics_table(reference, columns)
        between = f"Distance to the exact samples: {pretty(frame.between.distance, 2)}." if frame.between else ""
        self._verdicts.object = "".join(
            verdict_card(title, _COLOURS[name], verdict, between * (name == "Euler"))
            for name, title, verdict in frame.verdicts
        )

    def draw_status(self) -> None:
        runner = self.runner
        if runner.status != "running" or runner.seconds > _STOP_SECONDS:
            self._stop.disabled = runner.status != "running"
        frame: RunFrame | None = runner.frame
        if frame is None or frame.forecast is None:
            reason = self.reason_to_wait if frame else ""
            words = {"running": reason or "Starting…", "stopped": "Stopped before the first sample."}
            self._progress.object = words.get(runner.status, "Not running.") + progress_bar(0, EXACT)
            return
        parts = frame.samplers
        slowdown = runner.slowdown(sum(part.seconds for part in parts.values()))
        lines = []
        for name, part in parts.items():
            # The two samplers take equal turns until one is done.
            left = slowdown * sum(min(other.seconds_left, part.seconds_left) for other in parts.values())
            lines.append(f"{name}: {_progress_words(part, frame.problem.n, runner.status, left)}")
            lines.append(progress_bar(part.summary.count / frame.problem.n, _COLOURS[name]))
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
        state, ranges = self.state, self._comparison.visible_ranges
        return Snapshot(self._drawn, state.plot, state.log, self._with_law, *ranges, self._pins.laws)


def _progress_words(part: Progress, n: int, status: str, seconds_left: float) -> str:
    count = part.summary.count
    words = [f"{count:,} of {n:,}"]
    if count and part.seconds > 0:
        words.append(f"{pretty(count / part.seconds, 2)} samples/s")
    if count == n:
        words.append("done")
    else:
        words.append(f"about {in_words(max(seconds_left, 0.1))} left" if status == "running" else status)
    return " · ".join(words)
