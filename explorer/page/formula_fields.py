"""The fields for b and σ, and a slider for each name in them.

Any formula whose names have values enters the state, even one that cannot be sampled as things stand. So b, σ and x
can be put right in any order: `0.4x` may be typed while the start is still 0.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from core import InputError
from core.equations import unknown_names
from explorer.page.field_row import FieldRow
from explorer.page.fields import TypedField
from explorer.page.runner import Visit
from explorer.page.sliders import ParameterField
from explorer.page.widgets import change, follow
from explorer.settings.listed import in_prose
from explorer.settings.problem import SIDES
from explorer.settings.state import State, parse_setting

_FIRST_VALUE = 1.0
_FOLLOWS = {"drift": ("drift", *SIDES, *SIDES.values()), "sigma": ("sigma",)}


class FormulaField(TypedField):
    """`enter` takes the formulas that are ready into the state, with first values for the names that it is given."""

    def __init__(self, state: State, name: str, enter: Callable[[list[str]], None]) -> None:
        self.draft: str | None = None  # a formula that waits for values of its names
        self._is_unreadable = False
        self._enter = enter
        super().__init__(state, name, _FOLLOWS[name], look="symbol wide")

    def text(self) -> str:
        return self.state.equation().drift_line if self.name == "drift" else self.value()

    def show_value(self) -> None:
        self.draft, self._is_unreadable = None, False
        super().show_value()
        self.offer_sliders()

    def submit(self, typed: str) -> None:
        try:
            self.draft, self._is_unreadable = parse_setting(self.name, typed), False
        except InputError as error:
            self.draft, self._is_unreadable = None, True
            self.say(f"{error} The plots keep the last good formula.", wrong=True)
        self._enter([])

    def clicked(self) -> None:
        self._enter(self._without_value())

    def offer_sliders(self) -> None:
        if names := self._without_value():
            several = len(names) > 1
            self.say(f"{in_prose(names)} {'have' if several else 'has'} no value yet.", wrong=True)
            self.row.action = ["Add a slider" + " for each" * several, "add-slider"]
        elif self.row.action:
            self.row.action = []
            self.show_refusal(None)

    def show_refusal(self, error: Exception | None) -> None:
        if not self._is_unreadable and not self.row.action:
            self.say(str(error or self.help), wrong=error is not None)

    def _without_value(self) -> list[str]:
        """A link, too, can leave a name without one."""
        names = () if self._is_unreadable else unknown_names(self.draft or getattr(self.state, self.name) or "0")
        return [name for name in names if name not in dict(self.state.parameters)]


class FormulaFields:
    def __init__(self, state: State, visit: Visit) -> None:
        self._state, self._visit = state, visit
        self._fields = {name: FormulaField(state, name, self._enter) for name in _FOLLOWS}
        self._sliders: dict[str, ParameterField] = {}
        self._just_typed: str | None = None
        follow(state, "parameters", self._offer_sliders)

    def rows(self) -> list[FieldRow]:
        names = [name for name, _ in self._state.parameters]
        for name in set(names) - self._sliders.keys():
            self._sliders[name] = ParameterField(self._state, self._visit, name)
        return [field.row for field in (*self._fields.values(), *map(self._sliders.__getitem__, names))]

    def show_value(self) -> None:
        for field in (*self._fields.values(), *self._sliders.values()):
            field.show_value()

    def show_refusal(self, error: Exception | None) -> None:
        """Only typing gets its answer here: a message that came during a drag would push the slider away."""
        blamed = getattr(error, "setting", None)
        for name, field in self._fields.items():
            is_blamed = blamed == name or blamed not in self._fields
            is_asked = self._just_typed is not None and name in (blamed, self._just_typed)
            field.show_refusal(error if is_blamed and (is_asked or field.row.wrong) else None)
        self._just_typed = None

    def _enter(self, new_names: list[str]) -> None:
        state, equation = self._state, self._state.equation()
        values = {name: self._sliders[name].value() if name in self._sliders else _FIRST_VALUE for name in new_names}
        values |= state.parameters
        changes: dict[str, Any] = {
            name: field.draft
            for name, field in self._fields.items()
            if field.draft is not None and values.keys() >= set(unknown_names(field.draft))
        }
        if changes or new_names:
            self._just_typed = next(iter(changes), None)
            if equation.drift is None:  # a typed σ makes it a typed equation, and σ = 1 must not undo that
                changes.setdefault("drift", equation.drift_line)
            names = replace(equation, **changes).names()
            change(state, **changes, parameters=tuple((name, values[name]) for name in names if name in values))
            for name in changes:
                self._fields[name].show_value()
        self._offer_sliders()

    def _offer_sliders(self) -> None:
        for field in self._fields.values():
            field.offer_sliders()
