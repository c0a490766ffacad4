"""The computation of the Euler's error tab: one run of n samples for each step count, and exact ones."""

from contextlib import suppress
from dataclasses import dataclass, replace

import core
from core.laws import critical_distance
from core.running import Job
from core.samplers import TooSlow, compiler, euler_job, needs_compiler
from core.studies import MeasuredRun, step_ladder
from explorer.runs.live_run import Feed
from explorer.runs.pool import Frames
from explorer.runs.quantities import Quantity, shown_quantity
from explorer.runs.totals import reference_work
from explorer.settings.problem import Problem

YOURS, FASTEST = "your settings", "the fastest settings"


@dataclass(frozen=True)
class EulerFrame:
    """The runs of the study so far, and its progress."""

    sde: core.SDE
    quantity: Quantity
    n: int
    noise_level: float
    euler: tuple[MeasuredRun, ...] = ()
    exact: tuple[tuple[str, MeasuredRun], ...] = ()
    refused: tuple[str, ...] = ()  # exact runs that would not finish
    diverged: tuple[int, ...] = ()  # step counts at which Euler blew up, or left the equation's domain for good
    running: int | str | None = None  # a step count, or the name of an exact run
    running_distance: float | None = None
    share_done: float = 0.0
    seconds: float = 0.0
    seconds_left: float = 0.0


def study_seconds(problem: Problem, most_steps: int, at_zero: str) -> float:
    """Return the nominal time of `study_frames`."""
    return sum(job.cost.seconds(job.n) for job in _jobs(problem, most_steps, at_zero).values())


def once_compiled(problem: Problem, frames: Frames) -> Frames:
    """Wait for the compiler first, since even the study's forecast needs it and must not hold a worker meanwhile."""
    if needs_compiler(problem.sde(), problem.options):
        yield from compiler.wait()
    yield from frames


def _exact_runs(problem: Problem) -> dict[str, Problem]:
    if problem.method in ("auto", "direct"):
        return {YOURS: problem}
    return {YOURS: problem, FASTEST: replace(problem, method="auto", delta=None, slices=None, shift=None)}


def _jobs(problem: Problem, most_steps: int, at_zero: str) -> dict[int | str, Job]:
    sde, n = problem.sde(), problem.n
    jobs: dict[int | str, Job] = {}
    for name, exact in _exact_runs(problem).items():
        with suppress(TooSlow):  # Euler's error is worth seeing all the same, and the frames name what is missing
            jobs[name] = exact.job()
    # Each step count has a seed of its own, so that the points' noises are independent.
    jobs |= {steps: euler_job(sde, n, steps, (problem.seed, steps), at_zero) for steps in step_ladder(most_steps)}
    return jobs


def study_frames(problem: Problem, most_steps: int, at_zero: str, quantity: str) -> Frames:
    sde, n, jobs = problem.sde(), problem.n, _jobs(problem, most_steps, at_zero)
    nominal = {name: job.cost.seconds(n) for name, job in jobs.items()}
    reference = yield from reference_work(sde, n, shown_quantity(quantity, sde))

    total, done, seconds = sum(nominal.values()), 0.0, 0.0
    refused = tuple(name for name in _exact_runs(problem) if name not in jobs)
    frame = EulerFrame(sde, reference.quantity, n, critical_distance(n), refused=refused, seconds_left=total)
    for name in sorted(jobs, key=nominal.__getitem__):
        feed = Feed(jobs[name], reference)
        yield (frame := replace(frame, running=name, running_distance=None))
        try:
            while not feed.done:
                if feed.step() is None:
                    yield None
                    continue
                summary = feed.totals.summary
                assert summary.fit is not None
                so_far, spent = done + nominal[name] * summary.count / n, seconds + feed.seconds
                frame = replace(
                    frame,
                    running_distance=summary.fit.distance,
                    share_done=so_far / total,
                    seconds=spent,
                    seconds_left=(total - so_far) * (spent / so_far if spent > 0.2 else 1.0),
                )
                yield frame
        except core.InputError:
            if isinstance(name, str):
                raise
            frame = replace(frame, diverged=(*frame.diverged, name))
        else:
            distance = feed.totals.tally.fit().distance
            if isinstance(name, str):
                frame = replace(frame, exact=(*frame.exact, (name, MeasuredRun(None, distance, feed.seconds))))
            else:
                frame = replace(frame, euler=(*frame.euler, MeasuredRun(name, distance, feed.seconds)))
        done, seconds = done + nominal[name], seconds + feed.seconds
    yield replace(frame, running=None, running_distance=None, share_done=1.0, seconds_left=0.0)
