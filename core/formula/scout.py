"""The sign of a node just ahead of a place, and how far it lasts."""

import math
from bisect import bisect_right
from typing import NamedTuple

from core.formula.derivative import differentiate
from core.formula.effort import Effort
from core.formula.graph import Graph
from core.formula.zeros import Chart, chart, coincide, roundest

_ROUNDS = {True: 24, False: 80}  # of a search for a fault, which can be taken up again later, and for jumps


class Outlook(NamedTuple):
    sign: int
    zero: float = math.inf  # the next place where it is 0
    known: float = math.inf  # nothing is claimed beyond this place


class Scout:
    """Looks in one direction. Places are multiplied by that direction, so ahead is always up."""

    def __init__(self, graph: Graph, direction: int) -> None:
        self.graph, self.direction = graph, direction
        self._charts: dict[tuple[int, bool], Chart] = {}
        self._efforts = {True: Effort(8), False: Effort(25)}

    def look(self, node: int, here: float, end: float, touches: bool) -> Outlook:
        """With `touches` every zero counts, even one at `here`. Without, only a change of sign ahead."""
        graph = self.graph
        if line := graph.as_line(node):
            return self._along_line(node, *line, here, touches)
        # Factors have exact zeros, and keep their sign where a product underflows.
        operation, operands, exponent = graph.steps[node]
        if operation in ("exp", "logistic"):
            return Outlook(1)
        if operation in ("tanh", "atan", "log"):
            inner = graph.subtract(operands[0], graph.one) if operation == "log" else operands[0]
            return self.look(inner, here, end, touches)
        if operation in ("abs", "power"):
            is_odd = exponent is not None and exponent % 2 == 1
            if not is_odd and (not touches or (exponent or 0) < 0):
                return Outlook(1)
            base = self.look(operands[0], here, end, touches)
            return base if is_odd else base._replace(sign=abs(base.sign))
        if operation == "multiply":
            first, second = self.look(operands[0], here, end, touches), self.look(operands[1], here, end, touches)
            return Outlook(first.sign * second.sign, min(first.zero, second.zero), min(first.known, second.known))
        return self._from_chart(node, here, end, touches)

    def _along_line(self, node: int, slope: float, level: float, size: float, here: float, touches: bool) -> Outlook:
        if not slope:
            return Outlook((level > 0) - (level < 0))
        zero = -level / slope
        is_typed = all(not self.graph.steps[operand].operands for operand in self.graph.steps[node].operands)
        if math.isfinite(zero) and not is_typed:  # x − 1.4 needs no rounding, but 3x − 0.9 does
            rounding = 1e-15 * size / abs(slope)
            zero = roundest(zero - rounding, zero + rounding, zero)
        zero *= self.direction
        beyond = 1 if slope * self.direction > 0 else -1
        if coincide(zero, here):
            return Outlook(beyond, here if touches else math.inf)
        return Outlook(-beyond, zero) if zero > here else Outlook(beyond)

    def _from_chart(self, node: int, here: float, end: float, touches: bool) -> Outlook:
        found = self._charts.get((node, touches))
        if found is None or found.known <= here or coincide(found.known, here):
            program = self.graph.program(node, differentiate(self.graph, node))
            found = chart(program, self.direction, here, end, touches, _ROUNDS[touches], self._efforts[touches])
            self._charts[node, touches] = found
        passed = 0 if touches else bisect_right(found.zeros, here + 2e-14 * abs(here))
        if passed < len(found.zeros):
            return Outlook(found.signs[passed], found.zeros[passed])
        return Outlook(found.signs[passed], known=found.known)
