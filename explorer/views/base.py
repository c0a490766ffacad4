"""What every tab shares: it follows the state, computes only while visible, and explains its waits."""

from typing import Any, ClassVar

import panel as pn

from core import InputError
from core.methods import TooSlow
from explorer.look import literal, notice, text
from explorer.pool import Frames
from explorer.runner import Runner, Visit
from explorer.state import State
from explorer.widgets import button, change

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
        self._notice = text(name="notice", align="center")
        self._remedy: dict[str, Any] = {}
        self._remedy_button = button("Fix it", "remedy", self._apply_remedy, variant="contained")
        self._notice_row = pn.Row(
            self._notice, self._remedy_button, visible=False, sizing_mode="stretch_width", margin=(0, 0, 4, 0)
        )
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
        return pn.Column(
            self._waiting, self._notice_row, *self.body(), sizing_mode="stretch_both", margin=(6, 0)
        )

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

    def offer(self, label: str) -> None:
        """Put a button beside the notice."""
        self._remedy_button.param.update(label=label, visible=True)

    def failure_words(self, error: Exception) -> str:
        words = str(error) if isinstance(error, InputError) else f"This run failed: {error}"
        outdated = self._has_drawn and self.runner.frame is None
        return words + " The plots still show the last settings that worked." * outdated

    def remedy_for(self, error: InputError) -> None:
        self._remedy = dict(error.remedy) if isinstance(error, TooSlow) else {}
        if error.setting == "shift" and not self._remedy:
            self._remedy = {"shift": None}
        if "method" in self._remedy:
            self.offer("Use the direct sampler")
        elif self._remedy:
            self.offer(f"Choose {' and '.join(self._remedy)} for me".replace("delta", "δ"))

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
        self._notice_row.visible = runner.error is not None
        if runner.frame is not None:
            self.draw(runner.frame)
            self._has_drawn = True
        if runner.error is not None:
            self._explain_failure(runner.error)
        self.draw_status()

    def _explain_failure(self, error: Exception) -> None:
        self._notice.object = notice(literal(self.failure_words(error)))
        self._remedy, self._remedy_button.visible = {}, False
        if isinstance(error, InputError):
            self.remedy_for(error)

    def _apply_remedy(self) -> None:
        if self._remedy:
            # On the page δ is always a number, and with automatic slices ½ is never far from the best.
            change(self.state, **self._remedy | ({"delta": 0.5} if "delta" in self._remedy else {}))
        else:
            self.restart()


def captioned(caption: pn.pane.HTML, plot: Any) -> pn.Column:
    """A plot with its legend above it, where it can cover no data."""
    return pn.Column(caption, plot, sizing_mode="stretch_both", margin=(2, 6, 2, 0))
