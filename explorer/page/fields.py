"""Fields that take typed text. A bad entry gets a message below its field, and leaves the state alone."""

import math
from typing import Any

import panel_material_ui as pmui

from core import InputError
from explorer.page.runner import Runner, Visit
from explorer.page.widgets import change, follow, without_icons
from explorer.runs.pool import Frames
from explorer.settings.number_text import exact_text
from explorer.settings.problem import formula
from explorer.settings.state import AUTOMATIC, State, parse_setting

_BOX: dict[str, Any] = {
    "& .MuiInputBase-input": {"padding": "4px 8px"},
    "& .MuiFormHelperText-root": {
        "margin": "1px 0 0",
        "fontSize": 12,
        "lineHeight": "16px",
        "letterSpacing": 0,
    },
}
# Each component adds to the time that a page takes to open. So a number's slider lies over the empty part of
# its box's row, rather than both standing in a layout of their own.
_BOX_BESIDE_SLIDER = _BOX | {
    "& .MuiInputBase-root": {"width": 92, "marginLeft": "auto"},
    "& label": {"opacity": 0, "pointerEvents": "none"},
    "& legend": {"width": 0},
}
_SLIDER_STYLES = """
:host { z-index: 1; }
.MuiFormControl-root.MuiFormControl-root { flex-direction: row; align-items: center; height: 28px; }
.MuiFormLabel-root.MuiFormLabel-root { font-size: 17px; font-style: italic; width: 26px; flex: none;
  color: var(--mui-palette-text-primary); }
"""


class TypedField:
    def __init__(self, state: State, name: str, **options: Any) -> None:
        self._state, self._name = state, name
        self._showing = False
        options = {"sx": _BOX, "margin": (12, 0, 0, 0), "sizing_mode": "stretch_width"} | options
        self.box = pmui.TextInput(label=state.param[name].label, size="small", css_classes=[f"{name}-text"], **options)
        self.parts: list[Any] = [self.box]
        follow(state, name, self.show_value)
        self.box.param.watch(self._typed, "value")

    def show_value(self) -> None:
        words, help_words = self._current_text(), self._state.param[self._name].doc
        self._showing = True
        try:
            self.box.param.update(value=words, value_input=words, helper_text=help_words, error_state=False)
        finally:
            self._showing = False

    def say(self, words: str, wrong: bool = False) -> None:
        self.box.param.update(helper_text=without_icons(words), error_state=wrong)

    def submit(self, typed: str) -> None:
        try:
            value = parse_setting(self._name, typed)
        except InputError as error:
            self.say(f"{error} Still using {self._current_text()}.", wrong=True)
        else:
            change(self._state, **{self._name: value})
            self.show_value()

    def _current_text(self) -> str:
        value = getattr(self._state, self._name)
        if isinstance(value, float):
            return exact_text(value)
        return AUTOMATIC if value is None else f"{value:,}" if self._name in ("n", "steps") else str(value)

    def _typed(self, event: Any) -> None:
        if not self._showing:
            self.submit(event.new)


class NumberField(TypedField):
    """A slider for the usual range, beside a box that takes anything within the limits."""

    def __init__(self, state: State, name: str) -> None:
        declared = state.param[name]
        self._logarithmic = name == "n"
        bounds, step = ((-0.95, 0.95), 0.05) if name == "beta" else (declared.softbounds, declared.step)
        start, end = map(math.log10, bounds) if self._logarithmic else bounds
        self._slider = pmui.FloatSlider(
            label=declared.label,
            start=start,
            end=end,
            value=start,
            step=0.1 if self._logarithmic else step,
            show_value=False,
            tooltips=False,
            size="small",
            css_classes=[name],
            stylesheets=[_SLIDER_STYLES],
            width=172,
            height=28,
            margin=(9, 0, -28, 0),
        )
        super().__init__(state, name, sx=_BOX_BESIDE_SLIDER, margin=0)
        self.parts = [self._slider, self.box]
        # Panel would wait 50 ms for further moves, a sixth of a quick answer.
        self._slider._debounce = 5  # type: ignore[misc]
        self._slider.param.watch(self._slid, "value")

    def show_value(self) -> None:
        value = getattr(self._state, self._name)
        if value != self._value_at(self._slider.value):
            position = math.log10(value) if self._logarithmic else value
            self._showing = True
            self._slider.value = min(max(position, self._slider.start), self._slider.end)
        super().show_value()

    def _value_at(self, position: float) -> float:
        return int(float(f"{10**position:.2g}")) if self._logarithmic else round(position, 6) + 0.0

    def _slid(self, event: Any) -> None:
        if not self._showing:
            change(self._state, **{self._name: self._value_at(event.new)})


class FormulaField(TypedField):
    """A formula is checked on the pool, since that can take a moment, and enters the state only if it is sound."""

    def __init__(self, state: State, side: str, visit: Visit) -> None:
        self._check = Runner(visit, self._checked)
        super().__init__(state, side)

    def show_value(self) -> None:
        self._check.stop()
        super().show_value()

    def submit(self, typed: str) -> None:
        self.say("Checking…")
        sides = {"right": self._state.right, "left": self._state.left, self._name: typed}
        self._check.start(_checking(sides["right"], sides["left"], typed))

    def _checked(self) -> None:
        if self._check.status == "done":
            change(self._state, **{self._name: self._check.frame})
            self.show_value()
        elif self._check.status == "failed":
            self.say(f"{self._check.error} The plots keep the last good formula.", wrong=True)


def _checking(right: str, left: str, typed: str) -> Frames:
    formula(right, left)
    yield typed
