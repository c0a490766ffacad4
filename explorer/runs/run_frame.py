"""A run as it stands at one moment, which is all that the histogram and its exports draw from."""

from dataclasses import dataclass, field

from core.equations import coefficients
from core.laws import Estimate, Fit
from core.running import Acceptance, Forecast
from explorer.runs.advice import Advice
from explorer.runs.spool import Spool
from explorer.runs.statistics import Statistic
from explorer.runs.totals import Reference, Summary
from explorer.runs.verdict import LIVE_FALSE_ALARM, Verdict
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem

_AT_THRESHOLD = {"midpoint": "the midpoint", "right": "b({}+)", "left": "b({}−)", "zero": "0"}


@dataclass(frozen=True, eq=False)
class Progress:
    """One sampler's part of a frame, with an estimate of each statistic. `seconds` is its time on a worker."""

    summary: Summary
    estimates: tuple[Estimate, ...]
    seconds: float = 0.0
    seconds_left: float = 0.0


@dataclass(frozen=True, eq=False)
class RunFrame:
    """A run as it stands. The first frame holds the true law alone, and no forecast: the run may yet be refused."""

    problem: Problem
    reference: Reference
    statistics: tuple[Statistic, ...]
    spool: Spool
    exact: Progress
    euler: Progress | None
    euler_steps: int
    euler_at_zero: str
    awaits_compiler: bool = False
    forecast: Forecast | None = None
    advice: Advice | None = None
    acceptance: Acceptance = field(default_factory=Acceptance)
    between: Fit | None = None  # Euler against the exact samples
    euler_refusal: str = ""

    @property
    def complete(self) -> bool:
        return all(part.summary.count == self.problem.n for part in self.samplers.values())

    @property
    def preliminary(self) -> bool:
        return not self.exact.summary.count

    @property
    def samplers(self) -> dict[str, Progress]:
        """The progress of each sampler that takes part, by its name."""
        return {"Exact": self.exact} | ({"Euler": self.euler} if self.euler else {})

    @property
    def verdicts(self) -> list[tuple[str, str, Verdict]]:
        """The name, the title and the verdict of each sampler that has samples."""
        titles = {"Exact": "Exact samples", "Euler": self.euler_title}
        fits = {name: part.summary.fit for name, part in self.samplers.items()}
        return [(name, titles[name], Verdict(fit, LIVE_FALSE_ALARM)) for name, fit in fits.items() if fit]

    @property
    def euler_title(self) -> str:
        """The name of Euler's run. It gives the drift at a threshold only if paths start on one."""
        title, start = f"Euler, {self.euler_steps:,} step{'s' * (self.euler_steps != 1)}", pretty(self.problem.x)
        if all(each.place != self.problem.x for each in coefficients(self.reference.sde).thresholds):
            return title
        return f"{title}, b({start}) = {_AT_THRESHOLD[self.euler_at_zero].format(start)}"
