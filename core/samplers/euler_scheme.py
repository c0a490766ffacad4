"""The Euler scheme: the biased baseline that exact samples are compared with."""

import math
import reprlib
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.equations import SDE, Coefficients, coefficients, require_sde
from core.errors import InputError, count
from core.running.execution import chunks, gather
from core.running.jobs import MAX_N, Cost, Job, Purpose, root_seed
from core.running.results import Chunk, Run
from core.running.work import Work
from core.samplers.direct import by_side

MAX_STEPS = 10**9
AT_ZERO = ("midpoint", "right", "left", "zero")

_MOVES_BETWEEN_PAUSES = 2**17


@dataclass(frozen=True)
class _EulerSampler:
    """Steps X as if it had been straightened by the piecewise linear map that takes away its local times.

    That map's slope changes by (1 − β)/(1 + β) at a skew, so the part of a step beyond it is stretched.
    """

    sde: SDE
    steps: int
    first_b: float
    first_sigma: float

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        found, dt = coefficients(self.sde), self.sde.T / self.steps
        skews = {at.place: at.beta for at in found.thresholds if at.beta}
        x = starts
        steps_between_pauses = max(_MOVES_BETWEEN_PAUSES // (x.size + 512), 1)
        for first in range(0, self.steps, steps_between_pauses):
            with np.errstate(over="ignore", invalid="ignore"):
                for step in range(first, min(first + steps_between_pauses, self.steps)):
                    # After the first step, a path is on a threshold with probability 0.
                    b, sigma = self._coefficients_at(found, x) if step else (self.first_b, self.first_sigma)
                    moved = rng.standard_normal(x.size)
                    moved *= sigma * math.sqrt(dt)
                    moved += b * dt
                    if not step and self.sde.x in skews:
                        moved /= 1 - skews[self.sde.x] * np.sign(moved)
                    moved += x
                    _stretch_crossings(x, moved, skews)
                    x = moved
            if not np.isfinite(x).all():
                raise self._failure("diverges on this equation")
            yield
        return Chunk(x)

    def _coefficients_at(self, found: Coefficients, x: Floats) -> tuple[Floats, Floats | float]:
        """A step can pass an end that true paths never reach. The path goes on, with that end's b and σ."""
        if (form := found.two_valued) and found.constant_sigma:  # the paper's own comparison, so it is kept quick
            return by_side(x - form.place if form.place else x, form.b_right, form.b_left), found.constant_sigma
        for end, why, passes in zip(found.domain, found.ends, (np.less, np.greater), strict=True):
            if why and (beyond := passes(x, end)).any():
                if not np.isfinite([found.b(end), found.sigma(end)]).all():
                    raise self._failure(f"steps past x = {end:.6g}, where the equation has no value")
                x = np.where(beyond, end, x)
        return found.b(x), found.constant_sigma or found.sigma(x)

    def _failure(self, what: str) -> InputError:
        return InputError(f"With steps = {self.steps}, Euler {what}. Use more steps.", "steps")


def _stretch_crossings(x: Floats, moved: Floats, skews: dict[float, float]) -> None:
    """Change `moved` in place, taking the skews in the order in which a step meets them."""
    for place, beta in skews.items():
        up = ((x < place) & (place < moved)).nonzero()[0]
        moved[up] = place + (moved.take(up) - place) * ((1 + beta) / (1 - beta))
    for place, beta in reversed(skews.items()):
        down = ((moved < place) & (place < x)).nonzero()[0]
        moved[down] = place + (moved.take(down) - place) * ((1 - beta) / (1 + beta))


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

    at_zero: b and σ on a threshold, which matter when x is one: the "midpoint" of each jump, its "right" or
        "left" end, or "zero" for b with the midpoint for σ. Other arguments are as for `sample`.

    A step may pass an end that true paths never reach, such as 0 for σ = √x. The path then goes on with the b and σ
    of that end, and is returned wherever it lands. If they have no finite value there, the run is refused.
    """
    job = euler_job(sde, n, steps, rng, at_zero)
    return Run(*gather(chunks(job, workers, executor), (job.n,)), method="euler")


def euler_job(sde: SDE, n: int, steps: int, rng: Any, at_zero: str) -> Job:
    require_sde(sde)
    n, steps = count("n", n, MAX_N), count("steps", steps, MAX_STEPS)
    if not isinstance(at_zero, str) or at_zero not in AT_ZERO:
        raise InputError(f"at_zero must be one of {', '.join(AT_ZERO)}, not {reprlib.repr(at_zero)}.", "at_zero")
    seconds = steps * _move_seconds(coefficients(sde))
    sampler = _EulerSampler(sde, steps, *_at_start(sde, at_zero))
    return Job(sampler, Cost(seconds, 600 * seconds), sde.x, n, root_seed(rng, Purpose.EULER))


def _at_start(sde: SDE, at_zero: str) -> tuple[float, float]:
    """b and σ for the first step."""
    found = coefficients(sde)
    at = next((at for at in found.thresholds if at.place == sde.x), None)
    if at and at_zero == "right":
        return at.b_right, at.sigma_right
    if at and at_zero == "left":
        return at.b_left, at.sigma_left
    return 0.0 if at and at_zero == "zero" else float(found.b(sde.x)), float(found.sigma(sde.x))


def _move_seconds(found: Coefficients) -> float:
    """The nominal time of one path's step."""
    seconds = 11e-9 + 3e-9 * sum(bool(at.beta) for at in found.thresholds)
    for function in (found.b,) if found.constant_sigma else (found.b, found.sigma):
        programs = set(function.programs)
        longest = max(len(program.steps) for program in programs)
        branches = len(programs) * (longest > 1 and len(programs) > 1)
        seconds += 1.5e-9 * (longest + len(function.programs) + 3 * branches)
    return seconds
