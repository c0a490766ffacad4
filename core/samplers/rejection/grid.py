"""A grid that is fine near 0, where v changes fast, and even far from it."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats


@dataclass(frozen=True)
class GradedGrid:
    """Node k is at position(k). Steps start at `finest`, grow by 1/`grading` each and level at `coarsest`."""

    finest: float
    coarsest: float
    grading: float

    def index(self, y: Floats) -> Floats:
        """The inverse of `position`, so that the floor of it is the cell that holds y."""
        size = np.abs(y)
        near = np.minimum(size, self._knee)
        size -= near
        size *= 1 / self.coarsest
        size += self.grading * np.log1p(near * (1 / (self.grading * self.finest)))
        return np.copysign(size, y, out=size)

    def position(self, index: Floats) -> Floats:
        size = np.abs(index)
        near = np.minimum(size, self.grading * math.log(self.coarsest / self.finest))
        distance = self.grading * self.finest * np.expm1(near / self.grading) + (size - near) * self.coarsest
        return np.copysign(distance, index)

    def indices(self, low: float, high: float) -> Floats:
        """The numbers of the fewest nodes that cover [low, high]."""
        first, last = self.index(np.array([low, high]))
        return np.arange(math.floor(first), math.floor(last) + 2, dtype=np.float64)

    def nodes(self, low: float, high: float) -> Floats:
        return self.position(self.indices(low, high))

    @property
    def _knee(self) -> float:
        return self.grading * (self.coarsest - self.finest)
