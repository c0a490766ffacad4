"""Widgets bound to the state. Each takes its label, range and help from the parameter that it edits."""

import math
import secrets
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core import InputError
from explorer.look import literal, text
from explorer.state import AUTOMATIC, State, parse_setting
from explorer.typed import exact_text

_SEEDS = 10**6
_COMPACT_INPUT = {"& .MuiInputBase-input": {"padding": "4px 8px"}}
_HIDDEN_LABEL = {"& label": {"opacity": 0, "pointerEvents": "none"}, "& legend": {"width": 0}}


def follow(state: State, names: str | tuple[str, ...], action: Callable[[], None]) -> None:
    """Call `action` now, and once whenever any of these settings changes."""
    state.param.watch(lambda *events: action(), list(names) if isinstance(names, tuple) else names)
    action()


def button(label: str, name: str, action: Callable[[], None], **options: Any) -> pmui.Button:
    options = {"variant": "outlined", "size": "small", "margin": (0, 3), "align": "center"} | options
    sx = {"whiteSpace": "nowrap", "minWidth": 0}
    return pmui.Button(label=label, css_classes=[name], on_click=lambda event: action(), sx=sx, **options)


def choice(state: State, name: str, **options: Any) -> pmui.RadioButtonGroup:
    options = {"size": "small", "margin": 0, "align": "center"} | options
    sx = {"& .MuiToggleButton-root": {"padding": "2px 9px", "whiteSpace": "nowrap"}}
    return _bind(state, name, pmui.RadioButtonGroup(options=dict(state.param[name].names), sx=sx, **options))


def labelled_choice(state: State, name: str) -> pn.Column:
    label = text(
        state.param[name].label,
        styles=":host { white-space: nowrap; }",
        sizing_mode=None,
        align="center",
        margin=(0, 10, 0, 0),
    )
    row = pn.Row(label, choice(state, name))
    return pn.Column(row, help_line(state, name), margin=(7, 0, 0, 0), sizing_mode="stretch_width")


def new_seed_button(state: State) -> pmui.Button:
    return button(
        "New seed",
        "new-seed",
        lambda: state.change(seed=(state.seed + 1 + secrets.randbelow(_SEEDS - 1)) % _SEEDS),
    )


def switch(state: State, name: str, **options: Any) -> pmui.Switch:
    options = {"size": "small", "margin": (0, 0, 0, 12), "align": "center"} | options
    return _bind(
        state, name, pmui.Switch(label=state.param[name].label, sx={"whiteSpace": "nowrap"}, **options)
    )


def plain_slider(state: State, name: str, **options: Any) -> pmui.IntSlider:
    start, end = state.param[name].bounds
    return _bind(state, name, pmui.IntSlider(start=start, end=end, show_value=False, size="small", **options))


def help_line(state: State, name: str) -> pn.pane.HTML:
    return text(f'<div class="help">{literal(state.param[name].doc)}</div>')


def _bind(state: State, name: str, widget: Any) -> Any:
    widget.css_classes = [name]
    follow(state, name, lambda: setattr(widget, "value", getattr(state, name)))
    # The widget's echo of a change must not start another one.
    widget.param.watch(
        lambda event: event.new == getattr(state, name) or state.change(**{name: event.new}), "value"
    )
    return widget


class TypedField(pn.viewable.Viewer):
    """A text box, with a line below it for help or for what is wrong. A bad entry leaves the state alone."""

    def __init__(self, state: State, name: str, hide_label: bool = False, **layout: Any) -> None:
        super().__init__()
        self._state, self._name = state, name
        self.box = pmui.TextInput(
            label=state.param[name].label,
            size="small",
            css_classes=[f"{name}-text"],
            sx=_COMPACT_INPUT | (_HIDDEN_LABEL if hide_label else {}),
            **{"margin": 0, "sizing_mode": "stretch_width"} | layout,
        )
        self.message = text(name=f"{name}-message")
        self._showing = False
        follow(state, name, self.show_value)
        self.box.param.watch(self._typed, "value")

    def __panel__(self) -> pn.Column:
        return pn.Column(self.box, self.message, sizing_mode="stretch_width", margin=(10, 0, 0, 0))

    def show_value(self) -> None:
        value = getattr(self._state, self._name)
        self._showing = True
        try:
            words = AUTOMATIC if value is None else self._as_text(value)
            self.box.param.update(value=words, value_input=words)
        finally:
            self._showing = False
        self.say(self._state.param[self._name].doc)

    def say(self, words: str, wrong: bool = False) -> None:
        self.box.error_state = wrong
        attributes = 'class="wrong" role="alert"' if wrong else 'class="help"'
        self.message.object = f"<div {attributes}>{literal(words)}</div>"

    def submit(self, typed: str) -> None:
        try:
            value = parse_setting(self._name, typed)
        except InputError as error:
            kept = getattr(self._state, self._name)
            self.say(f"{error} Still using {AUTOMATIC if kept is None else self._as_text(kept)}.", wrong=True)
            return
        self._state.change(**{self._name: value})
        self.show_value()

    def _as_text(self, value: Any) -> str:
        if isinstance(value, float):
            return exact_text(value)
        return f"{value:,}" if self._name in ("n", "steps") else str(value)

    def _typed(self, event: Any) -> None:
        if not self._showing:
            self.submit(event.new)


class NumberField(TypedField):
    """A slider for the usual range, beside a box that takes anything within the limits."""

    def __init__(self, state: State, name: str, logarithmic: bool = False, extra: Any = None) -> None:
        declared = state.param[name]
        self._logarithmic, self._extra = logarithmic, extra
        start, end = map(math.log10, declared.softbounds) if logarithmic else declared.softbounds
        self._slider = pmui.FloatSlider(
            start=start,
            end=end,
            value=start,
            step=0.1 if logarithmic else declared.step,
            show_value=False,
            tooltips=False,
            size="small",
            css_classes=[name],
            sizing_mode="stretch_width",
            margin=(0, 14, 0, 4),
        )
        super().__init__(state, name, hide_label=True, width=96, sizing_mode="fixed")
        self._slider.param.watch(self._slid, "value")

    def __panel__(self) -> pn.Column:
        symbol = text(f'<div class="symbol">{self._state.param[self._name].label}</div>', width=24)
        below = (
            pn.Row(self.message, self._extra, sizing_mode="stretch_width") if self._extra else self.message
        )
        row = pn.Row(symbol, self._slider, self.box, sizing_mode="stretch_width", height=30)
        return pn.Column(row, below, sizing_mode="stretch_width", margin=(5, 0, 0, 0))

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
            self._state.change(**{self._name: self._value_at(event.new)})
