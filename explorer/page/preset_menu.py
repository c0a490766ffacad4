"""The menu of presets, with a sentence on what to notice."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from explorer.page.widgets import change, follow
from explorer.settings.presets import PRESETS, to_notice
from explorer.settings.problem import EQUATION, TUNING
from explorer.settings.state import State

_CUSTOM = "Your own settings"
_SETTINGS = {preset.title: preset.settings() for preset in PRESETS}
_STYLES = """
.MuiFormHelperText-root { margin: 3px 0 0 !important; font-size: 12px !important; line-height: 16px !important;
  letter-spacing: 0 !important; color: var(--mui-palette-text-primary) !important; }
"""


class PresetMenu:
    def __init__(self, state: State, on_chosen: Callable[[], None]) -> None:
        self._state, self._on_chosen = state, on_chosen
        self.select = pmui.Select(
            label="Preset",
            options=[*_SETTINGS, _CUSTOM],
            size="small",
            css_classes=["preset"],
            stylesheets=[_STYLES],
            sizing_mode="stretch_width",
            margin=0,
        )
        follow(state, (*EQUATION, *TUNING, "method"), self._update)
        self.select.param.watch(self._chosen, "value")

    def _title(self) -> str:
        """The menu names a preset only while choosing it again would change nothing but n."""
        for title, settings in _SETTINGS.items():
            if all(getattr(self._state, name) == value for name, value in settings.items() if name != "n"):
                return title
        return _CUSTOM

    def _update(self) -> None:
        self.select.param.update(value=self._title(), helper_text=to_notice(self._state.equation()))

    def _chosen(self, event: Any) -> None:
        if event.new not in (_CUSTOM, self._title()):
            change(self._state, **_SETTINGS[event.new])
            self._on_chosen()
