"""Running totals of samples against a law. Their size does not grow with the samples."""

from dataclasses import dataclass

import numpy as np

import core
from core.laws import Bins, Fit, Law, law_work
from core.running import Floats, Indices, Work


@dataclass(frozen=True, eq=False)
class Reference:
    """The true law, ready to be drawn and compared with."""

    sde: core.SDE
    n: int
    law: Law
    bins: Bins
    y: Floats
    density: Floats
    cumulative: Floats
    blank_tally: core.Tally

    def caveats(self, samples: "Summary") -> str:
        """What a picture of these samples leaves out."""
        return f"The verdict also counts the {samples.beyond:,} that fell outside the plot." if samples.beyond else ""


def reference_work(sde: core.SDE, n: int) -> Work[Reference]:
    law = yield from law_work(sde)
    bins = Bins.fitting(law, n)
    y = bins.curve_points()
    return Reference(sde, n, law, bins, y, law.pdf(y), law.cdf(y), core.Tally(law))


@dataclass(frozen=True, eq=False)
class Summary:
    """Some samples, as the plots and the verdict need them."""

    count: int
    counts: Indices
    fit: Fit | None

    @property
    def beyond(self) -> int:
        """How many lie outside the bins."""
        return int(self.counts[0] + self.counts[-1])


class Totals:
    def __init__(self, reference: Reference) -> None:
        self._bins = reference.bins
        self.tally = reference.blank_tally.fresh()
        self.summary = Summary(0, np.zeros(self._bins.probabilities.size, dtype=np.intp), None)

    def add(self, values: Floats) -> None:
        self.tally.add(values)
        self.summary = Summary(self.tally.count, self.summary.counts + self._bins.count(values), self.tally.fit())
