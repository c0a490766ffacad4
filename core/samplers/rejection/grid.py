"""A grid that is fine near 0, where v changes fast, and even far from it."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats


@dataclass(frozen=True)
class GradedGrid:
    """Steps start at `finest`, grow by 1/`grading` each and level at `coarsest`."""

    finest: float
    coarsest: float
    grading: float

    def nodes(self, low: float, high: float) -> Floats:
        """The fewest that cover [low, high]."""
        first, last = math.floor(self._index(low)), math.floor(self._index(high))
        return self._position(np.arange(first, last + 2, dtype=np.float64))

    def _index(self, y: float) -> float:
        near = min(abs(y), self.grading * (self.coarsest - self.finest))
        graded = self.grading * math.log1p(near / (self.grading * self.finest))
        return math.copysign(graded + (abs(y) - near) / self.coarsest, y)

    def _position(self, index: Floats) -> Floats:
        size = np.abs(index)
        near = np.minimum(size, self.grading * math.log(self.coarsest / self.finest))
        distance = self.grading * self.finest * np.expm1(near / self.grading) + (size - near) * self.coarsest
        return np.copysign(distance, index)
