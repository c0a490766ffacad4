"""Exact samples of X_T."""

from concurrent.futures import Executor
from typing import Any

from core.equations.sde import SDE, require_sde
from core.errors import count
from core.running.execution import Chunks, chunks, gather
from core.running.jobs import MAX_N, Job, Purpose, root_seed
from core.running.results import Forecast, Run
from core.samplers.methods import plan
from core.samplers.rejection.planning import Tuning
from core.samplers.rejection.sampler import RejectionSampler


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
    method: "rejection" is the paper's algorithm and "direct" needs a two-valued drift. "auto" takes
        "direct" where it applies and none of delta, slices and shift is given.
    delta, slices, shift: settings of the rejection algorithm. None chooses for speed. The law is the same.
    workers: the number of threads, or of an executor's workers to keep busy.
    executor: any concurrent.futures executor.
    """
    job = exact_job(sde, n, rng, method=method, delta=delta, slices=slices, shift=shift)
    values, acceptance = gather(chunks(job, workers, executor), (job.n,))
    used = forecast_of(job)
    return Run(values, acceptance, used.method, used.delta, used.slices, used.shift)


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
    return chunks(exact_job(sde, n, rng, method=method, delta=delta, slices=slices, shift=shift), workers, executor)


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
    return forecast_of(exact_job(sde, n, 0, method=method, delta=delta, slices=slices, shift=shift))


def exact_job(
    sde: SDE, n: int, rng: Any, *, method: str, delta: float | None, slices: int | None, shift: float | None
) -> Job:
    require_sde(sde)
    n = count("n", n, MAX_N)
    chosen = plan(sde, [sde.T], n, method, Tuning(delta, slices, shift))
    return Job(chosen.samplers[0], chosen.cost, sde.x, n, root_seed(rng, Purpose.EXACT))


def forecast_of(job: Job) -> Forecast:
    seconds, sampler = job.cost.seconds(job.n), job.sampler
    if not isinstance(sampler, RejectionSampler):
        return Forecast(seconds, "direct")
    steps = sampler.steps
    return Forecast(seconds, "rejection", steps.weight.delta, sampler.slices, steps.shift, sampler.predicted)
