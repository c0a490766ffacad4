"""A few exact paths, and the quantiles of many."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import Floats
from core.equations import SDE
from core.running import Chunk
from core.samplers import SamplerOptions, paths_job

FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
FAN_PATHS = 4096
_SHOWN = 30
_TIMES = 150


@dataclass(frozen=True, eq=False)
class Fan:
    """The first paths of a run on a grid of times, and the quantiles of all so far."""

    times: Floats
    paths: Floats
    exit_times: Floats  # of these paths; inf for a survivor
    quantiles: Floats  # one row for each of FAN_LEVELS
    count: int  # of the paths behind the quantiles
    seconds_in_all: float  # the forecast for all of them

    def until_exits(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield each path's times and values. One that is absorbed ends at its exit time, on its wall."""
        for path, exit_time in zip(self.paths, self.exit_times, strict=True):
            before = self.times < exit_time
            if before.all():
                yield self.times, path
            else:
                yield np.append(self.times[before], exit_time), np.append(path[before], path[-1])


def seconds_to_first_fan(sde: SDE, method: str) -> float:
    return paths_job(sde, _times(sde), FAN_PATHS, 0, SamplerOptions(method)).cost.first_chunk_seconds(FAN_PATHS)


def fans(sde: SDE, rng: Any, method: str) -> Iterator[Fan | None]:
    """Yield the fan of the first chunk, again at each eightfold growth, and of all paths. None marks a pause."""
    times = _times(sde)
    job = paths_job(sde, times, FAN_PATHS, rng, SamplerOptions(method))
    chunks: list[Chunk] = []
    shown, seconds = 0, job.cost.seconds(FAN_PATHS)
    for task in job.tasks():
        chunks.append((yield from task.work()))
        paths = np.concatenate([chunk.values for chunk in chunks])
        if len(paths) >= min(8 * shown, FAN_PATHS):
            shown = len(paths)
            exits = [
                np.full(len(chunk.values), np.inf) if chunk.exit_times is None else chunk.exit_times for chunk in chunks
            ]
            quantiles = np.quantile(paths, FAN_LEVELS, axis=0)
            yield Fan(times, paths[:_SHOWN].copy(), np.concatenate(exits)[:_SHOWN], quantiles, shown, seconds)


def _times(sde: SDE) -> Floats:
    return np.linspace(0, sde.T, _TIMES + 1)
