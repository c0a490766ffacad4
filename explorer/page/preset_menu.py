"""The menu of presets, with a sentence on what to notice."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from explorer.page.widgets import change, follow
from explorer.settings.presets import PRESETS, preset_with_equation, to_notice
from explorer.settings.problem import EQUATION, TUNING
from explorer.settings.state import State

_CUSTOM = "Your own settings"
_SETTINGS = {preset.title: preset.settings() for preset in PRESETS}
_STYLES = """
.MuiFormHelperText-root { margin: 3px 0 0 !important; font-size: calc(12px * var(--zoom, 1)) !important;
  line-height: 1.34 !important; letter-spacing: 0 !important; color: var(--mui-palette-text-primary) !important; }
"""


class PresetMenu:
    def __init__(self, state: State, on_chosen: Callable[[], None]) -> None:
        self._state, self._on_chosen = state, on_chosen
        self.select = pmui.Select(
            label="Preset",
            size="small",
            css_classes=["preset"],
            stylesheets=[_STYLES],
            sizing_mode="stretch_width",
            margin=0,
        )
        follow(state, (*EQUATION, *TUNING, "method"), self._update)
        self.select.param.watch(self._chosen, "value")

    def _title(self) -> str:
        """Name the preset that has this equation. A figure says if it no longer has the paper's tuning."""
        if (preset := preset_with_equation(self._state.equation())) is None:
            return _CUSTOM
        tuning = {name: _SETTINGS[preset.title][name] for name in (*TUNING, "method")} if preset.tuning else {}
        return preset.title + " (retuned)" * any(getattr(self._state, name) != value for name, value in tuning.items())

    def _update(self) -> None:
        title, helper_text = self._title(), to_notice(self._state.equation())
        self.select.param.update(options=list(_SETTINGS | {title: None}), value=title, helper_text=helper_text)

    def _chosen(self, event: Any) -> None:
        if event.new in _SETTINGS and event.new != self._title():
            change(self._state, **_SETTINGS[event.new])
            self._on_chosen()
