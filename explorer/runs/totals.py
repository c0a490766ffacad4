"""Running totals of samples against a law. Their size does not grow with the samples."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import core
from core.equations import can_absorb, coefficients
from core.laws import Bins, Fit
from core.running import Chunk, Floats, Indices, Work
from explorer.runs.quantities import POSITION, Quantity

_VISIBLE_JUMP = 1e-3  # of the density's greatest height


@dataclass(frozen=True, eq=False)
class Reference:
    """The true law of a quantity, with the bins that suit `n` samples, and its density at the points `y`.

    The curve of a mirrored law runs back along the lower exit, with negative heights, and then along the upper.
    """

    quantity: Quantity
    sde: core.SDE
    n: int
    law: Any
    bins: Bins
    y: Floats
    density: Floats
    blank_tally: core.Tally

    @property
    def mirrored(self) -> bool:
        """Whether it holds two exits, of which the lower is drawn below the axis."""
        return self.quantity is not POSITION and self.law.mirrored

    @property
    def log_x(self) -> bool:
        return self.bins.log

    @property
    def exit_places(self) -> dict[str, float]:
        """The places that absorb, by their side."""
        return exit_places(self.sde)

    @property
    def walls(self) -> list[Any]:
        """The boundaries that lie on the plot's axis."""
        boundaries = coefficients(self.sde).boundaries if self.quantity is POSITION else ()
        return [each for each in boundaries if each and (each.place > 0 or not self.log_x)]

    @property
    def landmarks(self) -> list[tuple[float, float]]:
        """The place on the axis of each wall and atom, with its mass. The survivors stand at T."""
        atoms = [(self.place_of(atom), mass) for atom, mass in self.law.atoms.items()]
        return [*atoms, *((wall.place, 0.0) for wall in self.walls)]

    def place_of(self, atom: float) -> float:
        return self.sde.T if atom == np.inf else atom

    @cached_property
    def cdf_curve(self) -> tuple[Floats, Floats]:
        """The points and heights of the true CDF as it is drawn."""
        points = self.bins.curve_points()
        return self.as_drawn(points, self.law.cdf(points))

    def as_drawn(self, points: Floats, cdf: Floats) -> tuple[Floats, Floats]:
        """Fold a mirrored law's CDF, so that each exit's starts from 0 at time 0. Any other stays as it is."""
        return (np.abs(points), cdf - np.interp(0.0, points, cdf)) if self.mirrored else (points, cdf)

    @cached_property
    def jump_ends(self) -> tuple[Floats, Floats]:
        """The places and heights of the density's two limits, wherever they can be seen to differ."""
        places = np.array(self.law.jumps if self.quantity is POSITION else (), dtype=float)
        heights = self.law.pdf(np.column_stack([np.nextafter(places, -np.inf), places]))
        heights = heights * (np.log(10) * places[:, None] if self.log_x else 1)
        seen = np.abs(heights[:, 1] - heights[:, 0]) > _VISIBLE_JUMP * self.bins.ceiling
        return places[seen].repeat(2), heights[seen].ravel()

    def caveats(self, samples: "Summary") -> str:
        """Say what the bars of these samples leave out, if anything."""
        beyond = samples.count - samples.counts[1:-1][self.bins.is_bar].sum() - sum(samples.atoms.values())
        left_out = [f"the {beyond:,} that fell outside the bins"] if beyond else []
        if survivors := samples.atoms.get(np.inf):
            left_out.append(f"the {survivors:,} still going at T")
        elif stopped := sum(samples.atoms.values()):
            left_out.append(f"the {stopped:,} that stopped")
        return f"The verdict also counts {' and '.join(left_out)}." if left_out else ""


def reference_work(sde: core.SDE, n: int, quantity: Quantity = POSITION, log_x: bool = False) -> Work[Reference]:
    """Work out the true law that `n` samples are compared with. `log_x` holds only for a positive law."""
    law = yield from quantity.law_work(sde)
    bins = Bins.fitting(law, n, log_x and law.positive)
    upper, *lower = bins.curves()
    # On a logarithmic axis the two exits do not meet at time 0, and a NaN lifts the pen between them.
    gap = [[[upper[0][0]], [np.nan]]] if lower and bins.log else []
    y, density = np.hstack([*(np.flip(curve, axis=1) for curve in lower), *gap, upper])
    return Reference(quantity, sde, n, law, bins, y, density, core.Tally(law))


def exit_places(sde: core.SDE) -> dict[str, float]:
    """Return the places at which the equation's paths stop, by their side."""
    return {each.side: each.place for each in coefficients(sde).absorbing} if can_absorb(sde) else {}


@dataclass(frozen=True, eq=False)
class Summary:
    """Some samples, as the plots and the verdict need them: their counts in the bins and on the atoms, by place."""

    count: int
    counts: Indices
    atoms: dict[float, int]
    fit: Fit | None

    @classmethod
    def empty(cls, reference: Reference) -> "Summary":
        return cls(
            0, np.zeros(reference.bins.probabilities.size, np.intp), dict.fromkeys(reference.bins.atoms, 0), None
        )


class Totals:
    """Adds up samples as they come. `summary` is replaced, never changed, so another thread may read it.

    `step` is Euler's time step, and 0 for exact samples. It changes only the bars.
    """

    def __init__(self, reference: Reference, step: float = 0.0) -> None:
        self._reference, self._step = reference, step
        self.tally = reference.blank_tally.fresh()
        self.summary = Summary.empty(reference)

    def add(self, chunk: Chunk) -> None:
        reference, before = self._reference, self.summary
        values = reference.quantity.of(reference.law, chunk)
        self.tally.add(values)
        on_atoms = zip(before.atoms.items(), reference.bins.count_atoms(values), strict=True)
        atoms = {place: count + int(more) for (place, count), more in on_atoms}
        binned = reference.quantity.binned(values, self._step, before.count) if self._step else values
        self.summary = Summary(self.tally.count, before.counts + reference.bins.count(binned), atoms, self.tally.fit())
