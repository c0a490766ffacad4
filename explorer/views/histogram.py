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
from explorer.runs.verdict import LIVE_FALSE_ALARM, Verdict
from explorer.settings.number_text import pretty
from explorer.settings.state import RUN, State
from explorer.views.base import View
from explorer.views.parts.comparison import Comparison, law_key, threshold_key, verdict_card
from explorer.views.parts.gauges import Gauges
from explorer.views.parts.pins import Pins
from explorer.views.parts.statistics import STYLES, statistics_table

_HINT = "The samples should settle on the curve, and about 19 residuals in 20 should stay in the grey band."
_STOP_SECONDS = 0.25  # in shorter runs the Stop button would only flicker


class HistogramView(View):
    inputs = (*RUN, "compare", "steps", "at_zero")
    waiting_for = "Working out the true law and the first samples…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._drawn: RunFrame | None = None
        self._comparison, self._gauges = Comparison(EXACT), Gauges()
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
        beside = pn.Column(
            self._gauges,
            pn.VSpacer(),
            self._statistics,
            self._verdicts,
            width=320,
            sizing_mode="stretch_height",
            margin=(0, 0, 0, 10),
        )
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
        columns = [("Exact", EXACT, exact), *([("Euler", EULER, euler)] if euler else [])]
        self._statistics.object = statistics_table(reference, columns)
        self._verdicts.object = _verdicts(frame)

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
        parts = [("Exact", EXACT, frame.exact), *([("Euler", EULER, frame.euler)] if frame.euler else [])]
        slowdown = runner.slowdown(sum(part.seconds for _, _, part in parts))
        lines = []
        for name, colour, part in parts:
            # The two samplers take equal turns until one is done.
            left = slowdown * sum(min(other.seconds_left, part.seconds_left) for _, _, other in parts)
            lines.append(f"{name}: {_progress_words(part, frame.problem.n, runner.status, left)}")
            lines.append(progress_bar(part.summary.count / frame.problem.n, colour))
        self._progress.object = "".join(lines)

    @property
    def _with_law(self) -> bool:
        """The law is drawn in Euler's place too, when there would be nothing else to see."""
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


def _verdicts(frame: RunFrame) -> str:
    cards = []
    if fit := frame.exact.summary.fit:
        cards.append(verdict_card("Exact samples", EXACT, Verdict(fit, LIVE_FALSE_ALARM)))
    if frame.euler and (fit := frame.euler.summary.fit):
        between = f"Distance to the exact samples: {pretty(frame.between.distance, 2)}." if frame.between else ""
        cards.append(verdict_card(frame.euler_title, EULER, Verdict(fit, LIVE_FALSE_ALARM), between))
    return "".join(cards)
