"""Exact samples of X_T."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from core.equations.sde import SDE, require_sde
from core.errors import count
from core.running.execution import Chunks, chunks, gather
from core.running.jobs import MAX_N, Job, Purpose, root_seed
from core.running.results import Forecast, Run
from core.samplers.methods import plan
from core.samplers.options import SamplerOptions
from core.samplers.plans import Plan


def sample(
    sde: SDE,
    n: int,
    rng: Any = None,
    *,
    method: str = "auto",
    delta: float | None = None,
    slices: int | None = None,
    shift: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Run:
    """Draw n exact samples of X_T.

    rng: anything that numpy.random.default_rng takes. A seed gives the same values on any workers.
    method: "rejection" is the paper's algorithm, for one threshold. "local" runs it on a window for each slice,
        and takes any equation. "direct" needs b and σ constant on each side of one threshold. "auto" takes the
        cheapest, or "rejection" if one of delta, slices and shift is given.
    delta, slices, shift: settings of the paper's algorithm. None chooses for speed. The law is the same.
    workers: the number of threads, or of an executor's workers to keep busy.
    executor: any concurrent.futures executor.
    """
    job = exact_job(sde, n, rng, SamplerOptions(method, delta, slices, shift))
    values, acceptance = gather(chunks(job, workers, executor), (job.n,))
    used = forecast_of(job)
    return Run(values, acceptance, used.method, used.delta, used.slices, used.shift, used.law_error)


def stream(
    sde: SDE,
    n: int,
    rng: Any = None,
    *,
    method: str = "auto",
    delta: float | None = None,
    slices: int | None = None,
    shift: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Chunks:
    """The samples of `sample`, as a generator of chunks. Closing it stops the work."""
    return chunks(exact_job(sde, n, rng, SamplerOptions(method, delta, slices, shift)), workers, executor)


def forecast(
    sde: SDE,
    n: int,
    *,
    method: str = "auto",
    delta: float | None = None,
    slices: int | None = None,
    shift: float | None = None,
) -> Forecast:
    """What `sample` would do with these arguments, and roughly how long it would take. It refuses alike."""
    return forecast_of(exact_job(sde, n, 0, SamplerOptions(method, delta, slices, shift)))


def exact_job(sde: SDE, n: int, rng: Any, options: SamplerOptions) -> Job:
    require_sde(sde)
    n = count("n", n, MAX_N)
    chosen = plan(sde, (sde.T,), n, options)
    return Job(chosen, chosen.cost, chosen.start, n, root_seed(rng, Purpose.EXACT))


def forecast_of(job: Job) -> Forecast:
    assert isinstance(job.sampler, Plan)
    return replace(job.sampler.settings, seconds=job.cost.seconds(job.n))
