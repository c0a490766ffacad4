"""How many Euler steps it takes for the bias to sink below the noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

_FEWEST_SETTLED_STEPS = 50
_STEADY = 0.1  # of the slope
_FLATTEST_ORDER = 0.4


@dataclass(frozen=True)
class MeasuredRun:
    """A finished run of n samples. `steps` is None for an exact sampler."""

    steps: int | None
    distance: float
    seconds: float


@dataclass(frozen=True)
class StepsNeeded:
    """The steps, and the CPU time, with which Euler comes within the noise."""

    steps: float
    seconds: float
    measured: bool  # else extrapolated


def step_ladder(most: int) -> list[int]:
    """Return 1, 2, 5, 10, 20, … up to `most`."""
    ladder = (first * 10**power for power in range(len(str(most))) for first in (1, 2, 5))
    return [steps for steps in ladder if steps <= most]


def settled_order(runs: Sequence[MeasuredRun], noise_level: float) -> float | None:
    """Return the p for which the distance falls like Δ^p, or None until the slope has settled.

    `runs` are Euler runs by increasing steps. Of the last four that stand clear of the noise, the first three and the
    last three must have one slope. The first few step counts bend too slowly for that to show, so they never suffice.
    """
    clear = list(takewhile(lambda run: run.distance > 2 * noise_level, runs))[-4:]
    if len(clear) < 4 or (clear[-1].steps or 0) < _FEWEST_SETTLED_STEPS:
        return None
    log_steps, log_distances = np.log([(run.steps or 0, run.distance) for run in clear]).T
    earlier, later = (-np.polyfit(log_steps[part], log_distances[part], 1)[0] for part in (slice(3), slice(1, 4)))
    # Noise moves the last distance by about half its own level.
    is_steady = abs(later - earlier) < _STEADY * later + noise_level / clear[-1].distance / 2
    return float(later) if is_steady and later > 0 else None


def steps_needed(runs: Sequence[MeasuredRun], noise_level: float) -> StepsNeeded | None:
    """Return the first run within the noise. Failing that, extrapolate from the last one at the settled order.

    None means that the slope has not settled, or is flatter than the √Δ of walls and skews and so may yet steepen.
    """
    for run in runs:
        if run.steps and run.distance <= noise_level:
            return StepsNeeded(run.steps, run.seconds, measured=True)
    order = settled_order(runs, noise_level)
    if order is None or order < _FLATTEST_ORDER:
        return None
    factor = math.pow(runs[-1].distance / noise_level, 1 / order)
    return StepsNeeded((runs[-1].steps or 0) * factor, runs[-1].seconds * factor, measured=False)
