"""What every tab shares: it follows the state, computes only while visible, and explains its waits."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import panel as pn

from explorer.page.runner import Runner, Visit
from explorer.page.styles import literal, notice, text
from explorer.page.widgets import button, change
from explorer.runs.advice import Advice, advice_on
from explorer.runs.consent import unless_long
from explorer.runs.pool import Frames
from explorer.settings.state import State

_PATIENCE_SECONDS = 0.35
_WAITING_STYLES = """
[role=status] { position: absolute; left: 90px; top: 110px; z-index: 5; padding: 8px 14px; white-space: nowrap;
  border-radius: 4px; background: var(--mui-palette-background-paper); box-shadow: 0 1px 6px rgba(0, 0, 0, 0.5); }
"""


class View(pn.viewable.Viewer):
    """A tab. A subclass lays out its `body`, turns the state into `frames`, and can `draw` one."""

    inputs: ClassVar[tuple[str, ...]]  # the settings that its computation depends on
    waiting_for: ClassVar[str] = "Working it out…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self.state, self.visit = state, visit
        self.runner = Runner(visit, self._show)
        self._visible, self._outdated, self._has_drawn = False, True, False
        self._starts = 0
        self._advice: Advice | None = None
        self._notice = pn.Row(sizing_mode="stretch_width")
        # Out of the flow, so that it can come and go without moving the plots.
        self._waiting = text(name="waiting", styles=_WAITING_STYLES, width=0, height=0)
        state.param.watch(self._inputs_changed, list(self.inputs))

    def body(self) -> list[Any]:
        raise NotImplementedError

    def frames(self) -> Frames:
        """A generator for the pool. It reads the state now, and never touches the page."""
        raise NotImplementedError

    def draw(self, frame: Any) -> None:
        raise NotImplementedError

    def draw_status(self) -> None:
        """Called when a computation starts, moves on or ends, whether or not there is a frame."""

    def __panel__(self) -> pn.Column:
        return pn.Column(self._waiting, self._notice, *self.body(), sizing_mode="stretch_both", margin=(6, 0))

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        if not visible:
            self.runner.pause()
        elif self._outdated:
            self.restart()
        else:
            self.runner.resume()

    def restart(self) -> None:
        self.start(self.frames())

    def start(self, frames: Frames) -> None:
        self._outdated = False
        self._starts += 1
        starts = self._starts
        self.runner.start(frames)
        self.visit.later(_PATIENCE_SECONDS, lambda: self._explain_wait(starts))
        self.draw_status()

    def asking_first(self, frames: Frames, forecast: Callable[[], float]) -> Frames:
        """For work that can take hours: it waits for a click if only a link has asked for it."""
        return unless_long(frames, forecast) if self.visit.as_linked and not self._starts else frames

    def advice(self) -> Advice | None:
        """What the notice above the tab should say now."""
        if self.runner.error is None:
            return None
        advice = advice_on(self.runner.error)
        if self._has_drawn and self.runner.frame is None:
            return replace(advice, words=f"{advice.words} The plots still show the last settings that worked.")
        return advice

    def _inputs_changed(self, *events: Any) -> None:
        self._outdated = True
        if self._visible:
            self.restart()

    def _explain_wait(self, starts: int) -> None:
        if starts == self._starts and self.runner.frame is None and self.runner.status == "running":
            self._waiting.object = f'<div role="status">{self.waiting_for}</div>'

    def _show(self) -> None:
        runner = self.runner
        self._waiting.object = ""
        if runner.frame is not None:
            self.draw(runner.frame)
            self._has_drawn = True
        if (advice := self.advice()) != self._advice:
            self._advice = advice
            self._notice.objects = self._notice_parts(advice) if advice else []
        self.draw_status()

    def _notice_parts(self, advice: Advice) -> list[Any]:
        def follow_advice() -> None:
            if advice.changes:
                change(self.state, **advice.changes)
            else:
                self.restart()

        words = text(notice(literal(advice.words)), name="notice", align="center", margin=(0, 0, 4, 0))
        return [words, button(advice.label, "remedy", follow_advice, variant="contained")] if advice.label else [words]


def captioned(caption: pn.pane.HTML, plot: Any) -> pn.Column:
    """A plot with its legend above it, where it can cover no data."""
    return pn.Column(caption, plot, sizing_mode="stretch_both", margin=(2, 6, 2, 0))
