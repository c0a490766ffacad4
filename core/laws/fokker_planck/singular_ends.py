"""The Fokker–Planck equation next to an end where σ vanishes like a power of the distance d.

If σ ~ d^γ and b·d/σ² tends to κ, the scale density goes like d^(−2κ) and the speed density like d^(2κ − 2γ). Near
enough to the end, the density adjusts at once to what happens further out, and is a power of d. So the mesh is graded
down to a cut, and the rest is a boundary condition in closed form. κ is measured here, from b and σ in x.
"""

import math
from typing import NamedTuple

import numpy as np

from core.equations import SDE, Boundary, Piece
from core.errors import InputError

GRADING = 1.55  # the ratio of neighbouring elements. Up to that, bounds can show that a root is smooth on each
_TOLERANCE = 1e-8
_CLEARANCE = 64  # how many times nearer the end the cut is, at least, than a threshold or an absorbed path's start
_LAST_DOUBLES = 2**12
_LEAST_SHARE = 1e-100  # of the first distance tried
_LEAST_SIGMA = 1e-140


class SingularEnd(NamedTuple):
    """An end at `place`. Between it and `cut`, the mass within d of it goes like d^`exponent`."""

    place: float
    cut: float
    power: float  # γ
    kappa: float
    exponent: float


@np.errstate(all="ignore")
def singular_end(boundary: Boundary, piece: Piece, sde: SDE) -> SingularEnd:
    """Find the furthest cut at which the power law holds, or else the best that rounding allows."""
    assert boundary.bessel is not None
    place, power, absorbs = boundary.place, boundary.bessel.power, boundary.kind == "absorbing"
    room = min(piece.high - piece.low, abs(sde.x - place) if absorbs else math.inf)
    shares = GRADING ** -np.arange(-math.log(_LEAST_SHARE, GRADING))
    cuts = place + (1 if boundary.side == "below" else -1) * room / _CLEARANCE * shares
    cuts = cuts[(np.abs(cuts - place) > _LAST_DOUBLES * math.ulp(place)) & (piece.sigma(cuts) > _LEAST_SIGMA)]
    if cuts.size < 4:
        raise InputError(
            f"The law cannot be computed: the start or a threshold is within rounding of the end at {place:.12g}. "
            "Move it further away, or measure x from that end.",
            "x",
        )
    sigma, distance = piece.sigma(cuts), np.abs(cuts - place)
    kappa = piece.b(cuts) / sigma * (cuts - place) / sigma
    exponent = np.full(cuts.size, 2 - 2 * power) if absorbs else 2 * kappa + (1 - 2 * power)

    # The time to cross the gap must be short against T, and against the time that the first paths take to arrive.
    lag = (distance / sigma / (1 - power)) ** 2 / sde.T
    if absorbs:
        lag = np.maximum(lag, (distance / room) ** (2 - 2 * power))
    local_power = np.log(sigma[:-1] / sigma[1:]) / np.log(distance[:-1] / distance[1:])
    power_error = np.abs(np.diff(local_power))
    margin = 1 - 2 * kappa if absorbs else exponent
    kappa_error = np.where(margin[1:] > 0, np.abs(np.diff(kappa)) / margin[1:], np.inf)
    errors = [lag[:-3], kappa_error[:-2], kappa_error[1:-1], power_error[:-1], power_error[1:]]
    error = np.nan_to_num(np.maximum.reduce(errors), nan=np.inf)
    best = int(np.argmax(error <= max(_TOLERANCE, 2 * error.min())))
    limit = int(error.argmin()) + 1  # the powers are best measured nearer still
    found = float(exponent[limit])
    is_flat = abs(found - 1) < 10 * _TOLERANCE  # rounding must not make a finite density infinite or 0 at the end
    return SingularEnd(place, float(cuts[best]), power, float(kappa[limit]), 1.0 if is_flat else found)
