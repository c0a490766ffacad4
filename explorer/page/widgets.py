"""Buttons, and simple widgets bound to the state. Labels and help come from the parameter that each edits."""

import secrets
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.page.styles import literal, scaled, text
from explorer.settings.state import State

_SEEDS = 10**6
_INLINE_LABEL = """
.MuiFormControl-root.MuiFormControl-root { flex-direction: row; align-items: center; }
.MuiFormLabel-root.MuiFormLabel-root { font-size: calc(14px * var(--zoom, 1));
  white-space: nowrap; margin-right: 10px; color: var(--mui-palette-text-primary); }
"""


def follow(state: State, names: str | tuple[str, ...], action: Callable[[], None]) -> None:
    """Call `action` now, and once whenever any of these settings changes."""
    state.param.watch(lambda *events: action(), list(names) if isinstance(names, tuple) else names)
    action()


def change(state: State, **changes: Any) -> None:
    """Change the state, and send all that follows from it to the browser as one message."""
    with pn.io.hold():
        state.change(**changes)


def button(label: str, name: str, action: Callable[[], object], **options: Any) -> pmui.Button:
    options = {"variant": "outlined", "size": "small", "margin": (0, 3), "align": "center"} | options
    sx = {"whiteSpace": "nowrap", "minWidth": 0, "fontSize": scaled(13), "padding": "3px 10px"} | options.pop("sx", {})
    return pmui.Button(label=label, css_classes=[name], on_click=lambda event: action(), sx=sx, **options)


def new_seed_button(state: State) -> pmui.Button:
    def reseed() -> None:
        change(state, seed=(state.seed + 1 + secrets.randbelow(_SEEDS - 1)) % _SEEDS)

    return button("New seed", "new-seed", reseed)


def choice(state: State, name: str, **options: Any) -> pmui.RadioButtonGroup:
    options = {"size": "small", "margin": 0, "align": "center"} | options
    look = {"padding": "1px 7px", "whiteSpace": "nowrap", "fontSize": scaled(13), "letterSpacing": 0}
    sx = {"& .MuiToggleButton-root": look}
    return bind(state, name, pmui.RadioButtonGroup(options=dict(state.param[name].names), sx=sx, **options))


def labelled_choice(state: State, name: str) -> list[Any]:
    """Make a choice with its label before it, and its line of help."""
    label = state.param[name].label
    buttons = choice(state, name, label=label, stylesheets=[_INLINE_LABEL], align="start", margin=(10, 0, 2, 0))
    words = state.param[name].doc
    return [buttons, text(f'<div class="help">{literal(words)}</div>')] if words else [buttons]


def switch(state: State, name: str, **options: Any) -> pmui.Switch:
    options = {"size": "small", "margin": (0, 0, 0, 12), "align": "center"} | options
    sx = {"whiteSpace": "nowrap", "& .MuiFormControlLabel-label": {"fontSize": scaled(13)}}
    return bind(state, name, pmui.Switch(label=state.param[name].label, sx=sx, **options))


def plain_slider(state: State, name: str, **options: Any) -> pmui.IntSlider:
    declared = state.param[name]
    start, end = declared.bounds
    options |= {"label": declared.label, "stylesheets": [_INLINE_LABEL], "show_value": False, "size": "small"}
    return bind(state, name, pmui.IntSlider(start=start, end=end, **options))


def without_icons(words: str) -> str:
    """A widget's label or help shows its text literally, except that it turns :material/name: into an icon."""
    return words.replace(":material/", ":\u200bmaterial/")


def bind(state: State, name: str, widget: Any) -> Any:
    """Keep a widget's value and a setting equal."""

    def changed(event: Any) -> None:
        if event.new != getattr(state, name):  # else it is only the echo of a change
            change(state, **{name: event.new})

    widget.css_classes = [name]
    follow(state, name, lambda: setattr(widget, "value", getattr(state, name)))
    widget.param.watch(changed, "value")
    return widget
