"""The Euler–Maruyama scheme: the biased baseline that exact samples are compared with."""

import math
import reprlib
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.equations import SDE, Coefficients, Threshold, can_absorb, coefficients, reach, require_sde, spread
from core.errors import InputError, count
from core.formula import POINTS
from core.running.execution import chunks, collect
from core.running.jobs import MAX_N, Cost, Job, Purpose, root_seed
from core.running.results import Chunk, Run
from core.running.work import Work
from core.samplers.direct import by_side

MAX_STEPS = 10**9
AT_ZERO = ("midpoint", "right", "left", "zero")

_MOVES_BETWEEN_PAUSES = 2**17
_FAR = 4  # widths of the true paths' reach. Unstable steps that throw a path this far beyond it are refused


@dataclass(frozen=True)
class _EulerSampler:
    """Steps X itself, as people write the scheme."""

    sde: SDE
    steps: int
    first_b: float
    first_sigma: float
    reach: tuple[float, float] | None  # of the true paths, unless no step can be unstable
    has_exits: bool

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        found, dt = coefficients(self.sde), self.sde.T / self.steps
        skews = [at for at in found.thresholds if at.beta]
        mirrors, sinks = _walls(found, "reflecting"), _walls(found, "absorbing")
        x, going = starts, np.arange(starts.size)
        values, exit_times = np.empty(x.size), np.full(x.size, np.inf)
        steps_between_pauses = max(_MOVES_BETWEEN_PAUSES // (x.size + 512), 1)
        for first in range(0, self.steps, steps_between_pauses):
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                for step in range(first, min(first + steps_between_pauses, self.steps)):
                    # After the first step, a path is on a threshold with probability 0.
                    b, sigma = self._coefficients_at(found, x) if step else (self.first_b, self.first_sigma)
                    moved = rng.standard_normal(x.size)
                    moved *= sigma * math.sqrt(dt)
                    moved += b * dt
                    moved += x
                    for skew in skews:
                        _toss_for_side(x, moved, sigma, dt, skew, rng)
                    x = _mirrored(moved, *mirrors) if mirrors else moved
                    if sinks and (stops := (x <= sinks[0]) | (x >= sinks[1])).any():
                        stopped = going[stops]
                        values[stopped], exit_times[stopped] = (
                            x[stops].clip(*sinks),
                            self.sde.T * ((step + 1) / self.steps),
                        )
                        x, going = x[~stops], going[~stops]
            if not x.size:
                break
            self._require_stability(found, float(x.min()), float(x.max()))
            yield
        values[going] = x
        return Chunk(values, exit_times=exit_times if self.has_exits else None)

    def _coefficients_at(self, found: Coefficients, x: Floats) -> tuple[Floats, Floats | float]:
        """Return b and σ. A path that has stepped past an end of the domain has those of that end."""
        if (form := found.two_valued) and found.constant_sigma:  # the paper's own comparison, so it is kept quick
            return by_side(x - form.place if form.place else x, form.b_right, form.b_left), found.constant_sigma
        for end, passes in zip(found.domain, (np.less, np.greater), strict=True):
            if math.isfinite(end) and (beyond := passes(x, end)).any():
                if not np.isfinite([found.b(end), found.sigma(end)]).all():
                    raise self._failure(f"steps past x = {end:.6g}, where the equation has no value")
                x = np.where(beyond, end, x)
        return found.b(x), found.constant_sigma or found.sigma(x)

    def _require_stability(self, found: Coefficients, least: float, most: float) -> None:
        """Refuse paths that overflow, or that unstable steps have thrown far from where true paths go.

        A step is unstable where b′·Δt < −2, for it then overshoots by more than it corrects. That alone does little
        harm at a smoothed jump or in a short run, and being far is no fault of its own at a true jump.
        """
        if not math.isfinite(most - least):
            raise self._failure("diverges on this equation")
        if not self.reach:
            return
        low, high = self.reach
        if max(low - least, most - high) > _FAR * (high - low):
            places = np.concatenate([np.linspace(low, high, 513), np.linspace(least, most, 129), [self.sde.x]])
            for piece in found.pieces(*found.domain):
                slopes = piece.b_and_sigma.run(
                    POINTS, inside := places[(piece.low <= places) & (places <= piece.high)]
                )[1]
                if inside.size and np.any(slopes < -2 * self.steps / self.sde.T):
                    raise self._failure("diverges on this equation: its steps are unstable, and overshoot ever further")

    def _failure(self, what: str) -> InputError:
        return InputError(f"With steps = {self.steps}, Euler {what}. Use more steps.", "steps")


def _walls(found: Coefficients, kind: str) -> tuple[float, float] | None:
    """Return the places below and above at which Euler stops or mirrors, with ±∞ for a side that has none."""
    places = [-math.inf, math.inf]
    for side, (wall, end) in enumerate(zip(found.terms.walls, found.boundaries, strict=True)):
        if not (wall and wall.place == found.domain[side]):  # an end with no wall on it acts only if it absorbs
            wall = end if end and end.kind == "absorbing" else None
        if wall and wall.kind == kind:
            places[side] = wall.place
    return (places[0], places[1]) if np.isfinite(places).any() else None


def _mirrored(x: Floats, low: float, high: float) -> Floats:
    if math.isinf(high):
        return np.maximum(x, low + (low - x))
    if math.isinf(low):
        return np.minimum(x, high + (high - x))
    outside, width = np.flatnonzero((x < low) | (x > high)), high - low
    x[outside] = np.maximum(high - np.abs((x[outside] - low) % (2 * width) - width), low)
    return x


def _toss_for_side(x: Floats, moved: Floats, sigma: Floats | float, dt: float, skew: Threshold, rng: Generator) -> None:
    """If a step's Brownian bridge touches a skew, keep its distance and draw its side anew. This changes `moved`.

    Where σ jumps too, the distance and the odds are those of the Lamperti transform.
    """
    before, after = x - skew.place, moved - skew.place
    log_touch = before * after * (-2 / dt / sigma**2)
    near = np.flatnonzero(log_touch > -40)
    tosses = rng.random(near.size) / np.exp(np.minimum(log_touch[near], 0.0))
    touched, is_up = near[tosses < 1], tosses[tosses < 1] < (1 + skew.unit_skew) / 2
    came_from, on_it = before[touched], sigma if isinstance(sigma, float) else sigma[touched]
    old_sigma = np.where(came_from > 0, skew.sigma_right, np.where(came_from < 0, skew.sigma_left, on_it))
    moved[touched] = skew.place + np.abs(after[touched]) / old_sigma * np.where(
        is_up, skew.sigma_right, -skew.sigma_left
    )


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
    """Draw approximate samples of X at time T by equal Euler–Maruyama steps, to compare with exact ones.

    Parameters
    ----------
    sde, n, rng, workers, executor : see `sample`
    steps : int
        The number of steps from 0 to T. Memory does not grow with it.
    at_zero : {"midpoint", "right", "left", "zero"}
        b and σ on a threshold, which matter when x is one: the midpoint of each jump, its right or left end, or 0
        for b with the midpoint for σ.

    Returns
    -------
    Run
        The samples in `values` and `exit_times`. They are biased, and `law_error` does not bound that.

    Raises
    ------
    InputError
        If an argument is out of range, or the steps are so long that paths overflow or run away.

    Notes
    -----
    A path stops at the first step that ends on or beyond an absorbing wall or end, and takes that place as its
    value. It is mirrored at a reflecting wall. Past any other end, such as 0 for σ = √x, it goes on with the b and σ
    of that end, and is returned wherever it lands. A step whose Brownian bridge touches a skew keeps its distance
    from it, and takes the upper side with probability (1 + β)/2.

    Examples
    --------
    >>> import core
    >>> run = core.euler(core.SDE(1, T=6, absorb_below=-1, absorb_above=1), 10_000, steps=60, rng=7)
    >>> bool(run.exit_times.clip(max=6).mean() > 0.9)  # the truth is 0.76: crossings within a step are missed
    True
    """
    job = euler_job(sde, n, steps, rng, at_zero)
    whole = collect(chunks(job, workers, executor), (job.n,))
    return Run(whole.values, whole.acceptance, "euler", exit_times=whole.exit_times)


def euler_job(sde: SDE, n: int, steps: int, rng: Any, at_zero: str) -> Job:
    """Check the arguments of `euler`, and return its run as a job."""
    require_sde(sde)
    n, steps = count("n", n, MAX_N), count("steps", steps, MAX_STEPS)
    if not isinstance(at_zero, str) or at_zero not in AT_ZERO:
        raise InputError(f"at_zero must be one of {', '.join(AT_ZERO)}, not {reprlib.repr(at_zero)}.", "at_zero")
    seconds = steps * _move_seconds(coefficients(sde))
    sampler = _EulerSampler(sde, steps, *_at_start(sde, at_zero), _true_reach(sde), can_absorb(sde))
    return Job(sampler, Cost(seconds, 600 * seconds), sde.x, n, root_seed(rng, Purpose.EULER))


def _at_start(sde: SDE, at_zero: str) -> tuple[float, float]:
    """Return b and σ for the first step."""
    found = coefficients(sde)
    at = next((at for at in found.thresholds if at.place == sde.x), None)
    if at and at_zero == "right":
        return at.b_right, at.sigma_right
    if at and at_zero == "left":
        return at.b_left, at.sigma_left
    b, sigma = float(found.b(sde.x)), float(found.sigma(sde.x))
    if not math.isfinite(b + sigma):
        raise InputError(f"Euler cannot take a step from x = {sde.x:.12g}, where the equation has a pole. Move x.", "x")
    return 0.0 if at and at_zero == "zero" else b, sigma


def _true_reach(sde: SDE) -> tuple[float, float] | None:
    """Return where true paths go, or None if b has no slope that could make a step unstable."""
    found = coefficients(sde)
    if all(piece.constant_b is not None for piece in found.pieces(*found.domain)):
        return None
    try:
        return reach(sde)[:2]
    except InputError:  # Euler runs even where no bound can be proved
        width = 10 * spread(found, sde.T) + abs(sde.x)
        return sde.x - width, sde.x + width


def _move_seconds(found: Coefficients) -> float:
    """Estimate the time of one path's step."""
    seconds = 11e-9 + 8e-9 * sum(bool(at.beta) for at in found.thresholds)
    for function in (found.b,) if found.constant_sigma else (found.b, found.sigma):
        programs = set(function.programs)
        longest = max(len(program.steps) for program in programs)
        branches = len(programs) * (longest > 1 and len(programs) > 1)
        seconds += 1.5e-9 * (longest + len(function.programs) + 3 * branches)
    return seconds
