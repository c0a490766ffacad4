"""A slider for each name in the formulas and the walls."""

from dataclasses import replace
from typing import Any

from core import InputError
from core.equations import pretty_name
from explorer.page.field_row import FieldRow
from explorer.page.inspector import Inspector
from explorer.page.runner import Runner
from explorer.page.sliders import NumberField
from explorer.page.visit import Visit
from explorer.page.widgets import change
from explorer.runs.inspection import accepted_range_frames
from explorer.settings.number_text import parse_number
from explorer.settings.problem import WALLS
from explorer.settings.ranges import SliderRange, range_around, range_of_one_sign
from explorer.settings.state import RUN, SETTINGS, State

_SIDEBAR_LABELS = {State.param[name].label for name in RUN}
_GUARDED = ("sigma", *WALLS)  # a name in these is refused at many values


def names_in(state: State, setting: str, value: Any) -> tuple[str, ...]:
    """Return the parameters that this value of a setting would use."""
    return tuple(SETTINGS[setting].names(setting, value, dict(state.parameters)))


class ParameterField(NumberField):
    """This edits one parameter, and keeps its value while the formulas do without it."""

    look = "symbol"

    def __init__(self, state: State, visit: Visit, parameter: str) -> None:
        self.parameter, self._last = parameter, 0.0
        self._search = Runner(visit, self.rescale)
        self._searched: tuple[Any, ...] = ()
        label = pretty_name(parameter)
        words = f"The {label} that you typed in a formula." if label in _SIDEBAR_LABELS else ""  # as in a*(b - x)
        follows = ("parameters", "sigma")
        super().__init__(state, visit, "parameters", follows, label=label, key=f"parameter-{parameter}", help=words)

    def value(self) -> float:
        self._last = dict(self.state.parameters).get(self.parameter, self._last)
        return self._last

    def set_value(self, value: float) -> None:
        values = dict(self.state.parameters)
        if self.parameter in values:  # else this is a late move of a slider that has gone
            change(self.state, parameters=tuple((values | {self.parameter: value}).items()))

    def parse(self, typed: str) -> float:
        return parse_number(typed)

    def slider_range(self) -> SliderRange:
        if not self._is_guarded():
            return range_around(self.value())
        return (self._searched == self._question() and self._search.frame) or range_of_one_sign(self.value())

    def leave_out_refused_values(self) -> None:
        """Narrow the range of a slider that has not been moved yet."""
        if self._is_guarded() and self._slid_to is None and self._searched != self._question():
            self._searched, offered = self._question(), range_of_one_sign(self.value())
            self._search.start(accepted_range_frames(self.state.equation(), self.parameter, offered))

    def _question(self) -> tuple[Any, ...]:
        return self.value(), *(getattr(self.state, name) for name in _GUARDED)

    def _is_guarded(self) -> bool:
        return any(self.parameter in names_in(self.state, name, getattr(self.state, name)) for name in _GUARDED)


class Parameters:
    def __init__(self, state: State, visit: Visit, inspector: Inspector) -> None:
        self._state, self._visit, self._inspector = state, visit, inspector
        self._sliders: dict[str, ParameterField] = {}
        inspector.on_answer(self._inspected)

    def fields(self) -> list[ParameterField]:
        names = [name for name, _ in self._state.parameters]
        for name in set(names) - self._sliders.keys():
            self._sliders[name] = ParameterField(self._state, self._visit, name)
        return [self._sliders[name] for name in names]

    def rows(self) -> list[FieldRow]:
        return [field.row for field in self.fields()]

    def enter(self, changes: dict[str, Any], new_names: list[str], first_value: float = 1.0) -> None:
        """Change formulas or walls. New names get sliders, and names that are no longer used lose theirs."""
        values = {name: self._sliders[name].value() if name in self._sliders else first_value for name in new_names}
        values |= self._state.parameters
        names = replace(self._state.equation(), **changes, parameters=tuple(values.items())).names()
        change(self._state, **changes, parameters=tuple((name, values[name]) for name in names if name in values))
        if added := [field for field in self.fields() if field.parameter in new_names]:
            added[0].row.focus = True

    def _inspected(self) -> None:
        error = self._inspector.error
        for field in self.fields():
            field.mark(field.parameter in (error.parameters if isinstance(error, InputError) else ()))
            if self._inspector.is_done and self._inspector.found:
                field.leave_out_refused_values()
