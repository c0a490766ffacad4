"""Exact samples of X_T."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from core.equations import SDE, require_sde
from core.errors import count
from core.running.execution import Chunks, chunks, collect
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
    """Draw exact samples of X at time T, or where it stops before then.

    Parameters
    ----------
    sde : SDE
        The equation.
    n : int
        The number of samples.
    rng : optional
        Anything that `numpy.random.default_rng` takes. A seed gives the same values on any number of workers.
    method : {"auto", "local", "rejection", "direct"}
        "local" takes any equation. "rejection" is the paper's algorithm, for one threshold and no wall. "direct"
        needs b and σ constant on each side of one threshold. "auto" takes the cheapest, but "rejection" for a
        `Formula` or if delta, slices or shift is given. All are exact.
    delta, slices, shift : optional
        The settings of the paper's algorithm. They change the cost and never the law. None chooses for speed.
    workers : int, optional
        The number of threads, or of an executor's workers to keep busy.
    executor : concurrent.futures.Executor, optional
        Runs the chunks, for example on a Dask cluster.

    Returns
    -------
    Run
        The samples in `values` and `exit_times`, with the settings that were used.

    Raises
    ------
    InputError
        If an argument is out of range, the method does not apply, or the run would never finish.
    BoundError
        If a rejection bound fails. That is a bug, and no biased sample is returned.

    References
    ----------
    P. Étoré and M. Martinez, "Exact simulation for solutions of one-dimensional Stochastic Differential Equations
    with discontinuous drift".

    Examples
    --------
    >>> import core
    >>> run = core.sample(core.SDE("-sign(x)"), 10_000, rng=7)
    >>> run.values.shape, run.method
    ((10000,), 'direct')
    """
    job = exact_job(sde, n, rng, SamplerOptions(method, delta, slices, shift))
    whole = collect(chunks(job, workers, executor), (job.n,))
    used = forecast_of(job)
    settings = used.method, used.delta, used.slices, used.shift, used.law_error
    return Run(whole.values, whole.acceptance, *settings, whole.exit_times)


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
    """Draw the samples of `sample` chunk by chunk, in memory that does not grow with n.

    Parameters
    ----------
    sde, n, rng, method, delta, slices, shift, workers, executor : see `sample`

    Returns
    -------
    generator
        Its chunks have `values`, `exit_times` and `acceptance`, as a `Run` has. Closing it stops the work.

    Raises
    ------
    InputError
        At once, for whatever `sample` refuses.

    Examples
    --------
    >>> import core
    >>> sum(chunk.values.size for chunk in core.stream(core.SDE("-sign(x)"), 100_000, rng=7))
    100000
    """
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
    """Tell what `sample` would do with these arguments, and roughly how long it would take.

    Parameters
    ----------
    sde, n, method, delta, slices, shift : see `sample`

    Returns
    -------
    Forecast
        The method and settings, the time on one thread, and the bound on the law's error.

    Raises
    ------
    InputError
        For whatever `sample` refuses.

    Examples
    --------
    >>> import core
    >>> core.forecast(core.SDE("-sign(x)"), 10**6).seconds < 10
    True
    """
    return forecast_of(exact_job(sde, n, 0, SamplerOptions(method, delta, slices, shift)))


def exact_job(sde: SDE, n: int, rng: Any, options: SamplerOptions) -> Job:
    require_sde(sde)
    n = count("n", n, MAX_N)
    chosen = plan(sde, (sde.T,), n, options)
    return Job(chosen, chosen.cost, chosen.start, n, root_seed(rng, Purpose.EXACT))


def forecast_of(job: Job) -> Forecast:
    assert isinstance(job.sampler, Plan)
    return replace(job.sampler.settings, seconds=job.cost.seconds(job.n))
