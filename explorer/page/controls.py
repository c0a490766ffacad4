"""The sidebar. A field is built when it is first shown."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.page.fields import FormulaField, NumberField, TypedField
from explorer.page.runner import Runner, Visit
from explorer.page.widgets import button, change, follow, labelled_choice
from explorer.runs.advice import best_delta
from explorer.runs.pool import Frames
from explorer.settings.presets import PRESETS
from explorer.settings.problem import Problem
from explorer.settings.state import EQUATION, SIDES, TUNING, State

_CUSTOM = "Your own settings"
_ADVANCED = {
    "& svg": {"color": "text.secondary"},
    "overflow": "visible",
    "& .MuiCardHeader-root": {"padding": "4px 8px 4px 0"},
    "& .MuiCardContent-root": {"padding": "0 0 8px"},
}


class Controls(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self._state, self._visit = state, visit
        self._fields: dict[str, TypedField] = {}
        self._search = Runner(visit, self._apply_best_delta)
        self._menu = pmui.Select(
            label="Preset",
            options=[*(preset.title for preset in PRESETS), _CUSTOM],
            helper_text="The paper's figures, and more to try.",
            size="small",
            css_classes=["preset"],
            stylesheets=[".MuiFormHelperText-root { margin: 1px 0 0 !important; font-size: 12px !important; }"],
            sizing_mode="stretch_width",
            margin=0,
        )
        self._drift_fields = pn.Column(sizing_mode="stretch_width")
        self._euler_fields = pn.Column(sizing_mode="stretch_width")
        self._advanced = pmui.Card(
            title="Advanced",
            title_variant="body1",
            collapsed=True,
            elevation=0,
            css_classes=["advanced"],
            sx=_ADVANCED,
            sizing_mode="stretch_width",
            margin=(6, 0, 0, 0),
        )
        follow(state, (*EQUATION, *TUNING, "method", "compare"), self._update)
        self._menu.param.watch(self._choose_preset, "value")
        self._advanced.param.watch(self._fill_advanced, "collapsed")

    def __panel__(self) -> pn.Column:
        best = button(
            "Best δ",
            "best-delta",
            lambda: self._search.start(_best_delta(self._state.problem("rejection"))),
            variant="text",
            align="end",
            height=18,
            margin=(-16, 0, -2, 0),
            sx={"padding": "0 4px", "lineHeight": "18px"},
        )
        return pn.Column(
            self._menu,
            self._drift_fields,
            *self._parts("x", "T", "delta"),
            best,
            *self._parts("n", "beta"),
            *labelled_choice(self._state, "compare"),
            self._euler_fields,
            self._advanced,
            sizing_mode="stretch_width",
            margin=(14, 12, 0, 12),
        )

    def _parts(self, *names: str) -> list[Any]:
        for name in set(names) - self._fields.keys():
            if name in SIDES:
                self._fields[name] = FormulaField(self._state, name, self._visit)
            else:
                has_slider = name == "beta" or self._state.param[name].softbounds is not None
                self._fields[name] = (NumberField if has_slider else TypedField)(self._state, name)
        return [part for name in names for part in self._fields[name].parts]

    def _update(self) -> None:
        state = self._state
        self._search.stop()
        self._menu.value = self._preset_title()
        for column, names in (
            (self._drift_fields, SIDES.keys() if state.right is not None else SIDES.values()),
            (self._euler_fields, () if state.compare == "law" else ("steps",)),
        ):
            if column.objects != (parts := self._parts(*names)):
                column.objects = parts
        if self._advanced.objects:
            for name in ("slices", "shift"):
                self._fields[name].box.disabled = state.method != "rejection"

    def _fill_advanced(self, event: Any) -> None:
        if not self._advanced.objects:
            self._advanced.objects = [
                *labelled_choice(self._state, "method"),
                *self._parts("seed", "slices", "shift"),
            ]
            self._update()

    def _preset_title(self) -> str:
        """The menu names a preset only while choosing it again would change nothing but n."""
        for preset in PRESETS:
            if all(getattr(self._state, name) == value for name, value in preset.settings().items() if name != "n"):
                return preset.title
        return _CUSTOM

    def _choose_preset(self, event: Any) -> None:
        preset = next((preset for preset in PRESETS if preset.title == event.new), None)
        if preset and preset.title != self._preset_title():
            change(self._state, **preset.settings())
            for field in self._fields.values():
                field.show_value()

    def _apply_best_delta(self) -> None:
        if self._search.status == "done":
            change(self._state, delta=self._search.frame)
        elif self._search.status == "failed":
            self._fields["delta"].say(str(self._search.error), wrong=True)


def _best_delta(problem: Problem) -> Frames:
    yield best_delta(problem)
