"""The window of a slice, and the bounds that hold on it.

If c ≤ M from the start x up to x + w, and M ≥ 0, a path gets to x + w before h with probability at most
2·exp(−(w − Mh)²/(2h)): take cosh(λ(y − x)) above x as a supermartingale. A skew on the way can double that. So a
window with one threshold and w = Mh + z√h on each side is left with probability at most 6·exp(−z²/2).
"""

import numpy as np

from core.arrays import Floats, Indices, Mask
from core.equations.lamperti.table import LampertiTable
from core.samplers.kernel import Kernel
from core.samplers.tables import SliceRule

RISK = 5e-13  # of all of a path's windows together. Each slice has its share h/T of it
_MOST_LIP_H = 0.5


def deviations(h: Floats, T: float) -> Floats:
    return np.sqrt(2 * np.log(6 * T / RISK / h))


class _Maxima:
    """The greatest of any run of neighbouring values, from two overlapping runs whose length is a power of two."""

    def __init__(self, values: Floats) -> None:
        self._size, levels = len(values), [values]
        for level in range(self._size.bit_length() - 1):
            levels.append(np.maximum(levels[-1], np.roll(levels[-1], -(2**level), axis=0)))
        self._levels = np.concatenate(levels)

    def __call__(self, first: Indices, last: Indices) -> Floats:
        level = np.frexp(last - first + 1)[1].astype(np.intp) - 1
        row = level * self._size
        return np.maximum(self._levels.take(row + first, 0), self._levels.take(row + last + 1 - (1 << level), 0))


class WindowBounds:
    """Bounds on the cells between `edges`, which have the thresholds among them. The outer two cells are endless."""

    def __init__(self, table: LampertiTable, T: float, edges: Floats) -> None:
        self._T, self._edges = T, edges
        self._low, self._high = np.append(-np.inf, edges), np.append(edges, np.inf)
        width = edges[-1] - edges[0]
        cell = table.ranges(np.concatenate([[edges[0] - width], edges, [edges[-1] + width]]))
        self._push_up, self._push_down = _Maxima(np.maximum(cell.c_high, 0.0)), _Maxima(np.maximum(-cell.c_low, 0.0))
        self._extremes = _Maxima(np.column_stack([np.maximum(cell.slope_high, 0.0), -cell.phi_low, cell.phi_high]))
        # Where c is frozen, c′ = 0 and φ = c²/2.
        least, most = np.maximum(np.maximum(cell.c_low, -cell.c_high), 0.0), np.maximum(-cell.c_low, cell.c_high)
        self._frozen = np.column_stack([0 * least, -(least**2) / 2, most**2 / 2])
        known = [(each.y, each.beta, each.kappa, max(each.c_right - each.c_left, 0.0)) for each in table.thresholds]
        self._thresholds = np.array([*known, (0.0, 0.0, 0.0, 0.0)]).T

    def rules(self, h: Floats) -> tuple[SliceRule, Mask]:
        """For slices of length h, with a column for each cell of starts. Also which of them may be used."""
        noise = deviations(h, self._T) * np.sqrt(h)
        above, fits_above = self._width(h, noise, upwards=True)
        below, fits_below = self._width(h, noise, upwards=False)
        low, high = self._low - below, self._high + above
        first, last = self._cell_of(low), self._cell_of(high)
        frozen = np.maximum(self._frozen.take(first, 0), self._frozen.take(last, 0))
        lip, minus_shift, phi_high = np.moveaxis(np.maximum(self._extremes(first, last), frozen), -1, 0)

        places = self._thresholds[0, :-1]
        before, through = np.searchsorted(places, low, side="left"), np.searchsorted(places, high, side="right")
        threshold, beta, kappa, jump = self._thresholds.take(np.where(through > before, before, places.size), 1)
        distance = np.maximum(np.maximum(self._low - threshold, threshold - self._high), 0.0)
        log_cap = Kernel(beta, kappa).log_cap(h, distance) * (1 + 1e-13) if places.size else 0 * h
        rate = phi_high + minus_shift
        rules = SliceRule(h, low, high, -minus_shift, rate, threshold, beta, kappa, 1.0, lip, jump, log_cap, log_cap)
        return rules, fits_above & fits_below & (through - before <= 1) & (lip * h < _MOST_LIP_H)

    def _width(self, h: Floats, noise: Floats, upwards: bool) -> tuple[Floats, Mask]:
        """w and M depend on each other. Take M over a generous guess at w, and see that the guess was enough."""
        own = np.arange(self._low.size)

        def push_within(width: Floats) -> Floats:
            if upwards:
                return self._push_up(own, self._cell_of(self._high + width))
            return self._push_down(self._cell_of(self._low - width), own)

        guess = noise + 2.2 * h * push_within(noise)
        width = noise + h * push_within(guess)
        return width, width <= guess

    def _cell_of(self, y: Floats) -> Indices:
        return np.searchsorted(self._edges, y, side="right")
