"""The places where paths stop or turn back: walls, and ends where σ vanishes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from core.equations.arguments import WALLS, require_values, tree_of
from core.errors import InputError
from core.formula import Graph, coincide, follow

Side = Literal["below", "above"]
Kind = Literal["absorbing", "reflecting", "entrance"]
SIDES: tuple[Side, Side] = ("below", "above")

_AT_A_WALL = {"absorbing": "paths stop at the wall at {}", "reflecting": "paths are reflected at the wall at {}"}
_AT_AN_END = {
    "absorbing": "paths that reach {}, where σ vanishes, stay there",
    "reflecting": "paths that reach {}, where σ vanishes, are reflected",
    "entrance": "paths never get to {}, where σ vanishes",
}


@dataclass(frozen=True)
class Boundary:
    """One edge of the state space. `str` gives a clause that says what it does to paths.

    An "entrance" is never reached from inside, though paths may start on it. `bessel` is None at a wall.
    """

    side: Side
    place: float
    kind: Kind
    bessel: Any = None

    @property
    def setting(self) -> str:
        """The argument of SDE that puts such a wall here."""
        return f"{'absorb' if self.kind == 'absorbing' else 'reflect'}_{self.side}"

    def __str__(self) -> str:
        return (_AT_AN_END if self.bessel else _AT_A_WALL)[self.kind].format(f"x = {self.place:.6g}")


def walls_around(
    x: float, given: Mapping[str, str | float], values: Mapping[str, float]
) -> tuple[Boundary | None, Boundary | None]:
    """Place the walls that are `given` by their settings, and check them against each other and the start x."""
    walls: list[Boundary | None] = []
    for side in SIDES:
        settings = [setting for setting in given if setting.endswith(side)]
        if len(settings) > 1:
            raise InputError(
                f"{' and '.join(settings)} are both given, but a side has one wall. Drop one.", settings[1]
            )
        walls.append(_wall(settings[0], side, given[settings[0]], values, x) if settings else None)
    below, above = walls
    if below and above and (below.place >= above.place or coincide(below.place, above.place)):
        raise InputError(
            f"The walls are in the wrong order: {below.setting} = {below.place:.12g} must be less than "
            f"{above.setting} = {above.place:.12g}.",
            above.setting if above.place <= x else below.setting,
        )
    for wall in filter(None, walls):
        where = f"the wall {wall.setting} = {wall.place:.12g}"
        if wall.place > x if wall.side == "below" else wall.place < x:
            raise InputError(f"The start, x = {x:.12g}, lies {wall.side} {where}. Move x or the wall.", wall.setting)
        if wall.place == x and wall.kind == "absorbing":
            raise InputError(
                f"The start lies on {where}, which absorbs, so every path would stop at once. Move x or the wall.",
                wall.setting,
            )
    return below, above


def _wall(setting: str, side: Side, source: str | float, values: Mapping[str, float], x: float) -> Boundary:
    argument, graph = WALLS[setting], Graph()
    tree = tree_of(source, argument, values)
    require_values(tree, values, argument)
    with argument.blaming():
        place = graph.value_of(follow(tree, graph, values, 0.0, 1).nodes[0])
    assert place is not None
    kind: Kind = "absorbing" if setting.startswith("absorb") else "reflecting"
    return Boundary(side, x if coincide(place, x) else place, kind)
