"""The equation dX = dW + b(X) dt + β dL(X), with its start and horizon."""

import reprlib
from dataclasses import dataclass

from core.equations.drift import BoundedDrift, Drift
from core.errors import InputError, strictly_within, within

MAX_X = 1000.0
MIN_T = 1e-6
MAX_T = 1000.0


@dataclass(frozen=True)
class SDE:
    """dX = dW + drift(X) dt + beta dL(X) from X₀ = x up to time T. L is the symmetric local time at 0."""

    drift: Drift
    x: float = 0.0
    T: float = 1.0
    beta: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.drift, Drift):
            raise InputError(
                f"drift must be a core.TwoValued or a core.Formula, not {reprlib.repr(self.drift)}.", "drift"
            )
        object.__setattr__(self, "x", within("x", self.x, -MAX_X, MAX_X))
        object.__setattr__(self, "T", within("T", self.T, MIN_T, MAX_T))
        object.__setattr__(self, "beta", strictly_within("beta", self.beta, -1, 1))


def require_sde(sde: object) -> None:
    if not isinstance(sde, SDE):
        raise InputError(f"sde must be a core.SDE, such as core.SDE(drift), not {reprlib.repr(sde)}.", "sde")


def bounded_drift(sde: SDE) -> BoundedDrift:
    """The drift that the rejection sampler and the forward equation work with."""
    return sde.drift.bounded(sde.x, sde.T, sde.beta)
