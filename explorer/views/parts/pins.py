"""The Pin button, and the key of the pinned laws."""

from collections.abc import Callable

import panel as pn

from explorer.page.plots import PIN_DASHES
from explorer.page.runner import Runner
from explorer.page.styles import PIN_COLOURS, key, literal, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, follow
from explorer.runs.pinned import PinnedLaw, pinned_frames, room_for
from explorer.runs.quantities import POSITION
from explorer.runs.run_frame import RunFrame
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
        self._kind = (POSITION, False)  # the quantity of the plot, and whether its x-axis is logarithmic
        self.button = button("Pin", "pin", pn.io.hold()(state.pin))
        self.key = pn.Row(sizing_mode="stretch_width")
        follow(state, "pins", self._changed)

    def label_beside(self, frame: RunFrame) -> None:
        """Suit the pins to the plot. A label says only how its pin differs from the law on it."""
        if self._beside and frame.reference is self._beside.reference:
            return
        self._beside = frame
        if (kind := (frame.reference.quantity, frame.reference.log_x)) != self._kind:
            self._kind, self.laws = kind, ()
            self._changed()
        self._label()

    @property
    def legend(self) -> str:
        """The drawn pins as entries of an exported plot's key."""
        entries = zip(self.laws, self._texts(), PIN_COLOURS, strict=False)
        return key(*(("dashed", colour, literal(f"Pinned: {text}")) for law, text, colour in entries if law.reference))

    def _changed(self) -> None:
        if self._state.pins or self.key.objects:
            self._runner.start(pinned_frames(self._state.pins, self.laws, *self._kind))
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

    def _texts(self) -> list[str]:
        if not self._beside:
            return [law.pin.label for law in self.laws]
        span, _ = room_for(self._beside.reference, self.laws)
        return [law.label(self._beside.problem, span) for law in self.laws]

    def _label(self) -> None:
        if not self.laws:
            return
        self._labels.object = '<span class="pinned quiet">Pinned:</span>' + "".join(
            f'<span class="pinned">{_swatch(colour, dash)}{literal(label)}</span>'
            for label, colour, dash in zip(self._texts(), PIN_COLOURS, PIN_DASHES, strict=False)
        )


def _swatch(colour: str, dash: tuple[int, ...]) -> str:
    stroke = f'stroke="{colour}" stroke-width="3" stroke-dasharray="{" ".join(map(str, dash))}"'
    return f'<svg aria-hidden="true" width="30" height="4"><path d="M0 2H30" {stroke}/></svg>'
