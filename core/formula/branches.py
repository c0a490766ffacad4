"""Follow a formula outwards from a start, branch by branch, until it stops making sense."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from core.formula.derivative import differentiate
from core.formula.graph import Graph
from core.formula.guards import CROWDED, POSITIVE, Fault, Guard
from core.formula.limits import FARTHEST, MAX_CUTS
from core.formula.lowering import Lowering
from core.formula.scout import Scout
from core.formula.stretch import Impassable, Stretch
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
        stretch = Stretch(scout, here, last)
        try:
            node = Lowering(stretch, parameters, kinks).whole(tree)
            if is_volatility:
                stretch.require(POSITIVE, node)
        except Impassable as stop:
            return Branches(nodes, cuts, Fault(here * direction + 0.0, stop.rule), unproved)
        if nodes[-1:] != [node]:
            if len(cuts) == MAX_CUTS:
                break
            cuts += [here * direction + 0.0] * bool(nodes)
            nodes.append(node)
        for rule, value, known in stretch.unproved:
            low, high = sorted((known * direction, stretch.end * direction))
            if known < stretch.end:
                unproved.append(Guard(rule, graph.program(value, differentiate(graph, value)), low, high))
        here = stretch.end
        if stretch.broken or here >= last:
            return Branches(nodes, cuts, stretch.broken and Fault(here * direction + 0.0, stretch.broken), unproved)
    return Branches(nodes, cuts, Fault(here * direction + 0.0, CROWDED), unproved)


def joined(below: Branches, start: float, above: Branches) -> tuple[list[float], list[int]]:
    """The cuts and the nodes of both sides, in increasing order."""
    is_cut = below.nodes[0] != above.nodes[0]
    return below.cuts[::-1] + [start] * is_cut + above.cuts, below.nodes[::-1] + above.nodes[not is_cut :]
