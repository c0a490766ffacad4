"""The Euler scheme: the biased baseline that exact samples are compared with."""

import math
import reprlib
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.equations.sde import SDE, require_sde
from core.equations.two_valued import TwoValued
from core.errors import InputError, count
from core.running.execution import chunks, gather
from core.running.jobs import MAX_N, Cost, Job, Purpose, root_seed
from core.running.results import Chunk, Run
from core.running.work import Work

MAX_STEPS = 10**9
AT_ZERO = ("midpoint", "right", "left", "zero")

_MOVES_BETWEEN_PAUSES = 2**17


@dataclass(frozen=True)
class _EulerSampler:
    """Steps Y = (1 − β·sgn X)·X, whose equation has no local time. At β = 0, Y is X."""

    sde: SDE
    steps: int
    drift_at_zero: float

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        beta, dt = self.sde.beta, self.sde.T / self.steps
        y = starts * (1 - beta * np.sign(starts))
        move = np.empty(y.size)
        steps_between_pauses = max(_MOVES_BETWEEN_PAUSES // (y.size + 512), 1)
        for first in range(0, self.steps, steps_between_pauses):
            with np.errstate(over="ignore", invalid="ignore"):
                for step in range(first, min(first + steps_between_pauses, self.steps)):
                    scale = 1 - beta * np.sign(y) if beta else 1.0
                    # After the first step, a path is at 0 with probability 0.
                    at_zero = step == 0 and self.sde.x == 0
                    rng.standard_normal(out=move)
                    move *= math.sqrt(dt)
                    move += dt * (self.drift_at_zero if at_zero else self.sde.drift(y / scale if beta else y))
                    y += move * scale if beta else move
            if not np.isfinite(y).all():
                raise InputError(f"With steps = {self.steps}, Euler diverges on this drift. Use more steps.", "steps")
            yield
        return Chunk(y / (1 - beta * np.sign(y)))


def euler(
    sde: SDE,
    n: int,
    steps: int = 100,
    rng: Any = None,
    *,
    at_zero: str = "midpoint",
    workers: int | None = None,
    executor: Executor | None = None,
) -> Run:
    """Draw n approximate samples of X_T with equal Euler steps, in memory that does not grow with them.

    at_zero: b(0), which matters when x = 0. It is the "midpoint" of the jump, its "right" or "left" end,
        or "zero". Other arguments are as for `sample`.
    """
    job = euler_job(sde, n, steps, rng, at_zero)
    return Run(*gather(chunks(job, workers, executor), (job.n,)), method="euler")


def euler_job(sde: SDE, n: int, steps: int, rng: Any, at_zero: str) -> Job:
    require_sde(sde)
    n, steps = count("n", n, MAX_N), count("steps", steps, MAX_STEPS)
    if not isinstance(at_zero, str) or at_zero not in AT_ZERO:
        raise InputError(f"at_zero must be one of {', '.join(AT_ZERO)}, not {reprlib.repr(at_zero)}.", "at_zero")
    right, left = sde.drift.limits
    drift_at_zero = dict(zip(AT_ZERO, ((right + left) / 2, right, left, 0.0), strict=True))[at_zero]
    move_seconds = 14e-9 if isinstance(sde.drift, TwoValued) else 35e-9
    cost = Cost(steps * move_seconds, steps * move_seconds * 300)
    return Job(_EulerSampler(sde, steps, drift_at_zero), cost, sde.x, n, root_seed(rng, Purpose.EULER))
