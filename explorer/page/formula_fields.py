"""The fields for b and σ.

Any formula whose names have values enters the state, even one that cannot be sampled as things stand. So b, σ and x
can be put right in any order: `0.4x` may be typed while the start is still 0.
"""

import re
from collections.abc import Callable
from typing import Any

from core import InputError
from explorer.page.field_row import FieldRow
from explorer.page.fields import TypedField
from explorer.page.parameters import Parameters, names_in
from explorer.page.widgets import follow
from explorer.settings.listed import in_prose
from explorer.settings.problem import SIDES
from explorer.settings.state import State, parse_setting

_FOLLOWS = {"drift": ("drift", *SIDES, *SIDES.values()), "sigma": ("sigma",)}
_LONE_E = re.compile(r"(?<![\w.])E(?!\w)")  # it is as often a potential or a modulus as Euler's number


class FormulaField(TypedField):
    """`enter` takes the formulas that are ready into the state, with first values for the names that it is given."""

    def __init__(self, state: State, name: str, enter: Callable[[list[str]], None]) -> None:
        self.draft: str | None = None  # a formula that waits for values of its names
        self._is_unreadable = False
        self._enter = enter
        super().__init__(state, name, _FOLLOWS[name], look="symbol wide formula hinted")

    def text(self) -> str:
        return self.state.equation().drift_line if self.name == "drift" else self.value()

    def show_value(self) -> None:
        self.draft, self._is_unreadable = None, False
        super().show_value()
        self.offer_sliders()

    def submit(self, typed: str) -> None:
        try:
            self.draft, self._is_unreadable = parse_setting(self.name, typed, dict(self.state.parameters)), False
        except InputError as error:
            self.draft, self._is_unreadable = None, True
            self.say(f"{error} The plots keep the last good formula.", wrong=True)
        self._enter([])

    def clicked(self, action: str) -> None:
        self._enter(["E"] if action == "declare" else self.names_without_value())

    def offer_sliders(self) -> None:
        was_waiting, names = self._is_waiting, self.names_without_value()
        if names:
            several = len(names) > 1
            self.say(f"{in_prose(names)} {'have' if several else 'has'} no value yet.", wrong=True)
            self.row.actions = [["add-slider", "Add a slider" + " for each" * several]]
            return
        is_constant = _LONE_E.search(self.text()) and "E" not in dict(self.state.parameters)
        self.row.actions = [["declare", "E is 2.718… Make it a slider"]] if is_constant else []
        if was_waiting:
            self.show_refusal(None)

    def show_refusal(self, error: Exception | None) -> None:
        if not self._is_unreadable and not self._is_waiting:
            self.say(str(error or self.help), wrong=error is not None)

    def names_without_value(self) -> list[str]:
        """A link, too, can leave a name without one."""
        names = () if self._is_unreadable else names_in(self.state, self.name, self.draft or self.text())
        return [name for name in names if name not in dict(self.state.parameters)]

    @property
    def _is_waiting(self) -> bool:
        return any(action == "add-slider" for action, _ in self.row.actions)


class FormulaFields:
    def __init__(self, state: State, parameters: Parameters) -> None:
        self._state, self._parameters = state, parameters
        self._fields = {name: FormulaField(state, name, self._enter) for name in _FOLLOWS}
        self._just_typed: str | None = None
        follow(state, "parameters", self._offer_sliders)

    def rows(self) -> list[FieldRow]:
        return [field.row for field in self._fields.values()]

    def show_value(self) -> None:
        for field in self._fields.values():
            field.show_value()

    def show_refusal(self, error: Exception | None) -> None:
        """Only typing gets its answer here: a message that came during a drag would push the slider away."""
        blamed = getattr(error, "setting", None)
        for name, field in self._fields.items():
            is_blamed = isinstance(error, InputError) and (blamed == name or blamed not in self._fields)
            is_asked = self._just_typed is not None and name in (blamed, self._just_typed)
            field.show_refusal(error if is_blamed and (is_asked or field.row.wrong) else None)
        self._just_typed = None

    def _enter(self, new_names: list[str]) -> None:
        equation = self._state.equation()
        changes: dict[str, Any] = {
            name: field.draft
            for name, field in self._fields.items()
            if field.draft is not None and set(field.names_without_value()) <= set(new_names)
        }
        if changes or new_names:
            self._just_typed = next(iter(changes), None)
            if equation.drift is None:  # a typed σ makes it a typed equation, and σ = 1 must not undo that
                changes.setdefault("drift", equation.drift_line)
            self._parameters.enter(changes, new_names)
            for name in changes:
                self._fields[name].show_value()
        self._offer_sliders()

    def _offer_sliders(self) -> None:
        for field in self._fields.values():
            field.offer_sliders()
