"""The window of a slice, and the bounds that hold on it.

A stopping slice may have any window with no threshold inside. A wide window must be all but impossible to leave.
If c ≤ M from the start x up to x + w, and M ≥ 0, a path gets to x + w before h with probability at most
2·exp(−(w − Mh)²/(2h)): take cosh(λ(y − x)) above x as a supermartingale. A skew on the way can double that. So a
window with one threshold and w = Mh + z√h on each side is left with probability at most 6·exp(−z²/2).

A reflecting wall is a threshold of the equation mirrored in it. The slice draws that one, and the loop folds it back.
"""

import numpy as np

from core.arrays import Floats, Indices, Mask
from core.equations.lamperti.table import LampertiTable, LampertiThreshold
from core.samplers.kernel import Kernel
from core.samplers.tables import DRIFTING, GAUSSIAN, STOPPING, UNTESTED, WIDE, SliceRule

RISK = 5e-13  # how far all of a path's windows together can move the law
_LEAVING_RISK = 4e-13  # the part of it for leaving a window. Each slice has its share h/T
MOST_BEND = 2 * (RISK - _LEAVING_RISK)  # |c − line|·√T where c is taken for a line, which moves the law by half that
_MOST_LIP_H = 0.5
MOST_SQUARED_WIDTHS = 64  # h/W² in a stopping slice. No path stays so long, and the series of its exit stay short


def deviations(h: Floats, T: float) -> Floats:
    """The z for which a wide window keeps to its share of the risk."""
    return np.sqrt(2 * np.log(6 * T / _LEAVING_RISK / h))


def barriers(table: LampertiTable) -> Floats:
    """The sorted places that no stopping slice may pass: the thresholds and the ends of the table."""
    return np.unique(np.clip([*table.span, *_limits(table), *(each.y for each in table.thresholds)], *table.span))


def _limits(table: LampertiTable) -> tuple[float, float]:
    """Where a window must end: at an absorbing wall, and short of a singular end, which only Bessel slices meet."""
    limits = [-np.inf, np.inf]
    for side, (boundary, inwards) in enumerate(zip(table.boundaries, (1, -1), strict=True)):
        if boundary and boundary.is_reached and (boundary.bessel or boundary.kind == "absorbing"):
            limits[side] = boundary.y + inwards * (boundary.bessel.inner if boundary.bessel else 0.0)
    return limits[0], limits[1]


def _untested_where(is_exact: Mask, rules: SliceRule) -> SliceRule:
    """Spare the endpoint's test and the Poisson points where the proposal is the slice's own law."""
    shift, rate, lip = np.where(is_exact, 0.0, [rules.shift, rules.rate, rules.lip])
    return rules._replace(proposal=np.where(is_exact, UNTESTED, DRIFTING), shift=shift, rate=rate, lip=lip)


class _RangeMaxima:
    """The greatest of any run of neighbouring values, from two overlapping runs whose length is a power of two."""

    def __init__(self, values: Floats) -> None:
        self._size, levels = len(values), [values]
        for level in range(self._size.bit_length() - 1):
            levels.append(levels[-1].copy())
            np.maximum(levels[-2][: -(2**level)], levels[-2][2**level :], out=levels[-1][: -(2**level)])
        self._levels = np.concatenate(levels)

    def __call__(self, first: Indices, last: Indices) -> Floats:
        level = np.frexp(last - first + 1)[1].astype(np.intp) - 1
        row = level * self._size
        return np.maximum(self._levels.take(row + first, 0), self._levels.take(row + last + 1 - (1 << level), 0))


class WindowBounds:
    """Bounds on the drift over runs of cells, and the rules for slices that follow from them.

    `edges` include the barriers, and the outer two cells are endless. The rules have a column for each cell of starts.
    """

    def __init__(self, table: LampertiTable, T: float, edges: Floats) -> None:
        self._T, self._edges, self._limits = T, edges, _limits(table)
        self.low, self.high = np.append(-np.inf, edges), np.append(edges, np.inf)
        self.middles = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])
        self.c, self.slope = table.c(self.middles), table.c(self.middles, 1)
        self._growth = np.pad(self.slope[1:-1], 1)  # c is frozen in the outer cells
        width = edges[-1] - edges[0]
        cell = table.ranges(np.concatenate([[edges[0] - width], edges, [edges[-1] + width]]))
        self._push_up = _RangeMaxima(np.maximum(cell.c_high, 0.0))
        self._push_down = _RangeMaxima(np.maximum(-cell.c_low, 0.0))
        self._extremes = _RangeMaxima(np.column_stack([np.maximum(cell.slope_high, 0.0), -cell.phi_low, cell.phi_high]))
        self._slopes = _RangeMaxima(np.column_stack([cell.slope_high, -cell.slope_low]))
        # Where c is frozen, c′ = 0 and φ = c²/2.
        least, most = np.maximum(np.maximum(cell.c_low, -cell.c_high), 0.0), np.maximum(-cell.c_low, cell.c_high)
        self._frozen = np.column_stack([0 * least, -(least**2) / 2, most**2 / 2])

        self._mirrors, thresholds = [-np.inf, np.inf], list(table.thresholds)
        for side, (wall, inwards) in enumerate(zip(table.boundaries, (1, -1), strict=True)):
            if wall and wall.kind == "reflecting" and not wall.bessel:
                self._mirrors[side], push = wall.y, inwards * float(table.c(wall.y))
                thresholds.insert(side * len(thresholds), LampertiThreshold(wall.place, wall.y, 0.0, -push, push))
        known = [(each.y, each.beta, each.kappa, max(each.c_right - each.c_left, 0.0)) for each in thresholds]
        self._thresholds = np.array([*known, (0.0, 0.0, 0.0, 0.0)]).T
        self.to_threshold = np.abs(self.middles - self._thresholds[0, :-1, None]).min(axis=0, initial=np.inf)

        # A stopping window ends a hair inside its last cell, so that c is frozen at its value on the inner side.
        hair = np.maximum(np.spacing(np.abs(edges)), 1e-100) * ~np.isin(edges, self._limits)
        self._stops = np.append(edges[0], edges + hair), np.append(edges - hair, edges[-1])
        self._frozen_at_stops = [table.c(stops) ** 2 / 2 for stops in self._stops]
        fences = np.concatenate([[0], self._cell_of(barriers(table)), [edges.size + 1]])
        fence = np.searchsorted(fences, np.arange(edges.size + 1), side="right")
        self._furthest = fences[fence - 1], fences[fence] - 1
        self._walls = [each.y if each and each.kind == "absorbing" else np.nan for each in table.boundaries]

    def wide(self, h: Floats) -> tuple[SliceRule, Mask]:
        """The rules for slices of length h on wide windows, and which of them may be used.

        Where c is a line on the whole window, the slice is a Gaussian step with nothing to test.
        """
        noise = deviations(h, self._T) * np.sqrt(h)
        above, fits_above = self._width(h, noise, upwards=True)
        below, fits_below = self._width(h, noise, upwards=False)
        low, high = np.maximum(self.low - below, self._mirrors[0]), np.minimum(self.high + above, self._mirrors[1])
        first, last = self._cell_of(low), self._cell_of(high)
        frozen = np.maximum(self._frozen.take(first, 0), self._frozen.take(last, 0))
        lip, minus_shift, phi_high = np.moveaxis(np.maximum(self._extremes(first, last), frozen), -1, 0)

        places = self._thresholds[0, :-1]
        before, through = np.searchsorted(places, low, side="left"), np.searchsorted(places, high, side="right")
        threshold, beta, kappa, jump = self._thresholds.take(np.where(through > before, before, places.size), 1)
        distance = np.maximum(np.maximum(self.low - threshold, threshold - self.high), 0.0)
        log_cap = Kernel(beta, kappa).log_cap(h, distance) * (1 + 1e-13) if places.size else 0 * h
        # An upward jump J adds J·(|d| − distance)⁺ to C(x + d). A second Gaussian covers that, but a small J is
        # covered more cheaply by the parabola J·d²/(2·scale) + excess.
        scale = np.maximum(np.sqrt(h), 2 * distance)
        excess, log_waste = jump * (scale / 2 - distance), jump * h / scale * (1 + self.c**2 * h) / 2
        is_small = excess + log_waste < np.minimum(0.1 + np.exp(-jump * distance), 0.4)
        jump_tilt = np.where(self.low >= threshold, -jump, jump) * ~is_small
        lip, log_bound = lip + is_small * jump / scale, log_cap + is_small * excess
        extent = np.maximum(above, below) + np.pad(np.diff(self._edges), 1)
        is_line = (through == before) & self._is_negligible(self._slopes(first, last).sum(axis=-1) * extent)
        rules = SliceRule(
            np.where(is_line, GAUSSIAN, WIDE), h, low, high, -minus_shift, phi_high + minus_shift, lip=lip
        )
        rules = rules._replace(threshold=threshold, beta=beta, kappa=kappa, jump_tilt=jump_tilt, growth=self._growth)
        rules = _untested_where(is_line, rules._replace(log_bound=log_bound, log_cap=log_cap))
        return rules, fits_above & fits_below & (through - before <= 1) & self._allows(rules)

    def stopping(self, h: Floats, half_width: float) -> tuple[SliceRule, Mask]:
        """The rules for slices that stop about `half_width`·√h beyond where the drift alone would take them."""
        own, noise = np.arange(self.low.size), half_width * np.sqrt(h)
        first = self._cell_of(self.middles + np.minimum(self.c, 0.0) * h - noise)
        last = self._cell_of(self.middles + np.maximum(self.c, 0.0) * h + noise)
        first = np.maximum(np.minimum(first, own - 1), self._furthest[0])
        last = np.minimum(np.maximum(last, own + 1), self._furthest[1])
        low, high = self._stops[0].take(first), self._stops[1].take(last)
        lip, minus_shift, phi_high = np.moveaxis(self._extremes(first, last), -1, 0)
        frozen = self._frozen_at_stops[0].take(first), self._frozen_at_stops[1].take(last)
        shift = np.minimum(-minus_shift, np.minimum(*frozen))
        rules = SliceRule(STOPPING, h, low, high, shift, np.maximum(phi_high, np.maximum(*frozen)) - shift, lip=lip)
        is_constant = self._is_negligible(np.abs(self._slopes(first, last)).max(axis=-1) * (high - low))
        rules = _untested_where(is_constant, rules)
        # A start on its window's edge would never move. Only an absorbing wall may touch the cell.
        has_room = ((low < self.low) | (low == self._walls[0])) & ((high > self.high) | (high == self._walls[1]))
        return rules, has_room & self._allows(rules) & (h <= MOST_SQUARED_WIDTHS * (high - low) ** 2)

    def _is_negligible(self, bend: Floats) -> Mask:
        return bend * np.sqrt(self._T) <= MOST_BEND

    def _allows(self, rules: SliceRule) -> Mask:
        return (rules.low >= self._limits[0]) & (rules.high <= self._limits[1]) & (rules.lip * rules.h < _MOST_LIP_H)

    def _width(self, h: Floats, noise: Floats, upwards: bool) -> tuple[Floats, Mask]:
        """w and M depend on each other. Take M over a generous guess at w, and see that the guess was enough."""
        own = np.arange(self.low.size)

        def push_within(width: Floats) -> Floats:
            if upwards:
                return self._push_up(own, self._cell_of(self.high + width))
            return self._push_down(self._cell_of(self.low - width), own)

        guess = noise + 2.2 * h * push_within(noise)
        width = noise + h * push_within(guess)
        return width, width <= guess

    def _cell_of(self, y: Floats) -> Indices:
        return np.searchsorted(self._edges, y, side="right")
