"""What each kind of local slice costs for a unit of time, in nominal seconds, from the middle of each cell.

The count of endpoint tries is exact there, and the others are rough. None of this can change the samples' law.
"""

import numpy as np

from core.arrays import Floats
from core.samplers import prices
from core.samplers.local.windows import WindowBounds
from core.samplers.tables import GAUSSIAN, UNTESTED, SliceRule


def wide_seconds(rules: SliceRule, cells: WindowBounds) -> Floats:
    h, offset, jump_tilt = rules.h, cells.middles - rules.threshold, rules.jump_tilt
    log_second = jump_tilt * (offset + h / (1 - rules.lip * h) * (cells.c + jump_tilt / 2))
    tries, proposals, points = _counts(rules, cells, rules.log_bound + (jump_tilt != 0) * np.logaddexp(0.0, log_second))
    near = prices.share_near(offset, h) * ((rules.beta != 0) | (rules.kappa != 0))
    # v is small by a threshold that repels, and its cap is large by one that attracts.
    repulsion = np.maximum(rules.kappa, 0.0) ** 2 * h * np.exp(-(offset**2) / h)
    tries_per_point = (1 + np.abs(rules.beta)) * np.exp(np.minimum(rules.log_cap, 20.0)) + repulsion
    seconds = prices.slice_seconds(tries, proposals, points * tries_per_point, points, near, rules.kappa)
    seconds += prices.KERNEL * tries * (jump_tilt != 0)
    return np.where(rules.kind == GAUSSIAN, prices.SLICE + prices.GAUSSIAN_STEP, seconds) / h


def stopping_seconds(rules: SliceRule, cells: WindowBounds) -> Floats:
    tries, proposals, points = _counts(rules, cells, 0.0)
    time = _mean_length(rules.h, cells.middles - rules.low, rules.high - cells.middles, cells.c)
    exits = proposals * (1 - (time / rules.h) ** 2.5)
    seconds = prices.slice_seconds(tries, proposals, points, points, np.zeros(1), 0.0)
    return (seconds + prices.EXIT_TEST * (points + 2) + prices.EXIT * exits) / time


def bessel_seconds(rules: SliceRule, log_tries: Floats) -> Floats:
    log_tries = np.clip(log_tries, 0.0, prices.LOG_HOPELESS)
    steps = prices.points_per_slice(rules.rate * rules.h, log_tries) + np.exp(log_tries)
    return (prices.SLICE + steps * (prices.BESSEL_STEP + prices.POINT)) / rules.h


def _counts(rules: SliceRule, cells: WindowBounds, log_extra_tries: Floats | float) -> tuple[Floats, Floats, Floats]:
    """The endpoint tries, the proposals and the Poisson points of one slice."""
    h, widening = rules.h, 1 / (1 - rules.lip * rules.h)
    log_waste = (cells.c**2 * widening / 2 - rules.shift) * h * (rules.proposal != UNTESTED)
    log_tries = np.clip(log_waste + np.log(widening) / 2 + log_extra_tries, 0.0, prices.LOG_HOPELESS)
    log_proposals = np.minimum(np.clip(log_waste + cells.slope * h / 2, 0.0, rules.rate * h), log_tries)
    return np.exp(log_tries), np.exp(log_proposals), prices.points_per_slice(rules.rate * h, log_proposals)


def _mean_length(h: Floats, below: Floats, above: Floats, c: Floats) -> Floats:
    """Roughly E min(exit, h), for a path with the drift c at these distances from the edges."""
    length = h
    for distance in (below / np.sqrt(h), above / np.sqrt(h)):
        length = length * -np.expm1(-distance * (1.6 + 0.3 * distance))  # fits the share of h before one edge is met
    exit_rate = np.hypot(1 / (below * above), np.maximum(c / above, -c / below))
    return length / (1 + (length * exit_rate) ** 6) ** (1 / 6)
