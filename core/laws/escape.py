"""Spares the exit laws the paths that a drift carries away for good, whose density is costly to follow."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from core.equations import SDE, coefficients, reach
from core.errors import InputError

_FAR = 100.0  # |b|√T/σ at the edge of the reach: how many of its own widths the density travels
_RETURN = 1e-24  # a probability that is negligible even for the faintest density of the rarest exit
_TRIES = 40


def with_point_of_no_return(sde: SDE) -> tuple[SDE, str] | None:
    """Return the equation with a wall on its open side, from which no path would come back, and the other side.

    It is None unless one side absorbs, and a strong drift leads far away on the other.
    """
    equation, extent = coefficients(sde), reach(sde)
    reached = [boundary for boundary in equation.boundaries if boundary and extent.holds(boundary.place)]
    if [boundary.kind for boundary in reached] != ["absorbing"]:
        return None
    (boundary,) = reached
    far_side, edge = ("above", extent.high) if boundary.side == "below" else ("below", extent.low)
    step = sde.x - boundary.place
    if not equation.b(edge) / equation.sigma(edge) * math.copysign(math.sqrt(sde.T), step) > _FAR:
        return None
    for tried in range(_TRIES):
        place = sde.x + step * 4**tried
        if not extent.holds(place):
            break
        with suppress(InputError):
            if not reach(replace(sde, x=place), _RETURN).holds(boundary.place):
                walls: dict[str, Any] = {f"absorb_{far_side}": place, f"reflect_{far_side}": None}
                return replace(sde, **walls), boundary.side
    return None
