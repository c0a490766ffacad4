"""What must hold for a formula to make sense, and the words for when it does not."""

from typing import NamedTuple

from core.formula.effort import Effort
from core.formula.limits import MAX_CUTS
from core.formula.program import Program
from core.formula.zeros import chart


class Rule(NamedTuple):
    signs: tuple[int, ...]  # that a value may have
    complaint: str  # follows "The drift …", with {} for the place


POLE = Rule((-1, 1), "has a pole or an undefined value at {}: it divides by 0 there")
LOGARITHM = Rule((1,), "is undefined at {}: a logarithm needs a positive argument")
POWER = Rule((1,), "is undefined at {}: a variable exponent needs a positive base")
ROOT = Rule((0, 1), "becomes undefined at {}: it takes a root of a negative number")
STEEP = Rule((-1, 1), "has an infinite slope at {}, or none that can be found: it takes a root of 0 there")
POSITIVE = Rule((1,), "falls to zero, or below, at {}")
CROWDED = Rule((), f"has more than {MAX_CUTS} jumps and kinks on the way to {{}}, which is the limit")
UNDECIDED = Rule((), "has a condition that cannot be decided beyond {}: it turns too often, or hangs on rounding")
UNCHECKED = Rule((), "varies too fast to be checked beyond {}")


class Fault(NamedTuple):
    """The place where a formula stops making sense."""

    place: float
    rule: Rule

    def __str__(self) -> str:
        return self.rule.complaint.format(f"x = {self.place + 0.0:.6g}")


class Guard(NamedTuple):
    """A rule that was too hard to prove everywhere, and so is left until it is known where paths go."""

    rule: Rule
    program: Program  # the value that must meet the rule, and its slope
    low: float
    high: float

    def fault(self, low: float, high: float, effort: Effort) -> Fault | None:
        low, high = max(low, self.low), min(high, self.high)
        if low >= high:
            return None
        found = chart(self.program, 1, low, high, 0 not in self.rule.signs, 10_000, effort)
        if found.known > low and found.signs[0] not in self.rule.signs:
            return Fault(low, self.rule)
        if found.zeros:
            return Fault(found.zeros[0], self.rule)
        return Fault(found.known, UNCHECKED) if found.known < high else None
