"""The sidebar. A field is built when it is first shown."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.page.delta import DeltaField
from explorer.page.fields import TypedField
from explorer.page.formula_fields import FormulaFields
from explorer.page.preset_menu import PresetMenu
from explorer.page.runner import Runner
from explorer.page.sliders import CountField, NumberField, SkewField, StartField
from explorer.page.visit import Delayed, Visit
from explorer.page.widgets import button, change, follow, labelled_choice
from explorer.runs.coefficient_curves import method_frames
from explorer.settings.presets import FIGURE_3
from explorer.settings.problem import EQUATION, SIDES, TUNING, WALLS, Equation
from explorer.settings.state import RUN, State

_KINDS = {"x": StartField, "n": CountField, "beta": SkewField}
_PLACED = (*SIDES, *SIDES.values(), "drift", "sigma", "parameters", *WALLS, "x", "T", "delta", "n", "method")
_SWITCH_LABELS = {False: "Type your own b and σ", True: "Back to θ₀ and θ₁"}
_REST_SECONDS = 0.3
_ADVANCED = {
    "& svg": {"color": "text.secondary"},
    "overflow": "visible",
    "& .MuiCardHeader-root": {"padding": "4px 8px 4px 0"},
    "& .MuiCardHeader-root .MuiTypography-root": {"fontSize": 14},
    "& .MuiCardContent-root": {"padding": "0 0 8px"},
}


class Controls(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self._state, self._visit = state, visit
        self._delta = DeltaField(state, visit)
        self._fields: dict[str, TypedField] = {"delta": self._delta}
        self._formulas: FormulaFields | None = None
        self._left_behind: dict[bool, dict[str, Any]] = {}
        self._asked_about: Equation | None = None
        self._check = Runner(visit, self._checked)
        self._checking = Delayed(visit, _REST_SECONDS, self._start_check, debounce=True)
        self._menu = PresetMenu(state, self._show_values)
        self._switch = button(
            "", "own-equation", self._switch_form, sizing_mode="stretch_width", height=28, margin=(8, 0, 0, 0)
        )
        self._equation_fields = pn.Column(sizing_mode="stretch_width")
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
        follow(state, EQUATION, self._equation_changed)
        follow(state, ("method", "compare"), self._options_changed)
        self._advanced.param.watch(self._fill_advanced, "collapsed")

    def __panel__(self) -> pn.Column:
        return pn.Column(
            self._menu.select,
            self._switch,
            self._equation_fields,
            *self._rows("x", "T", "delta", "n", *(name for name in EQUATION if name not in _PLACED)),
            *labelled_choice(self._state, "compare"),
            self._euler_fields,
            self._advanced,
            sizing_mode="stretch_width",
            margin=(14, 12, 0, 12),
        )

    def _rows(self, *names: str) -> list[Any]:
        for name in set(names) - self._fields.keys():
            slid = _KINDS.get(name, NumberField if getattr(self._state.param[name], "softbounds", None) else None)
            self._fields[name] = slid(self._state, self._visit, name) if slid else TypedField(self._state, name)
        return [self._fields[name].row for name in names]

    def _equation_changed(self) -> None:
        equation = self._state.equation()
        self._switch.label = _SWITCH_LABELS[equation.is_typed]
        if equation.is_typed:
            self._formulas = self._formulas or FormulaFields(self._state, self._visit)
            _fill(self._equation_fields, self._formulas.rows())
        else:
            _fill(self._equation_fields, self._rows(*SIDES.values()))
        self._check.stop()
        if equation.usual_method == "rejection":
            self._checking.cancel()
            self._delta.offer_paper(True)
        else:
            self._checking.ask()

    def _options_changed(self) -> None:
        _fill(self._euler_fields, [] if self._state.compare == "law" else self._rows("steps"))
        if self._advanced.objects:
            for name in ("slices", "shift"):
                self._fields[name].row.inactive = self._state.method != "rejection"

    def _fill_advanced(self, event: Any) -> None:
        if not self._advanced.objects:
            others = (name for name in RUN if name not in (*EQUATION, *_PLACED))
            self._advanced.objects = [*labelled_choice(self._state, "method"), *self._rows(*others)]
            self._options_changed()

    def _switch_form(self) -> None:
        """Each form comes back as it was left, so a click loses nothing."""
        state, equation = self._state, self._state.equation()
        self._left_behind[equation.is_typed] = {name: getattr(state, name) for name in (*EQUATION, *TUNING, "method")}
        at_first = FIGURE_3.settings() | {"n": state.n} if equation.is_typed else {"drift": equation.drift_line}
        change(state, **self._left_behind.get(not equation.is_typed, at_first))
        self._show_values()

    def _show_values(self) -> None:
        """Clear what was typed in vain."""
        for field in self._fields.values():
            field.show_value()
        if self._formulas:
            self._formulas.show_value()

    def _start_check(self) -> None:
        self._asked_about = self._state.equation()
        self._check.start(method_frames(self._asked_about))

    def _checked(self) -> None:
        if self._asked_about != self._state.equation():  # a late answer about the one before
            return
        if self._check.status in ("done", "failed"):
            self._delta.offer_paper(self._check.error is not None or "rejection" in self._check.frame)
            if self._formulas:
                self._formulas.show_refusal(self._check.error)


def _fill(column: pn.Column, parts: list[Any]) -> None:
    if column.objects != parts:
        column.objects = list(parts)
