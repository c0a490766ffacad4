"""Where a visitor asks questions of the samples: three fields, and a line to drag on the histogram."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Pan, PanStart
from bokeh.models import CustomJS
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.labels import Label

from explorer.page.fields import TypedField
from explorer.page.styles import VISITOR, literal, scaled, text
from explorer.page.widgets import change, follow
from explorer.settings.state import State

_INVITATION = "Ask your own question: drag the ◂ ▸ line on the plot, or type."
# Each field's label, and its width where the three share a row.
_FIELDS = {"above": ("Above c", 98), "quantile": ("Quantile", 98), "f": ("f(x)", 130)}
_STYLES = f"""
.row.row {{ font-size: {scaled(12)}; column-gap: 4px; grid-template-columns: auto minmax(0, 1fr); }}
.row [type=text] {{ padding: 0 4px; }}
"""
# Bokeh's own editable span is five pixels wide to a pointer, which is too little for a finger.
_DRAG = """
const {start, end} = plot.x_range
const share = x => log ? Math.log(x / start) / Math.log(end / start) : (x - start) / (end - start)
if (cb_obj.event_name == "panstart") {
  const is_panning = plot.toolbar.gestures.pan.active != null
  line.is_held = !is_panning && Math.abs(share(cb_obj.x) - share(line.location)) * plot.inner_width < 24
} else if (line.is_held && isFinite(cb_obj.x)) {
  const x = Math.min(Math.max(cb_obj.x, start), end)
  const pixel = (log ? x * Math.log(end / start) : end - start) / plot.inner_width
  const place = Math.floor(Math.log10(Math.min(2 * pixel, log ? x / 2 : Infinity)))
  line.location = Number(`${Math.round(x / 10 ** place)}e${place}`)
}
"""


class QuestionFields(pn.viewable.Viewer):
    """The fields for c, a probability and f(x). They share one line for help and for mistakes."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._line = text(name="question-help")
        rows = [_Field(state, name, self._say).row for name in _FIELDS]
        self._last_field = rows[-1]
        self._row = pn.Row(*rows, sizing_mode="stretch_width", styles={"flex-wrap": "wrap", "column-gap": "8px"})
        self._say("", False)

    def __panel__(self) -> pn.Column:
        return pn.Column(
            self._line, self._row, sizing_mode="stretch_width", css_classes=["questions"], margin=(3, 0, 5, 0)
        )

    def set_compact(self, compact: bool) -> None:
        """Put f beside the other two fields, or on a row of its own."""
        self._last_field.styles = {"flex": f"1 1 {scaled(_FIELDS['f'][1]) if compact else '100%'}"}

    def _say(self, words: str, wrong: bool) -> None:
        kind = 'class="help misfit" role="alert"' if wrong else 'class="help"'
        self._line.object = f"<p {kind}>{literal(words if wrong else _INVITATION)}</p>"


class _Field(TypedField):
    def __init__(self, state: State, name: str, say: Callable[[str, bool], None]) -> None:
        self._say, (label, width) = say, _FIELDS[name]
        super().__init__(state, name, label=label, look="wide", stylesheets=[_STYLES])
        self.row.param.update(margin=(2, 0, 0, 0), styles={"flex": f"1 1 {scaled(width)}"})

    def appearance(self) -> dict[str, Any]:
        self._say("", False)
        return super().appearance() | {"help": ""}

    def say(self, words: str, wrong: bool = False) -> None:
        self.row.wrong = wrong
        self._say(words, wrong)


class LevelLine:
    """The line at c. Until a c is asked for, it rests faintly towards the right of the plot."""

    def __init__(self, state: State) -> None:
        self._state, self._rest, self._span = state, 1.0, (0.0, 1.0)
        self._is_placing = self._is_dragged = False
        self._line = Span(dimension="height", line_color=VISITOR, name="level", location=self._rest)
        style: dict[str, Any] = {"text_align": "center", "text_baseline": "middle", "text_color": "#222"}
        style |= {"background_fill_color": VISITOR, "padding": (4, 1), "border_radius": 4, "text_font_size": "11px"}
        self._handle = Label(y=34, y_units="screen", **style)
        self._line.js_link("location", self._handle, "x")
        self._line.on_change("location", self._moved)
        follow(state, "above", self._place)

    @property
    def is_asked(self) -> bool:
        """Whether the line stands at a c that was asked for, and not at rest."""
        return self._state.above is not None and self._span[0] <= self._state.above <= self._span[1]

    def add_to(self, plot: Any, log_x: bool) -> None:
        plot.add_layout(self._line)
        plot.add_layout(self._handle)
        drag = CustomJS(args={"plot": plot, "line": self._line, "log": log_x}, code=_DRAG)
        for event in (PanStart, Pan):
            plot.js_on_event(event, drag)

    def rest_in(self, span: tuple[float, float], log_x: bool) -> None:
        self._span, self._rest = span, float((np.geomspace if log_x else np.linspace)(*span, 11)[8])
        self._place()

    def _place(self) -> None:
        level, asked = self._state.above, self.is_asked
        self._line.update(
            line_alpha=1.0 if asked else 0.6, line_width=2 if asked else 1, line_dash=[] if asked else [2, 3]
        )
        self._handle.update(text="◂ c ▸" if asked else "◂ ▸", background_fill_alpha=0.9)
        if not self._is_dragged:  # an echo would pull the line back from the pointer
            self._is_placing = True
            self._line.location = self._handle.x = level if asked else self._rest
            self._is_placing = False

    def _moved(self, attr: str, old: float, new: float) -> None:
        if not self._is_placing and new not in (self._rest, self._state.above):
            self._is_dragged = True
            try:
                change(self._state, above=float(new))
            finally:
                self._is_dragged = False
