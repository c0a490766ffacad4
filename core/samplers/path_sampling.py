"""Exact paths on a time grid."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.sde import MAX_T, MIN_T, SDE, require_sde
from core.errors import InputError, count
from core.running.execution import chunks, gather
from core.running.jobs import MAX_N, Cost, Job, Purpose, Sampler, root_seed
from core.running.results import Chunk
from core.running.work import Work
from core.samplers.methods import plan
from core.samplers.rejection.planning import Tuning

MIN_GAP = 1e-30


@dataclass(frozen=True)
class _PathSampler:
    """X is Markov, so each gap of the grid starts where the last one ended."""

    stretches: tuple[Sampler, ...]
    from_time_zero: bool

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        columns = [starts]
        for stretch in self.stretches:
            chunk = yield from stretch.advance(columns[-1], rng)
            columns.append(chunk.values)
        return Chunk(np.column_stack(columns if self.from_time_zero else columns[1:]))


def paths(
    sde: SDE,
    times: ArrayLike,
    n: int,
    rng: Any = None,
    *,
    method: str = "auto",
    delta: float | None = None,
    slices: int | None = None,
    shift: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Floats:
    """n exact paths at increasing `times` ≥ 0, as an array of shape (n, len(times)).

    The times need not end at sde.T. `slices` counts slices in each gap. Other arguments are as for `sample`.
    """
    grid = _time_grid(times)
    job = paths_job(sde, grid, n, rng, method, Tuning(delta, slices, shift))
    return gather(chunks(job, workers, executor), (job.n, grid.size))[0]


def paths_job(sde: SDE, grid: Floats, n: int, rng: Any, method: str, tuning: Tuning) -> Job:
    require_sde(sde)
    n = count("n", n, MAX_N)
    gaps = np.diff(grid[grid > 0], prepend=0.0).tolist()
    # A grid of time 0 alone has no gap, but its arguments are checked all the same.
    chosen = plan(replace(sde, T=max(grid[-1], MIN_T)), gaps or [MIN_T], n, method, tuning)
    sampler = _PathSampler(chosen.samplers[: len(gaps)], from_time_zero=grid[0] == 0)
    return Job(sampler, chosen.cost + Cost(1e-9), sde.x, n, root_seed(rng, Purpose.PATHS))


def _time_grid(times: ArrayLike) -> Floats:
    try:
        grid = np.asarray(times, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("times must be a sequence of numbers.", "times") from error
    if grid.ndim != 1 or not grid.size:
        raise InputError(f"times must be a flat, non-empty sequence, not one of shape {grid.shape}.", "times")
    outside = ~((grid == 0) | ((grid >= MIN_GAP) & (grid <= MAX_T)))
    if outside.any():
        at = outside.argmax()
        raise InputError(f"times must be 0 or between {MIN_GAP:g} and {MAX_T:g}; times[{at}] is {grid[at]:g}.", "times")
    stalled = np.diff(grid) < MIN_GAP
    if stalled.any():
        at = stalled.argmax() + 1
        raise InputError(f"times must increase, but times[{at}] = {grid[at]:g} follows {grid[at - 1]:g}.", "times")
    return grid
