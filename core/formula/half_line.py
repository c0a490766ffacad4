"""One side's formula, compiled and checked as far as can be without a start and a horizon."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.formula.derivative import differentiate
from core.formula.discs import CLEARANCES, interpolation_error
from core.formula.effort import Effort, Exhausted
from core.formula.graph import Graph
from core.formula.growth import explodes, levels_off
from core.formula.intervals import enclose_tightly
from core.formula.limits import MAX_REACH, MAX_SIZE, Refusal, blaming
from core.formula.program import Program
from core.formula.side_guards import Guard, Overflow
from core.formula.side_lowering import lower
from core.formula.syntax import parse

# Distances from 0. Every guard is tried on the near stretch before any is tried on the far one.
_STRETCHES = (np.linspace(0.0, 64.0, 17), np.geomspace(64.0, MAX_REACH, 33))


@dataclass(frozen=True)
class Side:
    name: str  # "right" or "left"
    value: Program
    phi: Program
    value_and_slope: Program
    survey: Program  # b, b′ and φ, each followed by its derivative
    limit: float  # at 0
    is_constant: bool
    is_bounded: bool
    unproved: tuple[Guard, ...]  # too hard to settle on the whole side, so left to each window

    def misfit(self, low: Floats, high: Floats, nodes: int, enough: Floats, effort: Effort) -> Floats:
        """A bound on the error of interpolating b at `nodes` Gauss points of each cell.

        A bound that is below `enough` is not improved.
        """
        effort.spend(self.value, CLEARANCES.size * low.size // 2)
        bound = interpolation_error(self.value, low, high, nodes)
        rough = np.flatnonzero(bound > enough)
        if rough.size:  # at a kink only the range of b helps; `nodes` exceeds 1 + the Lebesgue constant
            effort.spend(self.value_and_slope, 2 * rough.size)
            (values,) = enclose_tightly(self.value_and_slope, low[rough], high[rough])
            with np.errstate(over="ignore"):
                bound[rough] = np.minimum(bound[rough], nodes * (values.cell.high - values.cell.low))
        return bound


@lru_cache(maxsize=256)
def compile_side(name: str, text: str) -> Side:
    direction = 1 if name == "right" else -1
    with blaming(name):
        tree = parse(text)
        graph = Graph()
        b, conditions = lower(tree, graph, direction)
        guards = [Guard(rule, graph.program(node, differentiate(graph, node))) for rule, node in conditions]
        unproved = _check_whole_side(guards, direction)
        value = graph.program(b)
        if explodes(value, direction):
            raise Refusal(
                "explodes: it pushes away from 0 faster than any multiple of x, so paths can reach infinity. "
                "Change its sign, or let it grow at most like x."
            )
        limit = float(value(np.zeros(1))[0]) + 0.0
        if not abs(limit) <= MAX_SIZE:
            raise Refusal(f"is too large at x = 0: the limit on its size is {MAX_SIZE:g}.")
    slope = differentiate(graph, b)
    curvature = differentiate(graph, slope)
    phi = graph.scale(0.5, graph.add(graph.power(b, 2.0), slope))
    phi_slope = graph.add(graph.multiply(b, slope), graph.scale(0.5, curvature))
    return Side(
        name=name,
        value=value,
        phi=graph.program(phi),
        value_and_slope=graph.program(b, slope),
        survey=graph.program(b, slope, slope, curvature, phi, phi_slope),
        limit=limit,
        is_constant=slope == graph.zero,
        is_bounded=levels_off(value, direction),
        unproved=unproved,
    )


def _check_whole_side(guards: list[Guard], direction: int) -> tuple[Guard, ...]:
    """Refuse any fault that is found, and return the guards that were left undecided."""
    undecided: set[int] = set()
    for edges, effort in zip(_STRETCHES, (Effort(15), Effort(1.5)), strict=True):
        for index, guard in enumerate(guards):
            try:
                guard.check(edges, direction, effort)
            except (Exhausted, Overflow):
                undecided.add(index)
    return tuple(guards[index] for index in sorted(undecided))
