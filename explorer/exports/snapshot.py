"""What an export is made from: the run as it stands, and how it is being looked at."""

from dataclasses import dataclass

from explorer.runs.live_run import RunFrame
from explorer.runs.pinned import PinnedLaw


@dataclass(frozen=True)
class Snapshot:
    frame: RunFrame
    plot: str
    log: bool
    with_law: bool
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    pins: tuple[PinnedLaw, ...] = ()

    @property
    def count(self) -> int:
        return self.frame.exact.summary.count

    @property
    def complete(self) -> bool:
        return self.count == self.frame.problem.n

    @property
    def extent(self) -> str:
        if not self.count:
            return "the true law and no samples"
        if self.complete:
            return f"{self.count:,} exact samples"
        return f"the first {self.count:,} of {self.frame.problem.n:,} exact samples (the run was stopped or unfinished)"

    def file_name(self, suffix: str) -> str:
        if not self.count:
            return f"exactdrift-law.{suffix}"
        partial = "" if self.complete else f"-stopped-at-{self.count}-of-{self.frame.problem.n}"
        return f"exactdrift-seed-{self.frame.problem.seed}{partial}.{suffix}"
