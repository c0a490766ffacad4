"""What the samplers hand back."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats


@dataclass(frozen=True)
class Ratio:
    """The counts of one rejection step. `predicted` is the ratio that theory gives, where it gives one."""

    accepted: int = 0
    proposed: int = 0
    predicted: float | None = None

    @property
    def rate(self) -> float | None:
        """accepted / proposed, or None when nothing was proposed."""
        return self.accepted / self.proposed if self.proposed else None

    def __add__(self, other: "Ratio") -> "Ratio":
        predicted = other.predicted if self.predicted is None else self.predicted
        return Ratio(self.accepted + other.accepted, self.proposed + other.proposed, predicted)


@dataclass(frozen=True)
class Acceptance:
    """The three rejection steps, pooled over time slices. Add those of chunks to get a running total."""

    endpoint: Ratio = Ratio()
    bridge: Ratio = Ratio()
    skeleton: Ratio = Ratio()

    def __add__(self, other: "Acceptance") -> "Acceptance":
        return Acceptance(self.endpoint + other.endpoint, self.bridge + other.bridge, self.skeleton + other.skeleton)


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some samples, and the counts of the work that gave them."""

    values: Floats
    acceptance: Acceptance = Acceptance()
    exit_times: Floats | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """The samples of one call of `sample` or `euler`, with the settings that were in force.

    Attributes
    ----------
    values : numpy.ndarray
        X at time T, or exactly the place where the path stopped.
    exit_times : numpy.ndarray or None
        When each path stopped, and inf for one that had not by T. None if nothing can absorb.
    acceptance
        Has `endpoint`, `bridge` and `skeleton`, each with `accepted`, `proposed`, `rate` and `predicted`.
    method : str
        "local", "rejection", "direct" or "euler".
    delta, slices, shift
        The settings of the paper's algorithm, or None for another method.
    law_error : float
        A bound on how far windows, tables and rounding move the law, in total variation.

    Examples
    --------
    >>> import core
    >>> run = core.sample(core.SDE("-sign(x)"), 100, rng=7, delta=0.5)
    >>> run.method, run.delta, run.acceptance.skeleton.rate
    ('rejection', 0.5, 1.0)
    """

    values: Floats
    acceptance: Acceptance
    method: str
    delta: float | None = None
    slices: int | None = None
    shift: float | None = None
    law_error: float = 0.0
    exit_times: Floats | None = None

    def __repr__(self) -> str:
        parts = [f"{self.values.size:,} sample{'s' * (self.values.size != 1)} by method {self.method!r}"]
        parts.append(f"mean {self.values.mean():.6g}, standard deviation {self.values.std():.6g}")
        if self.exit_times is not None:
            parts.append(f"{100 * np.isfinite(self.exit_times).mean():.4g} % stopped")
        settings = {"delta": self.delta, "slices": self.slices, "shift": self.shift}
        parts.append(", ".join(f"{name} {value:.6g}" for name, value in settings.items() if value is not None))
        rates = {step: ratio.rate for step, ratio in vars(self.acceptance).items() if ratio.rate is not None}
        if rates:
            parts.append("accepted: " + ", ".join(f"{step} {100 * rate:.3g} %" for step, rate in rates.items()))
        if self.law_error:
            parts.append(f"law moved by at most {self.law_error:.2g}")
        return f"<Run: {'; '.join(filter(None, parts))}>"


@dataclass(frozen=True)
class Forecast:
    """What `sample` would do, as told by `forecast`.

    Attributes
    ----------
    seconds : float
        The rough time on one thread of a current laptop.
    method, delta, slices, shift, law_error
        As the `Run` would have them.
    acceptance
        As for a `Run`, with predictions only.

    Examples
    --------
    >>> import core
    >>> core.forecast(core.SDE("-sign(x)"), 10**6).method
    'direct'
    """

    seconds: float
    method: str
    delta: float | None = None
    slices: int | None = None
    shift: float | None = None
    acceptance: Acceptance = Acceptance()
    law_error: float = 0.0
