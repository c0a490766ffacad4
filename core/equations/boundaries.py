"""The places where paths stop or turn back: walls, and ends where σ vanishes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from core.equations.arguments import WALLS, require_values, tree_of
from core.equations.ends import BesselEnd
from core.errors import InputError
from core.formula import Graph, coincide, follow

Side = Literal["below", "above"]
Kind = Literal["absorbing", "reflecting", "entrance"]
SIDES: tuple[Side, Side] = ("below", "above")

_AT_A_WALL = {"absorbing": "paths stop at the wall at {}", "reflecting": "paths are reflected at the wall at {}"}
_AT_AN_END = {
    "absorbing": "paths that reach {}, where {}, stay there",
    "reflecting": "paths that reach {}, where {}, are reflected",
    "entrance": "paths from inside never reach {}, where {}",
}


@dataclass(frozen=True)
class Boundary:
    """One edge of the state space. `str` gives a clause that says what it does to paths.

    An "entrance" is never reached from inside, though paths may start on it. `bessel` is None at a wall.
    """

    side: Side
    place: float
    kind: Kind
    bessel: BesselEnd | None = None

    @property
    def setting(self) -> str:
        """The argument of SDE that puts such a wall here."""
        return f"{'absorb' if self.kind == 'absorbing' else 'reflect'}_{self.side}"

    def __str__(self) -> str:
        place = f"x = {self.place:.6g}"
        if not self.bessel:
            return _AT_A_WALL[self.kind].format(place)
        power = self.bessel.power
        return _AT_AN_END[self.kind].format(place, "σ vanishes" if power > 0 else f"{'σ' if power else 'b'} has a pole")


def kind_of_end(end: BesselEnd, wall: Boundary | None) -> Kind:
    """Decide what a singular end does. A `wall` at the same place chooses, where the equation leaves a choice."""
    if end.dimension >= 2:
        return "entrance"
    if not wall:
        return "reflecting" if end.pushes_inwards else "absorbing"
    if wall.kind == "reflecting" and end.dimension <= 0:
        raise InputError(
            f"{wall.setting} = {wall.place:.12g} cannot reflect: the noise dies out there, and the drift is too weak "
            "to carry paths back. Move the wall inside, or let it absorb.",
            wall.setting,
        )
    return wall.kind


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
    if below and above and above.place - below.place < max(1e-8 * abs(x), 1e-60):
        raise InputError(
            f"The walls are only {above.place - below.place:.3g} apart, which is lost in rounding at x = {x:.12g}. "
            "Move them apart, or measure x from a nearer origin or in other units.",
            above.setting,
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
