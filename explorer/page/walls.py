"""The sidebar's walls: one field for each side, and the adding, moving and removing of them."""

from collections.abc import Callable
from typing import Any

from explorer.page.field_row import FieldRow
from explorer.page.inspector import Inspector
from explorer.page.parameters import Parameters, names_in
from explorer.page.sliders import NumberField
from explorer.page.visit import Visit
from explorer.runs.inspection import place_for_wall
from explorer.settings.problem import UNIT_NOISE, WALLS
from explorer.settings.ranges import SliderRange, range_beyond
from explorer.settings.state import State, parse_setting

_DIRECTIONS = {"above": 1, "below": -1}  # in the order in which they are added and shown
_LABELS = {"above": "Upper wall", "below": "Lower wall"}
_KINDS = {"absorb": ("Absorbs", "Paths stop here."), "reflect": ("Reflects", "Paths are turned back here.")}
_OPPOSITE = {"above": "below", "below": "above"}


class WallField(NumberField):
    """This edits the wall on one side, of either kind. `name` is the setting that holds it now."""

    look = "wall"

    def __init__(self, state: State, visit: Visit, side: str, walls: "Walls") -> None:
        self._side, self._walls = side, walls
        row = {"key": f"wall-{side}", "label": _LABELS[side], "help": ""}
        super().__init__(state, visit, f"absorb_{side}", (*WALLS, "parameters"), **row)
        state.param.watch(lambda event: self.release(), "x")

    def show_value(self) -> None:
        self.name = self._walls.setting_on(self._side) or self.name
        super().show_value()

    def appearance(self) -> dict[str, Any]:
        actions: list[list[Any]] = [
            [kind, label, {"aria-pressed": self.name.startswith(kind), "title": words}]
            for kind, (label, words) in _KINDS.items()
        ]
        if not self._walls.setting_on(opposite := _OPPOSITE[self._side]):
            actions.append(["move", f"Move {opposite}"])
        actions.append(["remove", "Remove", {"aria-label": f"Remove the {_LABELS[self._side].lower()}"}])
        return super().appearance() | {"actions": actions}

    def slider_range(self) -> SliderRange:
        x, place, direction = self.state.x, self.value(), _DIRECTIONS[self._side]
        distance = abs(place - x) or self._walls.spread()
        offered = range_beyond(x, direction, distance, from_start=self.name.startswith("reflect"))
        if self.state.sigma != UNIT_NOISE and 0 < place < x:  # a price or a rate may have no meaning below 0
            return offered.cut_to(0, x, (False, True))
        return offered

    def parse(self, typed: str) -> Any:
        return parse_setting(self.name, typed, dict(self.state.parameters))

    def set_value(self, value: Any) -> None:
        if self.value() is not None:  # else this is a late move of a wall that has gone
            self._walls.place(self._side, self.name, value)

    def clicked(self, action: str) -> None:
        if action in _KINDS:
            self._walls.place(self._side, f"{action}_{self._side}", self.value())
            self.release()
        elif action == "move":
            self._walls.add(self.name.replace(self._side, _OPPOSITE[self._side]), instead_of=self.name)
        else:
            self.set_value(None)


class Walls:
    """`on_news` is called when the button that adds a wall should change, with whether it should take the focus."""

    def __init__(
        self, state: State, visit: Visit, inspector: Inspector, parameters: Parameters, on_news: Callable[[bool], None]
    ) -> None:
        self._state, self._visit, self._inspector = state, visit, inspector
        self._parameters, self._on_news = parameters, on_news
        self._fields: dict[str, WallField] = {}
        self._waiting: tuple[str, str | None] | None = None
        self._spread = 1.0
        inspector.on_answer(self._inspected)

    def fields(self) -> list[WallField]:
        sides = [side for side in _DIRECTIONS if self.setting_on(side)]
        for side in set(sides) - self._fields.keys():
            self._fields[side] = WallField(self._state, self._visit, side, self)
        return [self._fields[side] for side in sides]

    def rows(self) -> list[FieldRow]:
        return [field.row for field in self.fields()]

    def button(self) -> list[Any]:
        is_full = all(map(self.setting_on, _DIRECTIONS))
        return ["add-wall", "Adding…" if self._waiting else "Add a wall", {"disabled": ""} if is_full else {}]

    def setting_on(self, side: str) -> str | None:
        return next((name for name in self._state.equation().walls if name.endswith(side)), None)

    def spread(self) -> float:
        """Return the width of the law that was last inspected."""
        return self._spread

    def add(self, name: str | None = None, instead_of: str | None = None) -> None:
        """Add a wall where paths reach it, which takes the law. By default it absorbs, on the first free side."""
        name = name or next((f"absorb_{side}" for side in _DIRECTIONS if not self.setting_on(side)), None)
        self._waiting = (name, instead_of) if name and not self._inspector.is_done else None
        if name and not self._waiting:
            side, x = name.partition("_")[2], self._state.x
            place = place_for_wall(x, _DIRECTIONS[side], self._inspector.found)
            changes = {f"reflect_{side}" if place == x else name: place} | ({instead_of: None} if instead_of else {})
            self._parameters.enter(changes, [])
            self._fields[side].row.focus = True
        self._on_news(False)

    def place(self, side: str, name: str, place: float | str | None) -> None:
        """Set the wall on one side, or remove it. A new name in its text starts at the size of the old place."""
        before, declared = getattr(self._state, name), dict(self._state.parameters)
        new_names = [each for each in names_in(self._state, name, place) if each not in declared]
        changes = {f"{kind}_{side}": None for kind in _KINDS} | {name: place}
        self._parameters.enter(changes, new_names, abs(before) if isinstance(before, float) and before else 1.0)
        if place is None:
            self._on_news(True)

    def _inspected(self) -> None:
        found, blamed = self._inspector.found, getattr(self._inspector.error, "setting", None)
        if found and found.bulk:
            self._spread = found.bulk.spread
        for field in self.fields():
            field.mark(field.name == blamed)
            field.rescale()
        if self._waiting and self._inspector.is_done:
            self.add(*self._waiting)
