"""How a formula behaves towards infinity, judged by comparing two far stretches.

No sample rests on these verdicts: whatever they say, each window carries its own proved exit probability.
"""

import numpy as np

from core.formula.evaluation.intervals import HUGE, Interval, enclose
from core.formula.evaluation.program import Program

_FAR = 2.0 ** np.arange(56.0, 64.0, 0.125)
_FARTHER = _FAR * 2.0**56


def explodes(value: Program, direction: int) -> bool:
    """Whether the push away from 0 outgrows x. It lets x·log x pass, which does not explode."""
    far, farther = _outward_push(value, direction)
    if np.all(farther.low >= HUGE / 1e100):
        return True
    return bool(np.min(farther.low / _FARTHER[1:]) / 3 > max(np.max(far.high / _FAR[1:]), 0.0))


def levels_off(value: Program, direction: int) -> bool:
    far, farther = (float(np.max(push.size)) for push in _outward_push(value, direction))
    if far < HUGE:
        return farther <= 1.01 * far + 1e-9
    # Intervals this wide learn nothing of 1/(1.5 + sin x + cos x), so sample it.
    far, farther = (float(np.max(np.abs(value(direction * points)))) for points in (_FAR, _FARTHER))
    return farther < HUGE and farther <= 1.5 * far


def _outward_push(value: Program, direction: int) -> list[Interval]:
    if direction > 0:
        return [enclose(value, edges[:-1], edges[1:])[0] for edges in (_FAR, _FARTHER)]
    inward = [enclose(value, -edges[1:], -edges[:-1])[0] for edges in (_FAR, _FARTHER)]
    return [Interval(-push.high, -push.low) for push in inward]
