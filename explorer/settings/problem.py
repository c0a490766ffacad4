"""A frozen statement of what to sample. The page, the exports and the command line all go through it."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import core
from core.equations import Drift
from core.running import Job
from core.samplers import RejectionSampler, exact_job
from explorer.settings.number_text import pretty


@dataclass(frozen=True)
class Problem:
    """`right` and `left` are None for a two-valued drift. The rest is named as in `core`."""

    theta0: float
    theta1: float
    right: str | None
    left: str | None
    x: float
    T: float
    beta: float
    n: int
    seed: int
    method: str
    delta: float | None
    slices: int | None
    shift: float | None

    def drift(self) -> Drift:
        if self.right is None or self.left is None:
            return core.TwoValued(self.theta0, self.theta1)
        return formula(self.right, self.left)

    def sde(self) -> core.SDE:
        return core.SDE(self.drift(), x=self.x, T=self.T, beta=self.beta)

    def drift_arguments(self) -> dict[str, Any]:
        if self.right is None:
            return {"theta0": self.theta0, "theta1": self.theta1}
        return {"right": self.right, "left": self.left}

    def sampler_arguments(self) -> dict[str, Any]:
        return {"method": self.method, "delta": self.delta, "slices": self.slices, "shift": self.shift}

    def settings(self) -> dict[str, Any]:
        """All that decides the values, under the names of the URL keys. Automatic ones are left out."""
        settings = self.drift_arguments() | {"x": self.x, "T": self.T, "beta": self.beta}
        settings |= {"n": self.n, "seed": self.seed} | self.sampler_arguments()
        return {name: value for name, value in settings.items() if value is not None}

    def in_words(self) -> str:
        right, left = (side if isinstance(side, str) else pretty(side, 8) for side in self.drift_arguments().values())
        skew = f" {'+' if self.beta > 0 else '−'} {pretty(abs(self.beta), 8)} dL" if self.beta else ""
        return (
            f"dX = dW + b(X) dt{skew}, X₀ = {pretty(self.x, 8)}, T = {pretty(self.T, 8)}; "
            f"b = {right} for x > 0 and {left} for x < 0"
        )

    def job(self) -> Job:
        return exact_job(self.sde(), self.n, self.seed, **self.sampler_arguments())

    def rejection_sampler(self) -> RejectionSampler:
        """The paper's algorithm at these settings, whichever method is chosen."""
        sampler = replace(self, method="rejection", n=1).job().sampler
        assert isinstance(sampler, RejectionSampler)
        return sampler


@lru_cache(maxsize=64)
def formula(right: str, left: str) -> core.Formula:
    return core.Formula(right=right, left=left)
