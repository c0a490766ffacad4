"""The mean and standard deviation of samples that come in chunks, with their standard errors."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """A statistic and its standard error. Either is NaN where the samples are too few or too large to tell."""

    value: float
    error: float


@dataclass(frozen=True)
class Moments:
    """Sums of the powers of deviations from the mean. Sums of raw powers would cancel for a law far from 0."""

    count: int = 0
    centre: float = 0.0
    squares: float = 0.0
    cubes: float = 0.0
    fourths: float = 0.0

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        if not values.size:
            return cls()
        with np.errstate(over="ignore", invalid="ignore"):  # a simulator may have diverged
            centre = float(np.sum(values / values.size))
            deviations = values - centre
            squares = deviations * deviations
            sums = (squares.sum(), (squares * deviations).sum(), (squares * squares).sum())
        return cls(values.size, centre, *map(float, sums))

    def __add__(self, other: "Moments") -> "Moments":
        if not (self.count and other.count):
            return self if self.count else other
        count = self.count + other.count
        centre = self.centre * (self.count / count) + other.centre * (other.count / count)
        return Moments(count, centre, *(a + b for a, b in zip(self._about(centre), other._about(centre), strict=True)))

    @property
    def mean(self) -> Estimate:
        return Estimate(self.centre, math.sqrt(self._variance / self.count)) if self.count else _UNKNOWN

    @property
    def std(self) -> Estimate:
        """Its error is by the delta method, from the fourth moment: these laws are far from Gaussian."""
        n, variance = self.count, self._variance
        if not variance > 0:
            return Estimate(variance, math.nan)
        spread = (self.fourths / n - variance * variance * (n - 3) / (n - 1)) / n  # of the sample variance
        return Estimate(math.sqrt(variance), math.sqrt(spread / (4 * variance)) if spread >= 0 else math.nan)

    @property
    def _variance(self) -> float:
        return self.squares / (self.count - 1) if self.count > 1 else math.nan

    def _about(self, centre: float) -> tuple[float, float, float]:
        """The three sums about another centre, by the binomial theorem."""
        n, d = self.count, self.centre - centre
        return (
            self.squares + n * d * d,
            self.cubes + d * (3 * self.squares + n * d * d),
            self.fourths + d * (4 * self.cubes + d * (6 * self.squares + n * d * d)),
        )


_UNKNOWN = Estimate(math.nan, math.nan)


def proportion(hits: int, count: int) -> Estimate:
    """With no hit or no miss the binomial error would be 0, which claims too much, so it is left unknown."""
    if not count:
        return _UNKNOWN
    share = hits / count
    return Estimate(share, math.sqrt(share * (1 - share) / count) if 0 < hits < count else math.nan)
