"""The Pin button, and the key of the pinned laws."""

from collections.abc import Callable

import panel as pn

from explorer.page.plots import PIN_ALPHA, PIN_DASHES
from explorer.page.runner import Runner, Visit
from explorer.page.styles import LAW, literal, text
from explorer.page.widgets import button, follow
from explorer.runs.live_run import RunFrame
from explorer.runs.pinned import PinnedLaw, pinned_frames, room_for
from explorer.settings.state import State

_STYLES = """
.pinned { display: inline-block; margin-right: 14px; }
.pinned svg { margin-right: 5px; vertical-align: middle; }
"""


class Pins:
    """Keeps the pinned laws. They are worked out apart from the run, so that pinning does not restart it."""

    def __init__(self, state: State, visit: Visit, draw: Callable[[tuple[PinnedLaw, ...]], None]) -> None:
        self._state, self._draw = state, draw
        self._runner = Runner(visit, self._arrived)
        self._beside: RunFrame | None = None
        self._labels = text(name="pins", styles=_STYLES, align="center")
        self.laws: tuple[PinnedLaw, ...] = ()
        self.button = button("Pin", "pin", pn.io.hold()(state.pin))
        self.key = pn.Row(sizing_mode="stretch_width")
        follow(state, "pins", self._changed)

    def label_beside(self, frame: RunFrame) -> None:
        """A label says only how its pin differs from the law on the plot."""
        if not self._beside or frame.reference is not self._beside.reference:
            self._beside = frame
            self._label()

    def _changed(self) -> None:
        if self._state.pins or self.key.objects:
            self._runner.start(pinned_frames(self._state.pins, self.laws))
        if self._state.pins and not self.key.objects:
            clear = button("Clear pins", "clear-pins", pn.io.hold()(self._state.clear_pins), variant="text")
            self._labels.object = '<span class="quiet">Working out the pinned laws…</span>'
            self.key.objects = [self._labels, clear]

    def _arrived(self) -> None:
        if self._runner.error is not None:
            self._labels.object = literal(f"The pins could not be drawn: {self._runner.error}")
        elif self._runner.frame is not None:
            self.laws = self._runner.frame
            self._draw(self.laws)
            self._label()
            if not self.laws:
                self.key.objects = []

    def _label(self) -> None:
        if not self.laws:
            return
        labels = [law.pin.label for law in self.laws]
        if self._beside:
            span, _ = room_for(self._beside.reference, self.laws)
            labels = [law.label(self._beside.problem, span) for law in self.laws]
        self._labels.object = '<span class="pinned quiet">Pinned:</span>' + "".join(
            f'<span class="pinned">{_swatch(dash)}{literal(label)}</span>'
            for label, dash in zip(labels, PIN_DASHES, strict=False)
        )


def _swatch(dash: tuple[int, ...]) -> str:
    stroke = f'stroke="{LAW}" opacity="{PIN_ALPHA}" stroke-width="2" stroke-dasharray="{" ".join(map(str, dash))}"'
    return f'<svg width="30" height="4"><path d="M0 2H30" {stroke}/></svg>'
