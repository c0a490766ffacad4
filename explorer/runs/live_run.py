"""The histogram's computation: exact samples and an Euler run, side by side, as a series of frames."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from core.laws import Fit
from core.running import Acceptance, Chunk, Forecast, Job
from core.samplers import euler_job, forecast_of
from explorer.runs.advice import Advice, advice_for
from explorer.runs.pool import Frames
from explorer.runs.spool import Spool
from explorer.runs.totals import Reference, Summary, Totals, reference_work
from explorer.settings.problem import Problem

_AT_ZERO = {"midpoint": "the midpoint", "right": "b(0+)", "left": "b(0−)", "zero": "0"}


@dataclass(frozen=True, eq=False)
class Progress:
    """One sampler's part of a frame. `seconds` is the time that it has had on a worker."""

    summary: Summary
    seconds: float
    seconds_left: float


@dataclass(frozen=True, eq=False)
class RunFrame:
    problem: Problem
    reference: Reference
    forecast: Forecast
    advice: Advice | None
    spool: Spool
    acceptance: Acceptance
    exact: Progress
    euler: Progress | None
    euler_steps: int
    euler_at_zero: str
    between: Fit | None  # Euler against the exact samples

    @property
    def preliminary(self) -> bool:
        return not self.exact.summary.count

    @property
    def euler_title(self) -> str:
        return f"Euler, {self.euler_steps:,} steps, b(0) = {_AT_ZERO[self.euler_at_zero]}"


class Feed:
    """Works through a job a little at a time, and keeps its totals and its time."""

    def __init__(self, job: Job, reference: Reference) -> None:
        self._job, self._steps = job, _steps(job)
        self.totals = Totals(reference)
        self.seconds = 0.0
        self._seconds_at_last_chunk = 0.0
        self._seconds_per_sample = job.cost.seconds(job.n) / job.n

    @property
    def done(self) -> bool:
        return self.totals.summary.count == self._job.n

    def step(self) -> Chunk | None:
        # The thread's own clock leaves out the time spent waiting for others.
        began = time.thread_time()
        chunk = next(self._steps)
        self.seconds += time.thread_time() - began
        if chunk is not None:
            self.totals.add(chunk.values)
            if self._seconds_at_last_chunk:  # the first chunk is too small to go by
                latest = (self.seconds - self._seconds_at_last_chunk) / chunk.values.size
                self._seconds_per_sample += (latest - self._seconds_per_sample) / 2
            self._seconds_at_last_chunk = self.seconds
        return chunk

    def progress(self) -> Progress:
        summary = self.totals.summary
        return Progress(summary, self.seconds, (self._job.n - summary.count) * self._seconds_per_sample)


def _steps(job: Job) -> Iterator[Chunk | None]:
    for task in job.tasks():
        yield (yield from task.work())


def run_frames(problem: Problem, euler_steps: int | None, at_zero: str) -> Frames:
    """Frames of the run. It is refused, if it must be, before any law is computed."""
    job, sde = problem.job(), problem.sde()
    reference = yield from reference_work(sde, problem.n)
    forecast, spool = forecast_of(job), Spool()
    acceptance, advice = forecast.acceptance, advice_for(problem, forecast)
    exact = Feed(job, reference)
    euler = Feed(euler_job(sde, problem.n, euler_steps, problem.seed, at_zero), reference) if euler_steps else None

    def frame() -> RunFrame:
        both = euler is not None and euler.totals.tally.count and exact.totals.tally.count
        return RunFrame(
            problem=problem,
            reference=reference,
            forecast=forecast,
            advice=advice,
            spool=spool,
            acceptance=acceptance,
            exact=exact.progress(),
            euler=euler.progress() if euler else None,
            euler_steps=euler_steps or 0,
            euler_at_zero=at_zero,
            between=euler.totals.tally.fit(exact.totals.tally) if euler and both else None,
        )

    # An empty histogram is worth drawing only if the first samples keep the visitor waiting.
    if job.cost.first_chunk_seconds(job.n) > 0.1:
        yield frame()
    while feeds := [feed for feed in (exact, euler) if feed and not feed.done]:
        feed = min(feeds, key=lambda feed: feed.seconds) if exact.totals.summary.count else exact
        chunk = feed.step()
        if chunk is not None and feed is exact:
            spool.append(chunk.values)
            acceptance += chunk.acceptance
        yield None if chunk is None else frame()


def forecast_seconds(problem: Problem, euler_steps: int | None) -> float:
    """The nominal time of `run_frames`."""
    euler = (
        euler_job(problem.sde(), problem.n, euler_steps, 0, "midpoint").cost.seconds(problem.n) if euler_steps else 0
    )
    return problem.job().cost.seconds(problem.n) + euler
