"""The drift that is constant on each side of 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.arguments import DRIFT
from core.equations.lamperti.frozen import DriftBounds
from core.errors import within
from core.formula import Tree, by_side, number

MAX_THETA = 100.0


@dataclass(frozen=True)
class TwoValued:
    """b = theta0 on x > 0 and theta1 on x < 0."""

    theta0: float
    theta1: float
    _arguments: ClassVar = (DRIFT, DRIFT)

    def __post_init__(self) -> None:
        for name in ("theta0", "theta1"):
            object.__setattr__(self, name, within(name, getattr(self, name), -MAX_THETA, MAX_THETA))

    def __call__(self, y: ArrayLike) -> Floats:
        return (self.theta0 + self.theta1) / 2 + (self.theta0 - self.theta1) / 2 * np.sign(y)

    @property
    def tree(self) -> Tree:
        return by_side(number(self.theta0), number(self.theta1))

    @property
    def limits(self) -> tuple[float, float]:
        return self.theta0, self.theta1

    @property
    def bounds(self) -> DriftBounds:
        low, high = sorted((self.theta0**2 / 2, self.theta1**2 / 2))
        size = max(abs(self.theta0), abs(self.theta1))
        return DriftBounds(size=size, slope=0.0, phi_low=low, phi_high=high, phi_least=low, window=(0.0, 0.0))

    def bounded(self, x: float, T: float, beta: float) -> "TwoValued":
        return self

    def integral(self, y: Floats) -> Floats:
        return y * self(y)

    def phi(self, y: Floats) -> Floats:
        return np.where(y > 0, self.theta0, self.theta1) ** 2 / 2
