"""The laws of the time at which paths are absorbed, and of the side."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations import SDE, coefficients
from core.errors import InputError
from core.laws.distribution import Accuracy, Law, probability_text
from core.laws.expectations import as_numbers
from core.laws.mixture import Atom, Mixture, Part
from core.laws.piecewise_density import PiecewiseDensity

# A smaller probability of absorption is not resolved, since the mesh itself may leave out almost as much.
LEAST_PROBABILITY = 1e-12


class ExitDensity(NamedTuple):
    """The flux out of one side or of both. Its `density.total` is the probability of stopping there by T."""

    density: PiecewiseDensity
    accuracy: Accuracy
    is_accurate: bool  # in relative terms, as the law given that exit needs


class SignedExitLaw(Law):
    """The joint law of the side and the time of exit, as that of one number: t above, −t below, inf for a survivor.

    Unless it is `mirrored`, which takes two absorbing sides, every time counts as positive.
    """

    kind = "numerical"
    _variable = "t"

    def __init__(self, sde: SDE, densities: dict[str | None, ExitDensity], survival: float, sides: bool) -> None:
        self._densities = densities
        self.boundaries = tuple(coefficients(sde).absorbing)
        self.mirrored = sides and len(self.boundaries) == 2
        self.exits = {
            each.side: min(densities[each.side].density.total, 1.0) if each.side in densities else 0.0
            for each in self.boundaries
        }
        self.survival = survival  # not 1 less the exits, which would leave only rounding at a long T
        parts: list[tuple[float, Part]] = []
        for side in ("below", "above") if self.mirrored else (None,):
            if side in densities:
                density = densities[side].density
                parts.append((density.total, density.mirrored() if side == "below" else density))
        super().__init__(
            sde, Mixture([*parts, (self.survival, Atom(math.inf))]), (-sde.T if self.mirrored else 0.0, math.inf)
        )
        self.atoms = {math.inf: self.survival}

    @property
    def positive(self) -> bool:
        """Times are positive on both sides, so a logarithmic axis applies."""
        return True

    def given(self, side: str | None = None) -> "ExitLaw | None":
        """Return the law of the time given an exit on this side, or None if that exit is too rare to be resolved."""
        found = self._densities.get(side)
        return ExitLaw(self, side, found) if found and found.is_accurate else None

    def without_sides(self) -> "SignedExitLaw":
        """Return the law of the time alone, survivors included."""
        return SignedExitLaw(self.sde, self._densities, self.survival, sides=False)

    def encode(self, exit_times: ArrayLike, values: ArrayLike | None = None) -> Floats:
        """Return one number for each path, given when it stopped (inf if it did not) and where."""
        times = as_numbers("exit_times", exit_times)
        if np.any(times < 0):  # it would pass for an exit below
            raise InputError("Exit times must not be negative.", "exit_times")
        if not self.mirrored:
            return times
        places, stopped = as_numbers("places", np.nan if values is None else values), np.isfinite(times)
        if places.shape != times.shape or np.isnan(places[stopped]).any():
            raise InputError("With two absorbing sides, each exit time needs the place where it stopped.", "places")
        middle = sum(boundary.place for boundary in self.boundaries) / 2
        return np.where(stopped & (places < middle), -times, times)

    def __repr__(self) -> str:
        shares = ", ".join(f"{side} {share:.6g}" for side, share in self.exits.items())
        return f"The law of the exit by T = {self.sde.T:.12g}: {shares}, still going {self.survival:.6g}"


class ExitLaw(Law):
    """The law of the time at which a path stops, given that it stops on this side by T. `core.exit_law` makes one.

    It has all the methods of `Law`.

    Attributes
    ----------
    probability : float
        The probability of stopping there by T.
    side : {"below", "above", None}
        The side, or None for either.

    Examples
    --------
    >>> import core
    >>> passage = core.exit_law(core.SDE(1, T=30, absorb_below=-1, absorb_above=1), "above")
    >>> print(f"{passage.probability:.4f} {passage.mean():.4f}")
    0.8808 0.7616
    """

    kind = "numerical"
    _variable = "t"

    def __init__(self, joint: SignedExitLaw, side: str | None, found: ExitDensity) -> None:
        super().__init__(joint.sde, Mixture([(1.0, found.density)]), (0.0, joint.sde.T), found.accuracy)
        self.joint, self.side = joint, side
        self.probability = min(found.density.total, 1.0)
        self.boundaries = tuple(each for each in joint.boundaries if side in (None, each.side))

    def _title(self) -> str:
        places = " or ".join(f"{boundary.place:.12g}" for boundary in self.boundaries)
        return f"The law of the time at which paths from x = {self.sde.x:.12g} stop at {places}"

    def _notes(self) -> list[str]:
        return [
            f"given that they do by T = {self.sde.T:.12g}, which has probability {probability_text(self.probability)}"
        ]
