"""The sidebar. A field is built when it is first shown."""

from typing import Any

import panel as pn

from explorer.page.delta import DeltaField
from explorer.page.field_row import FieldRow
from explorer.page.fields import TypedField
from explorer.page.formula_fields import FormulaFields
from explorer.page.inspector import Inspector
from explorer.page.parameters import Parameters
from explorer.page.preset_menu import PresetMenu
from explorer.page.sliders import CountField, NumberField, SkewField, StartField
from explorer.page.visit import Visit
from explorer.page.walls import Walls
from explorer.page.widgets import change, follow, labelled_choice
from explorer.settings.presets import FIGURE_3
from explorer.settings.problem import EQUATION, SIDES, TUNING, WALLS
from explorer.settings.state import RUN, State

_KINDS = {"n": CountField, "beta": SkewField}
# Any other setting of a run gets a plain field: after n if it belongs to the equation, and else under Advanced.
_PLACED = (*SIDES, *SIDES.values(), "drift", "sigma", "parameters", *WALLS, "x", "T", "delta", "n", "method")
_SWITCH_LABELS = {False: "Type your own b and σ", True: "Back to θ₀ and θ₁"}
_SPARE_LINES = 3  # a parameter takes one and a wall two. With more, the sidebar closes up
_CROWDED = {"--hints": "none", "--row-gap": "4px"}


class Controls(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit, inspector: Inspector) -> None:
        super().__init__()
        self._state, self._visit, self._inspector = state, visit, inspector
        self._delta, self._start = DeltaField(state, visit), StartField(state, visit, inspector)
        self._fields: dict[str, TypedField] = {"delta": self._delta, "x": self._start}
        self._parameters = Parameters(state, visit, inspector)
        self._walls = Walls(state, visit, inspector, self._parameters, self._show_buttons)
        self._formulas: FormulaFields | None = None
        self._left_behind: dict[bool, dict[str, Any]] = {}
        self._buttons = FieldRow(self._clicked, key="equation-buttons", look="boxed")
        self._disclosure = FieldRow(self._clicked, key="disclosure", look="disclosure")
        self._equation_fields, self._wall_fields, self._euler_fields, self._advanced = (
            pn.Column(sizing_mode="stretch_width") for _ in range(4)
        )
        self._column = pn.Column(
            PresetMenu(state, self._show_values).select,
            self._buttons,
            self._equation_fields,
            *self._rows("x", "T"),
            self._wall_fields,
            *self._rows("delta", "n", *(name for name in EQUATION if name not in _PLACED)),
            *labelled_choice(state, "compare"),
            self._euler_fields,
            self._disclosure,
            self._advanced,
            sizing_mode="stretch_width",
            margin=(12, 12, 0, 12),
        )
        self._unfold(False)
        follow(state, (*EQUATION, "present", "lesson"), self._equation_changed)
        follow(state, ("method", "compare"), self._options_changed)
        inspector.on_answer(self._inspected)

    def __panel__(self) -> pn.Column:
        return self._column

    def _rows(self, *names: str) -> list[FieldRow]:
        for name in set(names) - self._fields.keys():
            slid = _KINDS.get(name, NumberField if getattr(self._state.param[name], "softbounds", None) else None)
            self._fields[name] = slid(self._state, self._visit, name) if slid else TypedField(self._state, name)
        return [self._fields[name].row for name in names]

    def _equation_changed(self) -> None:
        equation = self._state.equation()
        if equation.is_typed:
            self._formulas = self._formulas or FormulaFields(self._state, self._parameters)
        drift = self._formulas.rows() if self._formulas and equation.is_typed else self._rows(*SIDES.values())
        _fill(self._equation_fields, drift + self._parameters.rows())
        _fill(self._wall_fields, self._walls.rows())
        lines = len(equation.parameters) + 2 * len(equation.walls)
        is_crowded = lines > _SPARE_LINES or self._state.present or self._state.lesson
        self._column.styles = _CROWDED if is_crowded else {}
        self._show_buttons(False)
        if equation.usual_method == "rejection":
            self._delta.offer_paper(True)

    def _show_buttons(self, focus: bool) -> None:
        switch = ["own-equation", _SWITCH_LABELS[self._state.equation().is_typed]]
        self._buttons.param.update(actions=[switch, self._walls.button()], focus=focus)

    def _options_changed(self) -> None:
        _fill(self._euler_fields, [] if self._state.compare == "law" else self._rows("steps"))
        for name in {"slices", "shift"} & self._fields.keys():
            self._fields[name].row.inactive = self._state.method != "rejection"

    def _clicked(self, action: str) -> None:
        if action == "advanced":
            self._unfold(not self._advanced.visible)
        elif action == "add-wall":
            self._walls.add()
        else:
            self._switch_form()

    def _unfold(self, is_open: bool) -> None:
        self._advanced.visible = is_open
        self._disclosure.actions = [["advanced", "Advanced", {"aria-expanded": is_open}]]
        if is_open and not self._advanced.objects:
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
        for field in (*self._fields.values(), *self._parameters.fields(), *self._walls.fields()):
            field.show_value()
        if self._formulas:
            self._formulas.show_value()

    def _inspected(self) -> None:
        found, error = self._inspector.found, self._inspector.error
        self._delta.offer_paper("rejection" in found.methods if found else not self._state.equation().walls)
        self._start.mark(getattr(error, "setting", None) == "x")
        if self._formulas:
            self._formulas.show_refusal(error)


def _fill(column: pn.Column, parts: list[Any]) -> None:
    if column.objects != parts:
        column.objects = list(parts)
