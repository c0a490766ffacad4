"""The window of a Bessel slice, from a singular end out to some distance, and the bounds that hold on it.

The window is a wide one. A proposal is kept with probability at least exp(−_MOST_LOG_TRIES), so among kept paths
those that left the window are at most that many times more common than under the Bessel process.
"""

import math

import numpy as np

from core.arrays import Floats, Mask
from core.equations.lamperti.table import LampertiBoundary, LampertiTable
from core.samplers.local import windows
from core.samplers.tables import BESSEL, UNTESTED, SliceRule

_MOST_LOG_TRIES = 2.0
_RATIO = 1.02  # of the two ends of a cell on which ψ is bounded


class BesselBounds:
    """Bounds on the remainder r, on R = ∫r and on ψ, from one singular end out to each of many distances."""

    def __init__(self, boundary: LampertiBoundary, inwards: int, T: float, longest_way: float) -> None:
        assert boundary.bessel
        self._y, self._end, self._inwards, self._T = boundary.y, boundary.bessel, inwards, T
        self.radius = radius = min(self._end.radius, longest_way)
        self._distances, self._maxima = np.array([radius]), np.zeros((5, 1))
        if (remainder := self._end.remainder) is None:
            return
        nearest = min(remainder.x[1], radius / 100)
        graded = np.geomspace(nearest, radius, min(math.ceil(math.log(radius / nearest, _RATIO)), 1000) + 1)
        edges = np.union1d(graded, remainder.x[remainder.x < radius])
        near, far = edges[:-1], edges[1:]
        r = LampertiTable(remainder, 1.0, 0.0, (0.0, radius), ()).ranges_within_polynomials(near, far)
        size = np.maximum(-r.c_low, r.c_high)
        # r/d, which on the first cell is a mean of r′, and r·d are each extreme at a corner.
        with np.errstate(divide="ignore", invalid="ignore"):
            over = np.array([r.c_low / near, r.c_low / far, r.c_high / near, r.c_high / far])
        over[:, 0] = [r.slope_low[0], r.slope_high[0]] * 2
        over *= (self._end.dimension - 1) / 2
        times = self._end.growth * np.array([r.c_low * near, r.c_low * far, r.c_high * near, r.c_high * far])
        psi_low, psi_high = r.phi_low + over.min(0) + times.min(0), r.phi_high + over.max(0) + times.max(0)
        integral, swing = remainder((near + far) / 2), size * (far - near) / 2
        maxima = np.array([np.maximum(r.c_high, 0.0), -psi_low, psi_high, swing - integral, integral + swing])
        if boundary.kind == "absorbing":  # ψ is 0 after an absorption
            maxima = np.maximum(maxima, 0.0)
        self._distances, self._maxima = far, np.maximum.accumulate(maxima, axis=1)

    def rules(self, h: Floats, low: Floats, high: Floats) -> tuple[SliceRule, Mask]:
        """The rules for slices of length h that start between `low` and `high`, and which of them may be used."""
        end, starts = self._end, np.maximum(np.abs(low - self._y), np.abs(high - self._y))
        # The push of the pole is bounded only some way out, so the supermartingale begins there.
        pole, spread = max(end.dimension - 1, 0.0) / 2, 1 - np.minimum(max(end.growth, 0.0) * h, 0.5)
        base = np.maximum(starts, np.sqrt(pole * h))
        noise = windows.deviations(h * math.exp(-_MOST_LOG_TRIES), self._T) * np.sqrt(h)
        least = (base + noise + h * pole / base) / spread
        width = least + h * self._within(1.5 * least)[0] / spread
        _, minus_shift, psi_high, _, log_bound = self._within(width)
        log_tries = log_bound + self._within(starts)[3] + minus_shift * h
        usable = (width < np.minimum(1.5 * least, self.radius)) & (spread > 0.5) & (log_tries <= _MOST_LOG_TRIES)
        rules = self.rule(h, width)
        return rules._replace(shift=-minus_shift, rate=psi_high + minus_shift, log_bound=log_bound), usable

    def rule(self, h: Floats | float, width: Floats | float) -> SliceRule:
        """The rule for plain steps of the Bessel process, which are exact where there is no remainder."""
        low, high = (self._y, self._y + width) if self._inwards > 0 else (self._y - width, self._y)
        rule = SliceRule(BESSEL, h, low, high, threshold=self._y, proposal=UNTESTED)
        return rule._replace(dimension=self._end.dimension, growth=self._end.growth)

    def log_end_tries(self, rules: SliceRule, starts: Floats) -> Floats:
        """The log of the mean number of proposals for a slice from each of `starts`."""
        distance = np.minimum(np.abs(starts - self._y), self.radius)
        integral = 0.0 if self._end.remainder is None else self._end.remainder(distance)
        return rules.log_bound - integral - rules.shift * rules.h

    def _within(self, distance: Floats) -> Floats:
        """The greatest r⁺, −ψ, ψ, −R and R from the end out to `distance`."""
        return self._maxima.take(np.searchsorted(self._distances, distance), axis=1, mode="clip")
