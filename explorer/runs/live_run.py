"""The histogram's computation: exact samples and an Euler run side by side, stored so that they can be recounted."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from core import InputError
from core.running import Acceptance, Chunk, Forecast, Job, Work
from core.samplers import compiler, forecast_of, needs_compiler
from explorer.runs.advice import Advice, advice_for
from explorer.runs.confirmation import unless_long
from explorer.runs.pool import Frames
from explorer.runs.quantities import POSITION, Quantity, shown_quantity
from explorer.runs.questions import answer
from explorer.runs.run_frame import Progress, RunFrame
from explorer.runs.spool import Spool
from explorer.runs.statistics import Statistic, statistics_work
from explorer.runs.totals import Reference, Totals, reference_work
from explorer.settings.problem import Problem

_RECOUNTED_AT_ONCE = 2**18


@dataclass(frozen=True)
class Readout:
    """What is read off a run's samples. `questions` are (setting, value) for those that are asked."""

    quantity: str = POSITION.name
    log_x: bool = False
    questions: tuple[tuple[str, Any], ...] = ()


class TimedJob:
    """Works through a job a little at a time, and keeps its count and its time."""

    def __init__(self, job: Job) -> None:
        self._job, self._steps = job, _steps(job)
        self.count, self.seconds = 0, 0.0
        self._seconds_at_last_chunk = 0.0
        self._seconds_per_sample = job.cost.seconds(job.n) / job.n

    @property
    def done(self) -> bool:
        return self.count == self._job.n

    @property
    def seconds_left(self) -> float:
        return (self._job.n - self.count) * self._seconds_per_sample

    def step(self) -> Chunk | None:
        # The thread's own clock leaves out the time spent waiting for others.
        began = time.thread_time()
        chunk = next(self._steps)
        self.seconds += time.thread_time() - began
        if chunk is not None:
            self.count += chunk.values.size
            if self._seconds_at_last_chunk:  # the first chunk is too small to go by
                latest = (self.seconds - self._seconds_at_last_chunk) / chunk.values.size
                self._seconds_per_sample += (latest - self._seconds_per_sample) / 2
            self._seconds_at_last_chunk = self.seconds
        return chunk


class Feed(TimedJob):
    """A timed job whose samples are not stored, but only added to its totals."""

    def __init__(self, job: Job, reference: Reference) -> None:
        super().__init__(job)
        self.totals = Totals(reference)

    def step(self) -> Chunk | None:
        if chunk := super().step():
            self.totals.add(chunk)
        return chunk


def _steps(job: Job) -> Iterator[Chunk | None]:
    for task in job.tasks():
        yield (yield from task.work())


@dataclass(eq=False)
class _Counter:
    """The totals of a reference or the estimator of a statistic, and how many stored samples it has seen."""

    sums: Any
    pick: Callable[[Chunk], Any] = lambda chunk: chunk
    count: int = 0


class _Sampler:
    """One sampler's job, its stored samples, and the counters that follow them."""

    def __init__(self, step: float = 0.0) -> None:
        self._step = step
        self.job: TimedJob | None = None
        self.spool = Spool()
        self.counters: dict[Reference | Statistic, _Counter] = {}

    def count_for(self, reference: Reference, statistics: tuple[Statistic, ...], limit: int) -> None:
        """Keep the counters that are still wanted, and start the others."""
        new: dict[Reference | Statistic, _Counter] = {reference: _Counter(Totals(reference, self._step))}
        new |= {each: _Counter(each.estimator(), each.pick) for each in statistics}
        self.counters = new | {key: old for key, old in self.counters.items() if key in new and old.count <= limit}

    def count_some(self, limit: int) -> bool:
        """Give stored samples to the counters that lag most. Return whether any did lag."""
        start, *later = sorted({limit, *(counter.count for counter in self.counters.values())})
        if later:
            end = min(later[0], start + _RECOUNTED_AT_ONCE)
            chunk = self.spool.read(start, end)
            for counter in self.counters.values():
                if counter.count == start:
                    counter.sums.add(counter.pick(chunk))
                    counter.count = end
        return bool(later)

    @property
    def totals(self) -> Totals:
        return next(iter(self.counters.values())).sums

    def progress(self) -> Progress:
        _, *estimators = self.counters.values()
        times = (self.job.seconds, self.job.seconds_left) if self.job else ()
        return Progress(self.totals.summary, tuple(each.sums.estimate for each in estimators), *times)


class LiveRun:
    """One run of a problem. Each call of `frames` takes it over, recounts its samples as asked, and goes on."""

    def __init__(
        self, problem: Problem, euler_steps: int | None, at_zero: str, needs_confirmation: bool = False
    ) -> None:
        self.settings = problem, euler_steps, at_zero
        self._problem, self._euler_steps, self._at_zero = problem, euler_steps or 0, at_zero
        self._needs_confirmation = needs_confirmation
        self._exact, self._euler = _Sampler(), _Sampler(problem.T / euler_steps) if euler_steps else None
        self._forecast: Forecast | None = None
        self._advice: Advice | None = None
        self._acceptance, self._euler_refusal = Acceptance(), ""
        self._failure: Exception | None = None
        self._stopped_at: RunFrame | None = None
        self._known: dict[Any, Any] = {}
        # Frames that were replaced may still be in the middle of a step on another worker.
        self._lock = threading.Lock()
        self._reader: object = None

    @property
    def is_stopped(self) -> bool:
        return self._stopped_at is not None

    def gave(self, frame: RunFrame) -> bool:
        """Tell whether the frame is one of this run's."""
        return frame.spool is self._exact.spool

    def stop_at(self, frame: RunFrame) -> None:
        """From now on, draw no more samples, and count only those of this frame."""
        self._stopped_at = frame

    def frames(self, readout: Readout = Readout()) -> Frames:
        """Return the frames from here on. Those of earlier calls end."""
        self._reader = reader = object()
        return self._while_current(reader, self._frames(readout))

    def _while_current(self, reader: object, frames: Frames) -> Frames:
        while True:
            with self._lock:
                frame = next(frames, self) if reader is self._reader else self
            if frame is self:
                return
            yield frame

    def _frames(self, readout: Readout) -> Frames:
        """The true law comes first, to be seen while the samples wait or if they are refused."""
        sde = self._problem.sde()
        if compiled := self._forecast is None and needs_compiler(sde, self._problem.options):
            compiler.start()
        reference, statistics = yield from self._truths(shown_quantity(readout.quantity, sde), readout)
        for sampler, limit in self._limits():
            sampler.count_for(reference, statistics, limit)
        frame = partial(self._frame, reference, statistics)
        yield from self._recount()
        yield replace(frame(), awaits_compiler=compiled and not self.is_stopped)
        if self._failure:
            raise self._failure
        if self.is_stopped:
            return
        if compiled:
            yield from compiler.wait()
        sampling = self._sampling(frame, reference.quantity)
        if self._needs_confirmation and self._forecast is None:
            jobs = self._jobs(reference.quantity)
            sampling = unless_long(sampling, lambda: sum(job.cost.seconds(job.n) for job in jobs))
        yield from sampling

    def _truths(self, quantity: Quantity, readout: Readout) -> Work[tuple[Reference, tuple[Statistic, ...]]]:
        """Work out what the true law says. What the last readout had in common with this one is not done again."""
        known, law = self._known, (quantity, readout.log_x)
        reference = known.get(law) or (yield from reference_work(self._problem.sde(), self._problem.n, *law))
        known[law] = reference
        usual = known.get(quantity) or (yield from statistics_work(reference))
        answers = {}
        for question in readout.questions:
            answers[quantity, *question] = known.get((quantity, *question)) or answer(reference, *question)
            yield
        self._known = {law: reference, quantity: usual} | answers
        return reference, (*usual, *answers.values())

    def _jobs(self, quantity: Quantity) -> Iterator[Job]:
        problem = self._problem
        yield quantity.job(problem)
        if self._euler:
            yield quantity.euler_job(problem.sde(), problem.n, self._euler_steps, problem.seed, self._at_zero)

    def _sampling(self, frame: Callable[[], RunFrame], quantity: Quantity) -> Frames:
        exact = self._exact
        if self._forecast is None:
            job, *others = self._jobs(quantity)
            exact.job, self._forecast = TimedJob(job), forecast_of(job)
            if self._euler:
                self._euler.job = TimedJob(others[0])
            self._acceptance, self._advice = self._forecast.acceptance, advice_for(self._problem, self._forecast)
            yield frame()
        while going := [(each, each.job) for each in (exact, self._euler) if each and each.job and not each.job.done]:
            sampler, timed = min(going, key=lambda pair: pair[1].seconds) if exact.spool.count else going[0]
            try:
                chunk = timed.step()
            except Exception as error:
                if sampler is exact or not isinstance(error, InputError):
                    self._failure = error
                    raise
                # Euler's paths so far are those that did not fail, so none is kept. The exact run needs none of them.
                self._euler, self._euler_refusal = None, str(error)
                yield frame()
                continue
            if chunk:
                sampler.spool.append(chunk)
                if sampler is exact:
                    self._acceptance += chunk.acceptance
                yield from self._recount()
            yield chunk and frame()

    def _limits(self) -> Iterator[tuple[_Sampler, int]]:
        """Yield each sampler, and how many of its stored samples count."""
        last = self._stopped_at
        for sampler, part in ((self._exact, last and last.exact), (self._euler, last and last.euler)):
            if sampler:
                yield sampler, part.summary.count if part else sampler.spool.count

    def _recount(self) -> Work[None]:
        for sampler, limit in self._limits():
            while sampler.count_some(limit):
                yield

    def _frame(self, reference: Reference, statistics: tuple[Statistic, ...]) -> RunFrame:
        exact, euler = self._exact, self._euler
        both = euler and euler.totals.tally.count and exact.totals.tally.count
        return RunFrame(
            self._problem,
            reference,
            statistics,
            exact.spool,
            exact.progress(),
            euler.progress() if euler else None,
            self._euler_steps,
            self._at_zero,
            forecast=self._forecast,
            advice=self._advice,
            acceptance=self._stopped_at.acceptance if self._stopped_at else self._acceptance,
            between=euler.totals.tally.fit(exact.totals.tally) if euler and both else None,
            euler_refusal=self._euler_refusal,
        )
