"""Prove that a formula is defined, continuous and of finite slope on a stretch, or find where it is not."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Mask
from core.formula.effort import Effort
from core.formula.intervals import HUGE, enclose_tightly, is_indivisible, split
from core.formula.limits import Refusal
from core.formula.program import Program

_BATCH = 64  # cells split at a time. Small, so that the search dives to the first fault
_PARTS = 16


@dataclass(frozen=True)
class Condition:
    allows_zero: bool
    allows_negative: bool
    complaint: str

    def holds(self, low: Floats, high: Floats) -> Mask:
        return (low >= 0 if self.allows_zero else low > 0) | (self.allows_negative & (high < 0))

    def refusal(self, place: str) -> Refusal:
        return Refusal(self.complaint.format(place))


POLE = Condition(False, True, "has a pole or an undefined value at {}: it divides by 0 there.")
LOGARITHM = Condition(False, False, "is undefined at {}: a logarithm needs a positive argument.")
POWER = Condition(False, False, "is undefined at {}: a variable exponent needs a positive base.")
ROOT = Condition(True, False, "becomes undefined at {}: it takes a root of a negative number.")
STEEP = Condition(
    False,
    True,
    "has an infinite slope at {}, or none that can be found: it takes a root of 0 there. "
    "Add a little under the root, or use a single power such as x^1.5.",
)
JUMP = Condition(True, False, "has a second jump at {}. The drift may jump at 0 only; tanh makes a smooth step.")


class Overflow(Exception):
    """The search met numbers too large for floating point, so it decided nothing."""


@dataclass(frozen=True)
class Guard:
    condition: Condition
    program: Program  # the value that must meet the condition, and its derivative

    def check(self, edges: Floats, direction: int, effort: Effort) -> None:
        """Refuse the fault nearest to 0 among the distances from 0 that `edges` spans."""
        pending = [(edges[:-1], edges[1:])]
        while pending:
            near, far = pending.pop()
            if near.size > _BATCH:
                pending.append((near[_BATCH:], far[_BATCH:]))
            near, far = split(near[:_BATCH], far[:_BATCH], _PARTS)
            effort.spend(self.program, 2 * near.size)
            (values,) = enclose_tightly(self.program, *((near, far) if direction > 0 else (-far, -near)))
            doubtful = np.flatnonzero(~self.condition.holds(*values.cell))
            if not doubtful.size:
                continue
            first = doubtful[0]
            if is_indivisible(near[first], far[first]):
                if values.middle.size[first] >= HUGE:
                    raise Overflow
                raise self.condition.refusal(f"x = {round(direction * near[first], 12) + 0.0:.6g}")
            pending.append((near[doubtful], far[doubtful]))
