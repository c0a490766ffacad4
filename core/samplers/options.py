"""The choice of an exact method, and the settings of the paper's algorithm that a user may pin."""

import reprlib
from dataclasses import dataclass

from core.errors import InputError, count, finite, strictly_within

METHODS = ("auto", "rejection", "local", "direct")
MAX_SLICES = 10**9
MIN_DELTA = 1e-12
MIN_SHIFT = -1e12


@dataclass(frozen=True)
class SamplerOptions:
    """How to sample. These change the cost and never the law; None leaves one to be chosen for speed."""

    method: str = "auto"
    delta: float | None = None
    slices: int | None = None
    shift: float | None = None

    def __post_init__(self) -> None:
        if self.delta is not None:
            object.__setattr__(self, "delta", strictly_within("delta", self.delta, 0, 1))
            if self.delta < MIN_DELTA:
                raise InputError(f"delta must be at least {MIN_DELTA:g}, not {self.delta:g}.", "delta")
        if self.slices is not None:
            object.__setattr__(self, "slices", count("slices", self.slices, MAX_SLICES))
        if self.shift is not None:
            object.__setattr__(self, "shift", finite("shift", self.shift))
            if self.shift < MIN_SHIFT:
                raise InputError(f"shift must be at least {MIN_SHIFT:g}, not {self.shift:g}.", "shift")
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(
                f"method must be 'auto', 'rejection', 'local' or 'direct', not {reprlib.repr(self.method)}.", "method"
            )

    @property
    def pinned(self) -> dict[str, float]:
        settings = {"slices": self.slices, "shift": self.shift, "delta": self.delta}
        return {name: value for name, value in settings.items() if value is not None}
