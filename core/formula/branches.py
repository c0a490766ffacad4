"""Follow a formula outwards from a start, branch by branch, until it stops making sense."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.formula.derivative import differentiate
from core.formula.graph import Graph
from core.formula.guards import CROWDED, POSITIVE, Fault, Guard
from core.formula.limits import FARTHEST, MAX_CUTS
from core.formula.lowering import Impassable, Lowering
from core.formula.program import Program
from core.formula.scout import Scout
from core.formula.tree import Tree


class Branches(NamedTuple):
    """Those on one side of the start, nearest first."""

    nodes: list[int]
    cuts: list[float]  # between them
    fault: Fault | None  # at the end of the last
    unproved: list[Guard]


def follow(
    tree: Tree,
    graph: Graph,
    parameters: Mapping[str, float],
    start: float,
    direction: int,
    end: float = math.inf,
    is_volatility: bool = False,
) -> Branches:
    """Go up (1) or down (−1) as far as `end`. A volatility must be positive, and each of its kinks is a cut."""
    scout = Scout(graph, direction)
    here, last = start * direction, FARTHEST if math.isinf(end) else end * direction
    nodes: list[int] = []
    cuts: list[float] = []
    unproved: list[Guard] = []
    for _ in range(8 * MAX_CUTS):  # a choice can turn with no change of branch
        kinks = "all" if is_volatility else "straight" if len(cuts) < MAX_CUTS // 2 else "none"
        lowering = Lowering(scout, parameters, here, last, kinks)
        try:
            node = lowering.whole(tree)
            if is_volatility:
                lowering.require(POSITIVE, node)
        except Impassable as stop:
            return Branches(nodes, cuts, Fault(here * direction + 0.0, stop.rule), unproved)
        if nodes[-1:] != [node]:
            if len(cuts) == MAX_CUTS:
                break
            cuts += [here * direction + 0.0] * bool(nodes)
            nodes.append(node)
        for rule, value, known in lowering.unproved:
            low, high = sorted((known * direction, lowering.end * direction))
            if known < lowering.end:
                unproved.append(Guard(rule, graph.program(value, differentiate(graph, value)), low, high))
        here = lowering.end
        if lowering.broken or here >= last:
            return Branches(nodes, cuts, lowering.broken and Fault(here * direction + 0.0, lowering.broken), unproved)
    return Branches(nodes, cuts, Fault(here * direction + 0.0, CROWDED), unproved)


def joined(below: Branches, start: float, above: Branches) -> tuple[list[float], list[int]]:
    """The cuts and the nodes of both sides, in increasing order."""
    is_cut = below.nodes[0] != above.nodes[0]
    return below.cuts[::-1] + [start] * is_cut + above.cuts, below.nodes[::-1] + above.nodes[not is_cut :]


class Piecewise:
    """A function with one program between each two edges. It takes the midpoint at a jump, and is NaN outside."""

    def __init__(self, edges: Sequence[float], programs: Sequence[Program]) -> None:
        self.edges, self.programs = tuple(edges), tuple(programs)
        self._cuts = np.array(edges[1:-1])
        self._distinct = list(dict.fromkeys(programs))
        self._owners = np.array([self._distinct.index(program) for program in programs])
        self._is_flat = all(program.steps[program.outputs[0]].operation == "constant" for program in self._distinct)
        self._levels = np.array([program(np.zeros(1))[0] for program in programs]) if self._is_flat else np.empty(0)

    def __call__(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64).ravel()
        piece = np.zeros(points.size, dtype=np.uint8)
        on_a_cut = np.zeros(points.size, dtype=bool)
        for cut in self._cuts:  # quicker than a search, whose branches mispredict
            piece += points > cut
            on_a_cut |= points == cut
        values = self._on(piece, points)
        if on_a_cut.any():
            values[on_a_cut] = values[on_a_cut] / 2 + self._on(piece[on_a_cut] + 1, points[on_a_cut]) / 2
        if points.size and not self.edges[0] <= points.min() <= points.max() <= self.edges[-1]:
            values[~((self.edges[0] <= points) & (points <= self.edges[-1]))] = np.nan
        return values.reshape(np.shape(x))[()]

    def _on(self, piece: np.ndarray, points: Floats) -> Floats:
        if self._is_flat:
            return self._levels.take(piece)
        if len(self._distinct) == 1:
            return self._distinct[0](points)
        owners, values = self._owners.take(piece), np.empty_like(points)
        for owner, program in enumerate(self._distinct):
            chosen = np.flatnonzero(owners == owner)
            if chosen.size:
                values[chosen] = program(points.take(chosen))
        return values
