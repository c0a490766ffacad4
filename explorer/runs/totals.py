"""Running totals of samples against a law. Their size does not grow with the samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import core
from core.laws import Bins, Fit, Law, Moments
from core.running import Floats, Indices, Work
from explorer.runs.quantities import POSITION, Quantity

_VISIBLE_JUMP = 1e-3  # of the density's greatest height


@dataclass(frozen=True, eq=False)
class Reference:
    """The true law of a quantity, with the bins that suit `n` samples and its curves at the points `y`."""

    quantity: Quantity
    sde: core.SDE
    n: int
    law: Law
    bins: Bins
    y: Floats
    density: Floats
    cumulative: Floats
    blank_tally: core.Tally

    @property
    def levels(self) -> tuple[float, ...]:
        """The a for which P(X > a) is counted: the thresholds, or the start if there is none."""
        return tuple(self.law.thresholds) or (self.sde.x,)

    @cached_property
    def jump_ends(self) -> tuple[Floats, Floats]:
        """The places and heights of the density's two limits, wherever they can be seen to differ."""
        places = np.array(self.law.jumps, dtype=float)
        heights = self.law.pdf(np.column_stack([np.nextafter(places, -np.inf), places]))
        seen = np.abs(heights[:, 1] - heights[:, 0]) > _VISIBLE_JUMP * self.density.max()
        return places[seen].repeat(2), heights[seen].ravel()

    @cached_property
    def statistics(self) -> tuple[float, ...]:
        """The mean, the standard deviation and each P(X > a). A moment that the law cannot resolve is NaN."""
        law = self.law
        moments = [value() if law.resolves_moment(order) else np.nan for order, value in ((1, law.mean), (2, law.std))]
        return (*moments, *law.sf(self.levels).tolist())

    def caveats(self, samples: "Summary") -> str:
        """Say what a picture of these samples leaves out, if anything."""
        return f"The verdict also counts the {samples.beyond:,} that fell outside the bins." if samples.beyond else ""


def reference_work(sde: core.SDE, n: int, quantity: Quantity = POSITION) -> Work[Reference]:
    """Work out the true law that `n` samples of the quantity are compared with."""
    law = yield from quantity.law_work(sde)
    bins = Bins.fitting(law, n)
    y = bins.curve_points()
    return Reference(quantity, sde, n, law, bins, y, law.pdf(y), law.cdf(y), core.Tally(law))


@dataclass(frozen=True, eq=False)
class Summary:
    """Some samples, as the plots and the verdict need them. `above` counts those above each of the levels."""

    count: int
    counts: Indices
    fit: Fit | None
    moments: Moments
    above: Indices

    @classmethod
    def empty(cls, reference: Reference) -> "Summary":
        counts, above = (np.zeros(len(each), np.intp) for each in (reference.bins.probabilities, reference.levels))
        return cls(0, counts, None, Moments(), above)

    @property
    def beyond(self) -> int:
        """The number of samples that lie outside the bins."""
        return int(self.counts[0] + self.counts[-1])


class Totals:
    """Adds up samples as they come. `summary` is replaced, never changed, so another thread may read it."""

    def __init__(self, reference: Reference) -> None:
        self._bins, self._levels = reference.bins, reference.levels
        self.tally = reference.blank_tally.fresh()
        self.summary = Summary.empty(reference)

    def add(self, values: Floats) -> None:
        self.tally.add(values)
        before = self.summary
        self.summary = Summary(
            self.tally.count,
            before.counts + self._bins.count(values),
            self.tally.fit(),
            before.moments + Moments.of(values),
            before.above + np.array([np.count_nonzero(values > level) for level in self._levels]),
        )
