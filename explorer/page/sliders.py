"""Numbers that have a slider for the usual range, beside a box that takes anything within the limits."""

import math
from typing import Any

from core.equations import pretty_name
from explorer.page.fields import TypedField
from explorer.page.runner import Visit
from explorer.page.widgets import change
from explorer.settings.listed import skews_text
from explorer.settings.number_text import parse_number
from explorer.settings.problem import UNIT_NOISE
from explorer.settings.ranges import USUAL, SliderRange, range_around
from explorer.settings.state import RUN, State

_LARGEST_RATE = 0.25  # a larger start gets the usual slider, which can cross 0
_SIDEBAR_LABELS = {State.param[name].label for name in RUN}


class NumberField(TypedField):
    def __init__(self, state: State, visit: Visit, name: str, follows: tuple[str, ...] = (), **row: Any) -> None:
        self._visit, self._range, self._slid_to = visit, USUAL, None
        self._wanted: float | None = None
        super().__init__(state, name, follows, look="symbol", **row)
        self.row.on_slide = self._slid

    def slider_range(self) -> SliderRange:
        declared: Any = self.state.param[self.name]
        start, end = declared.softbounds
        return SliderRange(start, end, declared.step)

    def position(self) -> float:
        return self.value()

    def value_at(self, position: float) -> Any:
        return self._range.value_at(position)

    def appearance(self) -> dict[str, Any]:
        if self.value() == self._slid_to:  # neither the slider nor its range may move under the hand
            return super().appearance()
        self._slid_to, self._wanted = None, None
        start, end, step = self._range = self.slider_range()
        return super().appearance() | {"limits": [start, end, step], "value": min(max(self.position(), start), end)}

    def _slid(self, position: float) -> None:
        self._wanted = position
        self._visit.paced(self._move)

    def _move(self) -> None:
        if self._wanted is not None:  # else a typed value or a preset has overtaken it
            self._slid_to, self._wanted = self.value_at(self._wanted), None
            self.set_value(self._slid_to)


class CountField(NumberField):
    """Its slider is logarithmic."""

    def slider_range(self) -> SliderRange:
        declared: Any = self.state.param[self.name]
        start, end = map(math.log10, declared.softbounds)
        return SliderRange(start, end, 0.1)

    def position(self) -> float:
        return math.log10(self.value())

    def value_at(self, position: float) -> int:
        return int(float(f"{10**position:.2g}"))


class StartField(NumberField):
    def __init__(self, state: State, visit: Visit, name: str) -> None:
        super().__init__(state, visit, name, follows=(name, "sigma"))

    def slider_range(self) -> SliderRange:
        """With unit noise a start of 0.03 is a number near 0, and no rate."""
        smallest = 0.0 if self.state.sigma == UNIT_NOISE else _LARGEST_RATE
        if smallest <= abs(self.value()) <= USUAL.end:
            return USUAL
        declared: Any = self.state.param[self.name]
        (low, high), (start, end, step) = declared.bounds, range_around(self.value())
        return SliderRange(max(start, low), min(end, high), step)


class SkewField(NumberField):
    """A skew at 0 has the slider. Skews by place need the whole row."""

    def slider_range(self) -> SliderRange:
        return SliderRange(-0.95, 0.95, 0.05)

    def position(self) -> float:
        return 0.0 if self._by_place else self.value()

    def text(self) -> str:
        return skews_text(self.value()).replace(":", ": ").replace(",", ", ") if self._by_place else super().text()

    def appearance(self) -> dict[str, Any]:
        return super().appearance() | ({"look": "symbol wide", "limits": []} if self._by_place else {"look": "symbol"})

    @property
    def _by_place(self) -> bool:
        return isinstance(self.value(), tuple)


class ParameterField(NumberField):
    """One of the names in b and σ. It keeps its value while the formulas do without it."""

    def __init__(self, state: State, visit: Visit, parameter: str) -> None:
        self._parameter, self._last = parameter, 0.0
        label = pretty_name(parameter)
        super().__init__(state, visit, "parameters", label=label, key=f"parameter-{parameter}")
        if label in _SIDEBAR_LABELS:  # as in a*(b - x), or sqrt(2T) for a temperature
            self.help = f"The {label} that you typed in a formula."
            self.say(self.help)

    def value(self) -> float:
        self._last = dict(self.state.parameters).get(self._parameter, self._last)
        return self._last

    def set_value(self, value: float) -> None:
        values = dict(self.state.parameters)
        if self._parameter in values:  # else this is a late move of a slider that has gone
            change(self.state, parameters=tuple((values | {self._parameter: value}).items()))

    def parse(self, typed: str) -> float:
        return parse_number(typed)

    def slider_range(self) -> SliderRange:
        return range_around(self.value())
