"""A direct exact sampler for b and σ that are constant on each side of one threshold.

It shares no mathematics with the paper's algorithm. After the Lamperti transform, the threshold is at 0 with a skew β.
Watched on its own clock, each side of 0 is a reflected Brownian motion with drift. The two are independent, and
their pushes at 0 stand in the ratio (1 + β) : (1 − β). A round shares the time left between the sides and takes a
path from 0 until one has used its share; then the path either returns to 0, for another round, or ends.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from core.arrays import Floats, Indices
from core.equations import TwoValuedForm
from core.running.jobs import Cost
from core.running.results import Chunk
from core.running.work import Work

_ROUND_SECONDS = 150e-9


@dataclass(frozen=True)
class DirectSampler:
    form: TwoValuedForm
    duration: float

    def cost(self) -> Cost:
        pull = (1 + self._odds) / sum(self._stays) - 1 / math.sqrt(self.duration)  # towards 0, on average
        return Cost(_ROUND_SECONDS * (1.3 + 0.55 * math.log1p(pull**2 * self.duration)), 2e-3)

    @cached_property
    def _odds(self) -> float:
        """The upper side's push over the lower's. A vast jump of σ can round the skew to ±1, which it never is."""
        skew = self.form.unit_skew
        return ((1 + skew) or 2.0**-54) / ((1 - skew) or 2.0**-54)

    @cached_property
    def _stays(self) -> tuple[float, float]:
        """Roughly the time that a path spends above 0, and below, for a unit of the lower side's push."""
        diffusion = 1 / math.sqrt(self.duration)
        return self._odds / (max(-self.form.theta0, 0.0) + diffusion), 1 / (max(self.form.theta1, 0.0) + diffusion)

    @cached_property
    def _upper_excess(self) -> float:
        """The upper side's share of the time left, less ½.

        Any share is exact. The fewest rounds come when both sides tend to run out together.
        """
        upper, lower = self._stays
        return 0.98 * (upper / (upper + lower) - 0.5)

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        form = self.form
        if (form.place, form.sigma_left, form.sigma_right) == (0, 1, 1):
            return Chunk((yield from self._unit_ends(starts, rng)))
        return Chunk(form.from_unit((yield from self._unit_ends(form.to_unit(starts), rng))))

    def _unit_ends(self, starts: Floats, rng: Generator) -> Work[Floats]:
        ends = np.empty(starts.size)
        at_zero, away = (starts == 0).nonzero()[0], starts.nonzero()[0]
        paths, time_left = self._return_or_end(ends, away, starts.take(away), np.full(away.size, self.duration), rng)
        paths = np.concatenate([paths, at_zero])
        time_left = np.concatenate([time_left, np.full(at_zero.size, self.duration)])
        while paths.size:
            left, y, remaining, stayed = self._try_leaving(time_left, rng)
            back, back_time = self._return_or_end(ends, paths.take(left), y, remaining, rng)
            paths = np.concatenate([paths.take(stayed), back])
            time_left = np.concatenate([time_left.take(stayed), back_time])
            yield
        return ends

    def _return_or_end(
        self, ends: Floats, paths: Indices, y: Floats, time_left: Floats, rng: Generator
    ) -> tuple[Indices, Floats]:
        """Write down each path's free end. Return the paths that meet 0 first, and their time left there."""
        free_end = rng.standard_normal(y.size)
        free_end *= np.sqrt(time_left)
        free_end += y + by_side(y, self.form.theta0, self.form.theta1) * time_left
        ends[paths] = free_end
        met = (log_uniform(rng, y.size) * time_left < -2 * y * free_end).nonzero()[0]
        t = time_left.take(met)
        # After a time change, the bridge's first zero is the passage of a Brownian motion with drift.
        passage = passage_time(np.abs(y.take(met)), np.abs(free_end.take(met)) / t, rng)
        return paths.take(met), t * (t / (t + passage))

    def _try_leaving(self, time_left: Floats, rng: Generator) -> tuple[Indices, Floats, Floats, Indices]:
        """Guess by a fair coin which side first uses its share of the time left. Half the guesses hold.

        Return the rows where it held, their positions and times left, and the other rows.
        """
        size = time_left.size
        side = np.copysign(1.0, rng.random(size) - 0.5)
        share = time_left * (0.5 + self._upper_excess * side)
        other_share = time_left - share
        mean, jump = (self.form.theta0 + self.form.theta1) / 2, (self.form.theta0 - self.form.theta1) / 2
        tilt = mean * side
        other_outward = jump - tilt

        free = rng.standard_normal(size)
        free *= np.sqrt(share)
        free += (jump + tilt) * share
        # push·(free + push) = area. The larger root is free of cancellation, and gives the smaller.
        area = log_uniform(rng, size)
        area *= -0.5 * share
        larger = np.sqrt(0.25 * free * free + area)
        larger += 0.5 * np.abs(free)
        smaller = area / larger
        push = smaller - np.minimum(free, 0.0)
        if self._odds != 1:
            push *= np.array([self._odds, 1 / self._odds]).take(side > 0)

        arrival = decay(-2 * np.maximum(other_outward, 0.0) * push) if jump + abs(mean) > 0 else None
        other_time = passage_time(push, np.abs(other_outward), rng, arrival)
        held = other_time < other_share
        left = held.nonzero()[0]
        y = (smaller.take(left) + np.maximum(free.take(left), 0.0)) * side.take(left)
        return left, y, other_share.take(left) - other_time.take(left), (~held).nonzero()[0]


def by_side(y: Floats, right: float, left: float) -> Floats:
    """Take `right` where y > 0 and `left` below. This beats np.where, whose branches mispredict on random signs."""
    return (right + left) / 2 + (right - left) / 2 * np.sign(y)


def passage_time(height: Floats, drift: Floats, rng: Generator, arrival: Floats | None = None) -> Floats:
    """When a Brownian motion with drift ≥ 0 first climbs `height`; infinite with probability 1 − arrival.

    This is the inverse Gaussian draw of Michael, Schucany and Haas, arranged to stay accurate at drift 0.
    """
    normal = np.abs(rng.standard_normal(height.size))
    climb = height * drift
    root = np.sqrt(normal * normal + 4 * climb)
    root += normal
    root *= 0.5
    time = height / root
    time *= time
    ratio = climb / (root * root)  # the smaller root, over the mean

    uniform = rng.random(height.size)
    if arrival is not None:
        uniform /= arrival
    later = (uniform * (1 + ratio) > 1).nonzero()[0]
    with np.errstate(divide="ignore", over="ignore"):
        time[later] /= ratio.take(later) ** 2
    if arrival is not None:
        time[(uniform >= 1).nonzero()[0]] = np.inf
    return time


def log_uniform(rng: Generator, size: int) -> Floats:
    """log U, or minus an Exp(1) variate: finite, never 0, and faster than NumPy's exponential."""
    uniform = rng.random(size)
    uniform += 2.0**-55
    return np.log(uniform, out=uniform)


def decay(exponent: Floats) -> Floats:
    """exp(exponent), held at 1e-304 where it would underflow, since underflow is ten times slower."""
    floored = np.maximum(exponent, -700.0)
    return np.exp(floored, out=floored) if floored.ndim else np.exp(floored)
