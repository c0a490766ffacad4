"""Numbers that have a slider for the usual range, beside a box that takes anything within the limits."""

import math
from typing import Any

from explorer.page.fields import TypedField
from explorer.page.inspector import Inspector
from explorer.page.visit import Visit
from explorer.runs.inspection import Inspection
from explorer.settings.listed import skews_text
from explorer.settings.problem import UNIT_NOISE, WALLS
from explorer.settings.ranges import USUAL, SliderRange, range_around, range_for_spread, range_of_one_sign
from explorer.settings.state import State

_LARGEST_RATE = 0.25  # a larger start gets the usual slider, which can cross 0
_REFUSED = "This value is refused."


class NumberField(TypedField):
    """Its slider has the declared range, or one that suits a value beyond it. Text or a list has no slider."""

    look = "symbol hinted"

    def __init__(self, state: State, visit: Visit, name: str, follows: tuple[str, ...] = (), **row: Any) -> None:
        self._visit, self._range, self._slid_to = visit, USUAL, None
        self._wanted: float | None = None
        super().__init__(state, name, follows, **row)
        self.row.on_slide = self._slid

    def slider_range(self) -> SliderRange:
        declared: Any = self.state.param[self.name]
        start, end = declared.softbounds
        usual = SliderRange(start, end, declared.step or USUAL.step)
        if usual.holds(self.value()):
            return usual
        low, high = declared.bounds or (None, None)
        bounds = (-math.inf if low is None else low, math.inf if high is None else high)
        return range_of_one_sign(self.value()).cut_to(*bounds, declared.inclusive_bounds)

    def position(self) -> float:
        return self.value()

    def value_at(self, position: float) -> Any:
        return self._range.value_at(position)

    def appearance(self) -> dict[str, Any]:
        if not isinstance(self.value(), int | float):
            self._slid_to = self._wanted = None
            return super().appearance() | {"look": f"{self.look} wide", "limits": []}
        if self.value() == self._slid_to:  # neither the slider nor its range may move under the hand
            return super().appearance()
        self._slid_to = self._wanted = None
        return super().appearance() | {"look": self.look} | self._slider()

    def release(self) -> None:
        """Choose the range anew, even if the value came from the slider."""
        self._slid_to = None
        self.rescale()

    def rescale(self) -> None:
        """Choose the range anew, unless the slider is in use."""
        if self._slid_to is None and self._wanted is None and isinstance(self.value(), int | float):
            self.row.param.update(self._slider())

    def mark(self, is_refused: bool) -> None:
        """Show whether this value is the cause of a refusal. The open tab gives the reason."""
        if is_refused != (self.row.help == _REFUSED):
            self.say(_REFUSED if is_refused else self.help, wrong=is_refused)

    def _slider(self) -> dict[str, Any]:
        start, end, step = self._range = self.slider_range()
        return {"limits": [start, end, step], "value": min(max(self.position(), start), end)}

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
    """The slider of x suits the width of the law, and stays between the walls and the ends."""

    def __init__(self, state: State, visit: Visit, inspector: Inspector) -> None:
        self._inspector = inspector
        self._found: Inspection | None = None
        super().__init__(state, visit, "x")
        state.param.watch(lambda *events: self.release(), ["sigma", "T", *WALLS])
        inspector.on_answer(self._inspected)

    def slider_range(self) -> SliderRange:
        x, found = self.value(), self._found
        smallest = 0.0 if self.state.sigma == UNIT_NOISE else _LARGEST_RATE  # with unit noise, 0.03 is no rate
        offered = USUAL if smallest <= abs(x) <= USUAL.end else range_around(x)
        if found is None or found.bulk is None or not found.domain[0] <= x <= found.domain[1]:
            return offered
        below, above = (end is not None and end.kind != "absorbing" for end in found.boundaries)
        return range_for_spread(offered, x, found.bulk.spread).cut_to(*found.domain, (below, above))

    def _inspected(self) -> None:
        if self._inspector.is_done:
            self._found = self._inspector.found
            self.rescale()


class SkewField(NumberField):
    """A skew at 0 has the slider. Skews by place need the whole row."""

    def slider_range(self) -> SliderRange:
        return SliderRange(-0.95, 0.95, 0.05)

    def text(self) -> str:
        if isinstance(self.value(), tuple):
            return skews_text(self.value()).replace(":", ": ").replace(",", ", ")
        return super().text()
