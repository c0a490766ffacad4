"""Exact paths on a time grid."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations import MAX_T, MIN_T, SDE, require_sde, with_horizon
from core.errors import InputError, count
from core.running.execution import chunks, collect
from core.running.jobs import MAX_N, Cost, Job, Purpose, root_seed
from core.running.results import Chunk
from core.running.work import Work
from core.samplers.methods import plan
from core.samplers.options import SamplerOptions
from core.samplers.plans import Plan

MIN_GAP = 1e-30


@dataclass(frozen=True)
class _PathSampler:
    """X is Markov, so each gap of the grid starts where the last one ended."""

    plan: Plan
    gaps: tuple[float, ...]
    at_time_zero: float | None  # x, if the grid begins there

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        columns = [] if self.at_time_zero is None else [np.full(starts.size, self.at_time_zero)]
        time, exit_times = 0.0, np.full(starts.size, np.inf)
        for sampler, gap in zip(self.plan.samplers, self.gaps, strict=False):
            chunk = yield from sampler.advance(starts, rng)
            if chunk.exit_times is not None and self.plan.can_absorb:
                exit_times = np.minimum(exit_times, time + chunk.exit_times)
            starts, time = chunk.values, time + gap
            columns.append(self.plan.to_x(starts))
        return Chunk(np.column_stack(columns), exit_times=exit_times if self.plan.can_absorb else None)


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
    """Draw exact paths at the given times. A path that has stopped keeps its wall's value.

    Parameters
    ----------
    sde : SDE
        The equation.
    times : array_like
        Increasing times from 0 up. They need not end at `sde.T`.
    n : int
        The number of paths.
    rng, method, delta, slices, shift, workers, executor : see `sample`
        `slices` is the most that a gap between two times is cut into.

    Returns
    -------
    numpy.ndarray
        A row for each path, and a column for each time.

    Raises
    ------
    InputError
        If the times do not increase or are out of range, and for whatever `sample` refuses.

    Examples
    --------
    >>> import core
    >>> core.paths(core.SDE("-sign(x)"), [0, 0.5, 1], 4, rng=7).shape
    (4, 3)
    """
    grid = _time_grid(times)
    job = paths_job(sde, grid, n, rng, SamplerOptions(method, delta, slices, shift))
    return collect(chunks(job, workers, executor), (job.n, grid.size)).values


def paths_job(sde: SDE, grid: Floats, n: int, rng: Any, options: SamplerOptions) -> Job:
    require_sde(sde)
    n = count("n", n, MAX_N)
    gaps = tuple(np.diff(grid[grid > 0], prepend=0.0).tolist())
    # A grid of time 0 alone has no gap, but its arguments are checked all the same.
    chosen = plan(with_horizon(sde, max(float(grid[-1]), MIN_T)), gaps or (MIN_T,), n, options)
    sampler = _PathSampler(chosen, gaps, sde.x if grid[0] == 0 else None)
    return Job(sampler, chosen.cost + Cost(1e-8 * grid.size), chosen.start, n, root_seed(rng, Purpose.PATHS))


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
