"""What every tab shares: it follows the state, computes only while visible, and explains its waits."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import panel as pn

from core import InputError
from core.samplers import compiler
from explorer.page.faults import fault_report
from explorer.page.layout import on_phone
from explorer.page.runner import Runner
from explorer.page.styles import literal, notice, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, change
from explorer.runs.advice import Advice, advice_on
from explorer.runs.confirmation import unless_long
from explorer.runs.pool import Frames, is_picture
from explorer.settings.state import State

_PATIENCE_SECONDS = 0.35
# A preliminary frame costs as much to draw as the picture that follows it, so it waits to see if that is quick.
_PRELIMINARY_SECONDS = 0.15
_COMPILER_WORDS = {
    "loading": "The samples wait while the compiled sampler loads. That takes a second or two.",
    "compiling": "The samples wait while the sampler is compiled. That happens once, and takes up to 15 seconds.",
}
# The browser delays the veil, so that frames which follow a drag closely do not flicker.
_OVERLAY_STYLES = """
:host { position: absolute !important; inset: 0; z-index: 5; pointer-events: none; }
.stale { position: absolute; inset: 0; background: var(--mui-palette-background-paper); opacity: 0.65;
  animation: appear 0.1s 0.15s backwards; }
.said { position: absolute; left: min(90px, 4%); top: 140px; max-width: 92%; padding: 8px 14px; border-radius: 4px;
  box-sizing: border-box; background: var(--mui-palette-background-paper); box-shadow: 0 1px 6px rgba(0, 0, 0, 0.5); }
@keyframes appear { from { opacity: 0; } }
"""


class View(pn.viewable.Viewer):
    """A view is one tab. A subclass lays out its `body`, turns the state into `frames`, and can `draw` one.

    From a change of its inputs until the next frame, what it has drawn is veiled as out of date.
    """

    inputs: ClassVar[tuple[str, ...]]  # the settings that its computation depends on
    waiting_for = "Working it out…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self.state, self.visit = state, visit
        self.runner = Runner(visit, self._show)
        self._visible, self._outdated = False, True
        self._has_drawn = self._stale = self._waited = False
        self._starts = 0
        self.fallback: Advice | None = None  # set by `draw`, if it draws other settings than the visitor's
        self._noticed: Advice | Exception | None = None
        self._notice = pn.Row(sizing_mode="stretch_width", styles={"z-index": "6"})
        on_phone(self._notice, "order: -2")  # above the plots, which go first there
        # Out of the flow, so that it can come and go without moving the plots.
        self._overlay = text(name="waiting", styles=_OVERLAY_STYLES, sizing_mode="stretch_both")
        state.param.watch(self._inputs_changed, list(self.inputs))

    def body(self) -> list[Any]:
        raise NotImplementedError

    def frames(self) -> Frames:
        """Return a generator for the pool. It reads the state now, and never touches the page."""
        raise NotImplementedError

    def draw(self, frame: Any) -> None:
        raise NotImplementedError

    def draw_status(self) -> None:
        """Show progress. This is called when a computation starts, moves on or ends, with or without a frame."""

    def waits_for_compiler(self) -> bool:
        """Tell whether `frames` is held at `compiler.wait()` while the compiler is at work."""
        return True

    def says_wait_itself(self) -> bool:
        """Tell whether `draw_status` shows `reason_to_wait` now, so that it need not cover the plots."""
        return False

    def __panel__(self) -> pn.Column:
        return pn.Column(self._overlay, self._notice, *self.body(), sizing_mode="stretch_both", margin=(6, 0))

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        if not visible:
            self.runner.pause()
        elif self._outdated:
            self.restart()
        else:
            self.runner.resume()
            self._explain_wait(self._starts)

    def restart(self) -> None:
        self._stale = self._has_drawn
        self.start(self.frames())

    def start(self, frames: Frames) -> None:
        self._outdated = self._waited = False
        self._starts += 1
        starts = self._starts
        self.runner.start(frames)
        self.visit.later(_PATIENCE_SECONDS, lambda: self._explain_wait(starts))
        self._draw_overlay()
        self.draw_status()

    @property
    def is_stale(self) -> bool:
        return self._stale

    @property
    def reason_to_wait(self) -> str:
        """This says why the first picture is late, and is otherwise empty."""
        if not (self._waited and self._is_waiting):
            return ""
        return (self.waits_for_compiler() and _COMPILER_WORDS.get(compiler.status())) or self.waiting_for

    @property
    def needs_confirmation(self) -> bool:
        """This is true if only a link has asked for the computation that is about to start."""
        return self.visit.as_linked and not self._starts

    def asking_first(self, frames: Frames, forecast: Callable[[], float]) -> Frames:
        """Make work that can take hours wait for a click, if only a link has asked for it."""
        return unless_long(frames, forecast) if self.needs_confirmation else frames

    def advice(self) -> Advice | None:
        """Return what the notice above the tab should say now."""
        if not isinstance(self.runner.error, InputError):
            return None if self._stale else self.fallback
        advice = advice_on(self.runner.error)
        if self._stale:
            return replace(advice, words=f"{advice.words} The plots still show the last settings that worked.")
        return advice

    def _inputs_changed(self, *events: Any) -> None:
        if self._visible:
            self.restart()
        else:
            self._outdated, self._stale = True, self._has_drawn
            self._draw_overlay()

    @property
    def _is_waiting(self) -> bool:
        return self.runner.status == "running" and not is_picture(self.runner.frame)

    def _explain_wait(self, starts: int) -> None:
        if starts == self._starts:
            self._waited = True
            self._draw_overlay()
            if self.runner.status == "running":
                self.draw_status()
            if self._is_waiting and self._visible:  # the reason may change
                self.visit.later(_PATIENCE_SECONDS, lambda: self._explain_wait(starts))

    def _show(self) -> None:
        if self._is_waiting and (early := _PRELIMINARY_SECONDS - self.runner.seconds) > 0:
            starts = self._starts
            self.visit.later(early, lambda: self._draw_all() if starts == self._starts and self._is_waiting else None)
        else:
            self._draw_all()

    def _draw_all(self) -> None:
        if self.runner.frame is not None and not self._outdated:  # a hidden tab's last frame may come late
            self._has_drawn, self._stale = True, False
            try:
                self.draw(self.runner.frame)
            except Exception as error:
                self._stale = True
                self.runner.fail(error)
        self._draw_notice()
        self._draw_overlay()
        self.draw_status()

    def _draw_notice(self) -> None:
        error = self.runner.error
        noticed = self.advice() if isinstance(error, InputError | None) else error
        if noticed != self._noticed:
            self._noticed = noticed
            if isinstance(noticed, Exception):
                self._notice.objects = fault_report(noticed, self.state)
            else:
                self._notice.objects = self._notice_parts(noticed) if noticed else []

    def _draw_overlay(self) -> None:
        words: list[str] = []
        if self._stale and (self._waited or self.runner.status != "running"):
            words.append("<b>Out of date.</b>")
        if self.reason_to_wait and not self.says_wait_itself():
            words.append(self.reason_to_wait)
        # Once there are words the veil is up, and must not fade in again.
        veil = '<div class="stale" style="animation: none"></div>' if words else '<div class="stale"></div>'
        said = f'<div class="said" role="status">{" ".join(words)}</div>' if words else ""
        self._overlay.object = (veil if self._stale else "") + said

    def _notice_parts(self, advice: Advice) -> list[Any]:
        def follow_advice() -> None:
            if advice.changes:
                change(self.state, **advice.changes)
            else:
                self.restart()

        words = text(notice(literal(advice.words)), name="notice", align="center", margin=(0, 0, 4, 0))
        return [words, button(advice.label, "remedy", follow_advice, variant="contained")] if advice.label else [words]


def captioned(caption: pn.pane.HTML, plot: Any) -> pn.Column:
    """Put a legend above its plot, where it can cover no data."""
    return pn.Column(caption, plot, sizing_mode="stretch_both", margin=(2, 6, 2, 0))
