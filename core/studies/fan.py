"""A few exact paths, and the quantiles of many."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import Floats
from core.equations import SDE
from core.samplers import SamplerOptions, paths_job

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
FAN_PATHS = 4096
_SHOWN = 30
_TIMES = 150


@dataclass(frozen=True, eq=False)
class Fan:
    times: Floats
    paths: Floats
    quantiles: Floats  # one row for each of LEVELS
    count: int  # of the paths behind the quantiles
    seconds_in_all: float  # the forecast for all of them


def seconds_to_first_fan(sde: SDE, method: str) -> float:
    return paths_job(sde, _times(sde), FAN_PATHS, 0, SamplerOptions(method)).cost.first_chunk_seconds(FAN_PATHS)


def fans(sde: SDE, rng: Any, method: str) -> Iterator[Fan | None]:
    """Yield the fan of the first chunk, again at each eightfold growth, and of all paths. None marks a pause."""
    times = _times(sde)
    job = paths_job(sde, times, FAN_PATHS, rng, SamplerOptions(method))
    chunks: list[Floats] = []
    shown = 0
    for task in job.tasks():
        chunks.append((yield from task.work()).values)
        paths = np.concatenate(chunks)
        if len(paths) >= min(8 * shown, FAN_PATHS):
            shown = len(paths)
            yield Fan(
                times, paths[:_SHOWN].copy(), np.quantile(paths, LEVELS, axis=0), shown, job.cost.seconds(FAN_PATHS)
            )


def _times(sde: SDE) -> Floats:
    return np.linspace(0, sde.T, _TIMES + 1)
