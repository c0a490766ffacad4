"""What must hold for a formula to make sense, and how far ahead of a place it does."""

from typing import NamedTuple

import numpy as np

from core.formula.branching.roots import KINKS, SIGN_CHANGES, ZEROS, ZEROS_BEYOND, RootIsolator, coincide, sign_chart
from core.formula.evaluation.program import Effort, Program
from core.formula.parsing.limits import MAX_CUTS

_LARGEST_WHOLE = 1e15  # beyond it, floating point cannot tell a whole number from its neighbours


class Constraint(NamedTuple):
    """A demand on the sign of part of a formula, with the words for a place where it fails."""

    signs: tuple[int, ...]  # that a value may have
    complaint: str  # follows "The drift …", with {} for the place


POLE = Constraint((-1, 1), "has a pole or an undefined value at {}: it divides by 0 there")
LOGARITHM = Constraint((1,), "is undefined at {}: a logarithm needs a positive argument")
POWER = Constraint((1,), "is undefined at {}: a variable exponent needs a positive base")
ROOT = Constraint((0, 1), "becomes undefined at {}: it takes a root of a negative number")
STEEP = Constraint((-1, 1), "has an infinite slope at {}, or none that can be found: it takes a root of 0 there")
POSITIVE = Constraint((1,), "falls to zero, or below, at {}")
CROWDED = Constraint((), f"has more than {MAX_CUTS} jumps and kinks on the way to {{}}, which is the limit")
UNDECIDED = Constraint((), "has a condition that cannot be decided beyond {}: it turns too often, or hangs on rounding")
UNCHECKED = Constraint((), "varies too fast to be checked beyond {}")


class Fault(NamedTuple):
    """The place where a formula stops making sense."""

    place: float
    rule: Constraint

    def __str__(self) -> str:
        return self.rule.complaint.format(f"x = {self.place + 0.0:.6g}")


class Guard(NamedTuple):
    """A constraint that was too hard to prove everywhere, and so is left until it is known where paths go."""

    rule: Constraint
    program: Program  # the value that must meet the rule, and its slope
    low: float
    high: float

    def fault(self, low: float, high: float, effort: Effort) -> Fault | None:
        low, high = max(low, self.low), min(high, self.high)
        if low >= high:
            return None
        search = SIGN_CHANGES if 0 in self.rule.signs else ZEROS
        found = sign_chart(self.program, 1, low, high, search._replace(rounds=10_000), effort)
        if found.known > low and found.signs[0] not in self.rule.signs:
            return Fault(low, self.rule)
        if found.zeros:
            return Fault(found.zeros[0], self.rule)
        return Fault(found.known, UNCHECKED) if found.known < high else None


class Violation(Exception):
    """The formula breaks a constraint immediately ahead of a place."""

    def __init__(self, rule: Constraint) -> None:
        self.rule = rule


class BranchInterval:
    """The interval ahead of a place on which no choice of a formula turns and no constraint fails.

    Each question that is asked of it may bring `end` nearer. Places are multiplied by the isolator's direction.
    If it `is_open`, a constraint may fail at the place itself.
    """

    def __init__(self, isolator: RootIsolator, here: float, end: float, is_open: bool = False) -> None:
        self.graph, self._isolator, self._here = isolator.graph, isolator, here
        self.end = end
        self._zeros = ZEROS_BEYOND if is_open else ZEROS
        self._horizon = end  # only rules bring it nearer, so that one search serves many branches
        self.broken: Constraint | None = None  # at the end
        self.unproved: list[tuple[Constraint, int, float]] = []  # on a node, from a place on

    def require(self, rule: Constraint, node: int) -> None:
        touches = 0 not in rule.signs
        sign, zero, known = self._isolator.sign_ahead(
            node, self._here, self._horizon, self._zeros if touches else SIGN_CHANGES
        )
        if zero > self._here:
            self._stop_at(zero)
        if zero <= self._here or (known > self._here and sign not in rule.signs):
            raise Violation(rule)
        if known < self.end and not coincide(known, zero):
            self.unproved.append((rule, node, known))
        self._horizon = min(self._horizon, zero)
        if touches and coincide(zero, self.end):
            self.broken = rule

    def sign(self, node: int) -> int:
        sign, zero, known = self._isolator.sign_ahead(node, self._here, self._horizon, SIGN_CHANGES)
        if known <= self._here:
            raise Violation(UNDECIDED)
        self._stop_at(min(zero, known))
        return sign

    def sign_if_found(self, node: int) -> int | None:
        """Return the sign that a short search finds, or None. The caller can do without it."""
        sign, zero, known = self._isolator.sign_ahead(node, self._here, self._horizon, KINKS)
        if known <= self._here:
            return None
        self._stop_at(min(zero, known))
        return sign

    def floor(self, node: int) -> int:
        graph = self.graph
        value = float(graph.program(node)(np.array([self._here * self._isolator.direction]))[0])
        if not abs(value) <= _LARGEST_WHOLE:
            raise Violation(UNDECIDED)
        nearest = round(value)
        is_above = self.sign(graph.subtract(node, graph.constant(nearest))) >= 0
        self.sign(graph.subtract(node, graph.constant(nearest + (1 if is_above else -1))))
        return nearest if is_above else nearest - 1

    def _stop_at(self, place: float) -> None:
        if place < self.end and not coincide(place, self.end):
            self.end, self.broken = place, None
