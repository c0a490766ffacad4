"""The histogram's computation: the true law, then exact samples and an Euler run side by side, as frames."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from core import InputError
from core.laws import Fit
from core.running import Acceptance, Chunk, Forecast, Job
from core.samplers import compiler, forecast_of, needs_compiler
from explorer.runs.advice import Advice, advice_for
from explorer.runs.confirmation import unless_long
from explorer.runs.pool import Frames
from explorer.runs.spool import Spool
from explorer.runs.totals import Reference, Summary, Totals, reference_work
from explorer.runs.verdict import LIVE_FALSE_ALARM, Verdict
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem

_AT_THRESHOLD = {"midpoint": "the midpoint", "right": "b({}+)", "left": "b({}−)", "zero": "0"}


@dataclass(frozen=True, eq=False)
class Progress:
    """One sampler's part of a frame. `seconds` is the time that it has had on a worker."""

    summary: Summary
    seconds: float = 0.0
    seconds_left: float = 0.0


@dataclass(frozen=True, eq=False)
class RunFrame:
    """A run as it stands. The first frame holds the true law alone, and no forecast: the run may yet be refused."""

    problem: Problem
    reference: Reference
    spool: Spool
    exact: Progress
    euler: Progress | None
    euler_steps: int
    euler_at_zero: str
    awaits_compiler: bool = False
    forecast: Forecast | None = None
    advice: Advice | None = None
    acceptance: Acceptance = field(default_factory=Acceptance)
    between: Fit | None = None  # Euler against the exact samples
    euler_refusal: str = ""

    @property
    def preliminary(self) -> bool:
        return not self.exact.summary.count

    @property
    def samplers(self) -> dict[str, Progress]:
        """The progress of each sampler that takes part, by its name."""
        return {"Exact": self.exact} | ({"Euler": self.euler} if self.euler else {})

    @property
    def verdicts(self) -> list[tuple[str, str, Verdict]]:
        """The name, the title and the verdict of each sampler that has samples."""
        titles = {"Exact": "Exact samples", "Euler": self.euler_title}
        fits = {name: part.summary.fit for name, part in self.samplers.items()}
        return [(name, titles[name], Verdict(fit, LIVE_FALSE_ALARM)) for name, fit in fits.items() if fit]

    @property
    def euler_title(self) -> str:
        """The name of Euler's run. It gives the drift at a threshold only if paths start on one."""
        title, start = f"Euler, {self.euler_steps:,} step{'s' * (self.euler_steps != 1)}", pretty(self.problem.x)
        if self.problem.x not in self.reference.law.thresholds:
            return title
        return f"{title}, b({start}) = {_AT_THRESHOLD[self.euler_at_zero].format(start)}"


class Feed:
    """Works through a job a little at a time, and keeps its totals and its time."""

    def __init__(self, job: Job, reference: Reference) -> None:
        self._job, self._steps, self._reference = job, _steps(job), reference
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
            self.totals.add(self._reference.quantity.of(self._reference.law, chunk))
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


def run_frames(problem: Problem, euler_steps: int | None, at_zero: str, needs_confirmation: bool = False) -> Frames:
    """Yield a run's frames. The true law comes first, to be seen while the samples wait or if they are refused."""
    sde = problem.sde()
    if compiled := needs_compiler(sde, problem.options):
        compiler.start()
    reference = yield from reference_work(sde, problem.n)
    nothing = Progress(Summary.empty(reference))
    euler = nothing if euler_steps else None
    frame = RunFrame(problem, reference, Spool(), nothing, euler, euler_steps or 0, at_zero, compiled)
    yield frame
    if compiled:
        yield from compiler.wait()
    sampling = _sampling(replace(frame, awaits_compiler=False))
    if needs_confirmation:
        sampling = unless_long(sampling, lambda: sum(job.cost.seconds(job.n) for job in _jobs(frame)))
    yield from sampling


def _sampling(frame: RunFrame) -> Frames:
    job, *others = _jobs(frame)
    forecast = forecast_of(job)
    exact = Feed(job, frame.reference)
    euler = Feed(others[0], frame.reference) if others else None
    frame = replace(frame, exact=exact.progress(), euler=euler.progress() if euler else None, forecast=forecast)
    frame = replace(frame, acceptance=forecast.acceptance, advice=advice_for(frame.problem, forecast))
    yield frame
    while feeds := [feed for feed in (exact, euler) if feed and not feed.done]:
        feed = min(feeds, key=lambda feed: feed.seconds) if exact.totals.summary.count else exact
        try:
            chunk = feed.step()
        except InputError as error:
            if feed is exact:
                raise
            # Euler's paths so far are those that did not fail, so none is kept. The exact run needs none of them.
            euler, frame = None, replace(frame, euler=None, between=None, euler_refusal=str(error))
            yield frame
            continue
        if chunk is None:
            yield None
            continue
        if feed is exact:
            frame.spool.append(chunk)
            frame = replace(frame, acceptance=frame.acceptance + chunk.acceptance, exact=exact.progress())
        if euler:
            between = euler.totals.tally.fit(exact.totals.tally) if euler.totals.tally.count else None
            frame = replace(frame, euler=euler.progress(), between=between)
        yield frame


def _jobs(frame: RunFrame) -> Iterator[Job]:
    problem, quantity = frame.problem, frame.reference.quantity
    yield quantity.job(problem)
    if frame.euler:
        yield quantity.euler_job(problem.sde(), problem.n, frame.euler_steps, problem.seed, frame.euler_at_zero)
