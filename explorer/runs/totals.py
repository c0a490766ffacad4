"""Running totals of samples against a law. Their size does not grow with the samples."""

from dataclasses import dataclass

import numpy as np

import core
from core.equations import bounded_drift
from core.laws import Bins, Fit, Law, law_work
from core.running import Floats, Indices, Work
from explorer.settings.number_text import pretty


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
    exit_probability: float | None  # for an unbounded drift, which is frozen outside a window
    window: tuple[float, float]

    def caveats(self, samples: "Summary") -> str:
        """What a picture of these samples leaves out."""
        words = []
        if samples.beyond:
            words.append(f"The verdict also counts the {samples.beyond:,} that fell outside the plot.")
        if self.exit_probability is not None:
            low, high = (pretty(end, 3) for end in self.window)
            words.append(
                f"b is unbounded, so it is frozen outside [{low}, {high}]; "
                f"that moves the law by at most {pretty(max(self.exit_probability, 1e-300), 2)}."
            )
        return " ".join(words)


def reference_work(sde: core.SDE, n: int) -> Work[Reference]:
    law = yield from law_work(sde)
    bins = Bins.fitting(law, n)
    y, bounds = bins.curve_points(), bounded_drift(sde).bounds
    unbounded = isinstance(sde.drift, core.Formula) and not sde.drift.is_bounded
    exit_probability = bounds.exit_probability if unbounded else None
    return Reference(sde, n, law, bins, y, law.pdf(y), law.cdf(y), core.Tally(law), exit_probability, bounds.window)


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
