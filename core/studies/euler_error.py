"""How many Euler steps it takes for the bias to sink below the noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class MeasuredRun:
    """A finished run of n samples. `steps` is None for an exact sampler."""

    steps: int | None
    distance: float
    seconds: float


@dataclass(frozen=True)
class StepsNeeded:
    steps: float
    seconds: float
    measured: bool  # else extrapolated


def step_ladder(most: int) -> list[int]:
    """1, 2, 5, 10, 20, … up to `most`."""
    ladder = (first * 10**power for power in range(len(str(most))) for first in (1, 2, 5))
    return [steps for steps in ladder if steps <= most]


def steps_needed(runs: Sequence[MeasuredRun], noise_level: float) -> StepsNeeded | None:
    """The first run within the noise; failing that, where the trend of the last three meets it.

    `runs` are Euler runs by increasing steps. None means that there is no falling trend yet.
    """
    for run in runs:
        if run.steps and run.distance <= noise_level:
            return StepsNeeded(run.steps, run.seconds, measured=True)
    if len(runs) < 3:
        return None
    steps = np.array([run.steps for run in runs[-3:]], dtype=float)
    slope = np.polyfit(np.log(steps), np.log([run.distance for run in runs[-3:]]), 1)[0]
    if slope > -0.25:  # even the skew scheme falls like the square root of the step
        return None
    factor = math.pow(noise_level / runs[-1].distance, 1 / slope)
    return StepsNeeded(steps[-1] * factor, runs[-1].seconds * factor, measured=False)
