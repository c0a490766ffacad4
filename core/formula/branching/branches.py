"""Follow a formula outwards from a start, branch by branch, until it stops making sense."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.formula.branching.constraints import (
    CROWDED,
    POSITIVE,
    ROOT,
    STEEP,
    BranchInterval,
    Constraint,
    Fault,
    Guard,
    Violation,
)
from core.formula.branching.lowering import Lowering
from core.formula.branching.roots import RootIsolator
from core.formula.evaluation.enclosures import enclose
from core.formula.evaluation.graph import Graph, differentiate
from core.formula.evaluation.program import Program
from core.formula.parsing.limits import FARTHEST, MAX_CUTS
from core.formula.parsing.tree import Tree


class Branches(NamedTuple):
    """The smooth branches of a formula on one side of the start, nearest first."""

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
    open_start: bool = False,
) -> Branches:
    """Find the branches from `start` up (1) or down (−1) to `end`.

    A volatility must be positive, and each of its kinks is a cut. Nothing beyond `end` is judged, but a fault at
    `end` itself is reported. With `open_start`, one at the start is not, so that paths may start on a zero of σ.
    """
    isolator = RootIsolator(graph, direction)
    here, last = start * direction, FARTHEST if math.isinf(end) else end * direction
    nodes: list[int] = []
    cuts: list[float] = []
    unproved: list[Guard] = []
    if here >= last:
        return Branches(nodes, cuts, None, unproved)
    broken: Constraint | None = CROWDED
    for _ in range(8 * MAX_CUTS):  # a choice can turn with no change of branch
        kinks = "all" if is_volatility else "some" if len(cuts) < MAX_CUTS // 2 else "none"
        interval = BranchInterval(isolator, here, last, open_start and not nodes)
        try:
            node = Lowering(interval, parameters, kinks).whole(tree)
            if is_volatility:
                interval.require(POSITIVE, node)
        except Violation as stop:
            broken = stop.rule
            break
        if nodes[-1:] != [node]:
            if len(cuts) == MAX_CUTS:
                break
            cuts += [here * direction + 0.0] * bool(nodes)
            nodes.append(node)
        for rule, value, known in interval.unproved:
            low, high = sorted((known * direction, interval.end * direction))
            if known < interval.end:
                unproved.append(Guard(rule, graph.program(value, differentiate(graph, value)), low, high))
        here = interval.end
        if interval.broken or here >= last:
            broken = interval.broken
            break
    place = here * direction + 0.0
    if is_volatility and nodes and broken in (ROOT, STEEP) and _vanishes(graph.program(nodes[-1]), place):
        broken = POSITIVE
    return Branches(nodes, cuts, broken and Fault(place, broken), unproved)


def _vanishes(program: Program, place: float) -> bool:
    """Tell whether a function is 0 within rounding of a place, which two searches may put a few digits apart."""
    rounding = 2e-14 * abs(place)
    (values,) = enclose(program, np.array([place - rounding]), np.array([place + rounding]))
    return bool(-math.inf < values.low[0] <= 0)


def joined(below: Branches, start: float, above: Branches) -> tuple[list[float], list[int]]:
    """Return the cuts and the nodes of both sides, in increasing order. One side may be empty."""
    if not (below.nodes and above.nodes):
        return below.cuts[::-1] + above.cuts, below.nodes[::-1] + above.nodes
    is_cut = below.nodes[0] != above.nodes[0]
    return below.cuts[::-1] + [start] * is_cut + above.cuts, below.nodes[::-1] + above.nodes[not is_cut :]
