"""The stretch ahead of a place on which no choice of a formula turns and no rule is broken."""

import numpy as np

from core.formula.guards import UNDECIDED, Rule
from core.formula.limits import MAX_CONSTANT
from core.formula.scout import Scout
from core.formula.zeros import coincide


class Impassable(Exception):
    """The formula breaks a rule at once."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule


class Stretch:
    """Places are multiplied by the scout's direction. Each question that is asked may bring `end` nearer."""

    def __init__(self, scout: Scout, here: float, end: float) -> None:
        self.graph, self._scout, self._here = scout.graph, scout, here
        self.end = end
        self._horizon = end  # only rules bring it nearer, so that one search serves many branches
        self.broken: Rule | None = None  # at the end
        self.unproved: list[tuple[Rule, int, float]] = []  # on a node, from a place on

    def require(self, rule: Rule, node: int) -> None:
        touches = 0 not in rule.signs
        sign, zero, known = self._scout.look(node, self._here, self._horizon, touches)
        if zero <= self._here or (known > self._here and sign not in rule.signs):
            raise Impassable(rule)
        if known < min(zero, self.end):
            self.unproved.append((rule, node, known))
        self._horizon = min(self._horizon, zero)
        self._stop_at(zero)
        if touches and coincide(zero, self.end):
            self.broken = rule

    def sign(self, node: int) -> int:
        sign, zero, known = self._scout.look(node, self._here, self._horizon, touches=False)
        if known <= self._here:
            raise Impassable(UNDECIDED)
        self._stop_at(min(zero, known))
        return sign

    def floor(self, node: int) -> int:
        graph = self.graph
        value = float(graph.program(node)(np.array([self._here * self._scout.direction]))[0])
        if not abs(value) <= MAX_CONSTANT:
            raise Impassable(UNDECIDED)
        nearest = round(value)
        is_above = self.sign(graph.subtract(node, graph.constant(nearest))) >= 0
        self.sign(graph.subtract(node, graph.constant(nearest + (1 if is_above else -1))))
        return nearest if is_above else nearest - 1

    def _stop_at(self, place: float) -> None:
        if place < self.end and not coincide(place, self.end):
            self.end, self.broken = place, None
