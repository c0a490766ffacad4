"""What `TwoValued` and `Formula` offer their users. The samplers and laws read only their `tree`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from numpy.typing import ArrayLike

from core.arrays import Floats
from core.formula import Tree


@dataclass(frozen=True)
class DriftBounds:
    """Bounds that hold on the whole line, with φ = (b² + b′)/2."""

    size: float  # ≥ sup |b|
    slope: float  # ≥ sup |b′| away from 0
    phi_low: float  # ≤ inf φ
    phi_high: float  # ≥ sup φ
    phi_least: float  # the least value of φ that was met: inf φ, up to rounding
    window: tuple[float, float]  # b is constant below the first number and above the second
    exit_probability: float = 0.0  # ≥ the chance that X meets a place where b was frozen


class BoundedDrift(ABC):
    """A drift that meets the paper's assumptions: b and b′ are bounded on each side of 0."""

    @abstractmethod
    def __call__(self, y: ArrayLike) -> Floats:
        """b(y), with the midpoint of the jump at 0."""

    @property
    @abstractmethod
    def limits(self) -> tuple[float, float]:
        """b(0+) and b(0−)."""

    @property
    @abstractmethod
    def bounds(self) -> DriftBounds: ...

    @abstractmethod
    def integral(self, y: Floats) -> Floats:
        """B(y), a continuous antiderivative of b. Only its differences are used."""

    @abstractmethod
    def phi(self, y: Floats) -> Floats:
        """(b² + b′)/2."""


class Drift(ABC):
    """A drift b that is smooth on each side of 0. Instances are frozen, hashable and picklable."""

    @abstractmethod
    def __call__(self, y: ArrayLike) -> Floats:
        """b(y), with the midpoint of the jump at 0."""

    @property
    @abstractmethod
    def limits(self) -> tuple[float, float]:
        """b(0+) and b(0−)."""

    @property
    @abstractmethod
    def tree(self) -> Tree:
        """b as one formula on the whole line."""

    @abstractmethod
    def bounded(self, x: float, T: float, beta: float) -> BoundedDrift:
        """A bounded drift that equals this one wherever a path from x goes before T."""
