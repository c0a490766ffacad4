"""Recognises an end at which the Lamperti transform is a Bessel process, up to a gentle remainder.

At a distance d from such an end in Y, the drift away from it is (dimension − 1)/(2d) + growth·d + r(d), and r(d)/d
tends to 0. That is usual where σ vanishes like a power below 1, and where b has a simple pole.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.equations.pieces import Piece
from core.equations.series import NoSeries, Series, expand
from core.formula import Refusal

DIRECTIONS = {"below": 1, "above": -1}  # from an end into the domain
_FEW_TERMS = 4


@dataclass(frozen=True)
class BesselEnd:
    """The form of an equation near a singular end."""

    dimension: float  # paths reach the end if this is below 2
    power: float  # σ is proportional to the distance in X, raised to this
    growth: float
    is_exact: bool  # r = 0, as for the square-root rate and the constant-elasticity price

    @property
    def pushes_inwards(self) -> bool:
        """Whether b drives paths off the end again, so that the equation itself reflects there."""
        without_drift = 2 - 1 / (1 - self.power)
        return self.dimension > max(without_drift + 1e-12 * (self.power != 0.5), 0.0)


class BesselSeries(NamedTuple):
    """An end, with the distance d in Y and the remainder r as series in the distance in X."""

    end: BesselEnd
    distance: Series
    remainder: Series


def bessel_end(piece: Piece, place: float, side: str) -> BesselEnd:
    """Describe the end of `piece` that lies at `place`, "below" or "above" it.

    Any other kind of end raises a `Refusal`, which is worded to follow "σ falls to zero at x = 0, and …".
    """
    step = DIRECTIONS[side] * (abs(place) or 1.0)
    try:
        _, sigma, c = expand(piece.values, place, step, _FEW_TERMS)
    except NoSeries:
        raise Refusal("the formulas are not sums of powers of the distance from it") from None
    return bessel_series(sigma, c, step, _FEW_TERMS).end


@np.errstate(all="ignore")
def bessel_series(sigma: Series, c: Series, step: float, terms: int) -> BesselSeries:
    """Split c into its Bessel part and the remainder, given both series at x = place + step·u."""
    if not sigma.exponents.size or sigma.coefficients[0] <= 0:
        raise Refusal("sigma is not a positive multiple of a power of the distance from it")
    power = round(sigma.lowest, 12) if round(sigma.lowest, 12) % 0.25 == 0 else sigma.lowest
    if power >= 1:
        raise Refusal(f"sigma vanishes like the distance to the power {power:.6g}, so the noise never gets there")
    distance = (sigma.power(-1.0, terms) * Series.term(abs(step))).integral()
    outwards, unit = c * Series.term(np.sign(step)), float(distance.coefficients[0])
    strength, rounding = (unit * each for each in outwards.coefficient(power - 1))
    regular = (outwards - Series.term(strength) * distance.power(-1.0, terms)).beyond(power - 1)
    if outwards.lowest < power - 1 - 1e-9:
        way = "pushes paths away from it" if outwards.coefficients[0] > 0 else "pulls paths into it"
        raise Refusal(f"the drift {way} so strongly that the noise no longer counts there")
    if (lowest := regular.lowest / (1 - power)) < 1 - 1e-9 or regular.order <= 1 - power:
        raise Refusal(
            f"with unit noise the drift has a term in d^{round(lowest, 9) + 0.0:.3g} at a distance d from it. "
            "Exact sampling allows only 1/d, and powers from 1 on"
        )
    growth = regular.coefficient(1 - power)[0] / unit
    remainder = (regular - Series.term(growth) * distance).beyond(1 - power)
    dimension = 1 + 2 * strength
    if abs(dimension - round(dimension)) <= 4 * rounding + 2e-15:  # whether paths arrive, or stay, hangs on this
        dimension = float(round(dimension))
    is_exact = remainder.is_exact and not remainder.exponents.size
    return BesselSeries(BesselEnd(dimension, power, growth, is_exact), distance, remainder)
