"""The settings of the paper's algorithm that a user may pin."""

from dataclasses import dataclass

from core.errors import InputError, count, finite, strictly_within

MAX_SLICES = 10**9
MIN_DELTA = 1e-12
MIN_SHIFT = -1e12


@dataclass(frozen=True)
class Tuning:
    """The three settings of the rejection algorithm. None leaves one to be chosen for speed."""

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

    @property
    def pinned(self) -> dict[str, float]:
        settings = {"slices": self.slices, "shift": self.shift, "delta": self.delta}
        return {name: value for name, value in settings.items() if value is not None}
