"""Chooses the cells of starts, and for each the slice that costs least for a unit of time."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.equations.cells import subdivided
from core.equations.lamperti.table import LampertiTable
from core.samplers import prices
from core.samplers.local.windows import WindowBounds
from core.samplers.occupation import occupation
from core.samplers.tables import LoopTables, SliceRule, tables_of

_FIRST_CELLS = 96
_MOST_CELLS = 12_000
_MOST_PARTS = 24
_ROUNDS = 14
# The search for h tries seven lengths at a time, each time closer together. The first ratio sets its range.
_STEPS = np.arange(-3, 4)[:, None]
_RATIOS = (2.0**16, 16.0, 2.0)
_LAST_RATIOS = (2 ** (1 / 4), 2 ** (1 / 16))
_DEEP_RATIO = 2.0**48  # comes first where c is huge, as it is next to an end


@dataclass(frozen=True, eq=False)
class LocalPlan:
    tables: LoopTables
    seconds: float  # for one path. Infinite if some cell has no slice at all, and then the tables are of no use
    slices: float
    crowded: tuple[float, float] | None  # two thresholds, in X, that cause nearly all of the cost


@lru_cache(maxsize=32)
def plan_local(table: LampertiTable, T: float, longest: float) -> LocalPlan:
    """For paths up to T, none of whose slices need be longer than `longest`."""
    places = np.array([threshold.y for threshold in table.thresholds])
    edges = np.union1d(np.linspace(*table.span, _FIRST_CELLS + 1), places)
    ratios: tuple[float, ...] = _RATIOS
    if np.abs(table.c(table.span)).max() * math.sqrt(T) > 1e8:
        edges, ratios = np.union1d(edges, table.c.x[1:-1:16]), (_DEEP_RATIO, *_RATIOS)
    for rounds_left in range(_ROUNDS, -1, -1):
        search = _Search(table, T, longest, edges)
        h, seconds = search.best(np.full(edges.size + 1, longest / ratios[0] ** 3), ratios)
        parts = _parts(table, edges, h[1:-1], places)
        if not rounds_left or (parts.sum() < 1.1 * parts.size and parts.max() <= 2):
            break
        edges = subdivided(edges, parts)
    h, seconds = search.best(h, _LAST_RATIOS)

    at_edges = occupation(table, T, edges) * T
    times = np.convolve(at_edges, [0.5, 0.5])
    spent = np.where(np.isinf(seconds), np.inf, 0.0)
    np.multiply(seconds, times, out=spent, where=np.isfinite(seconds))
    tables = tables_of(table.integral, edges, search.bounds.rules(h)[0], table.span)
    return LocalPlan(tables, float(spent.sum()), float(times @ (1 / h)), _crowded(table, search.middles, spent, T))


class _Search:
    def __init__(self, table: LampertiTable, T: float, longest: float, edges: Floats) -> None:
        self.bounds, self._longest = WindowBounds(table, T, edges), longest
        self.middles = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])
        self._c, self._slope = table.c(self.middles), table.c(self.middles, 1)

    def best(self, h: Floats, ratios: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Near h, the length for each cell with the fewest seconds for a unit of time, and those seconds."""
        cells = np.arange(h.size)
        for ratio in ratios:
            lengths = np.minimum(h * ratio**_STEPS, self._longest)
            rules, usable = self.bounds.rules(lengths)
            with np.errstate(all="ignore"):  # a rule that is not usable may have no meaning
                seconds = np.where(usable, self._slice_seconds(rules) / lengths, np.inf)
            choice = seconds.argmin(axis=0)
            h = lengths[choice, cells]
        return h, seconds[choice, cells]

    def _slice_seconds(self, rules: SliceRule) -> Floats:
        """From the middle of each cell. The count of endpoint tries is exact there, and the others are rough."""
        h, offset = rules.h, self.middles - rules.threshold
        variance = h / (1 - rules.lip * h)
        jump_tilt = -np.copysign(rules.jump, offset)
        log_second = np.where(rules.jump > 0, jump_tilt * (offset + variance * (self._c + jump_tilt / 2)), -40.0)
        log_waste = self._c**2 * variance / 2 - rules.shift * h
        log_tries = log_waste + rules.log_cap + np.log(variance / h) / 2 + np.logaddexp(0.0, log_second)
        log_tries = np.clip(log_tries, 0.0, prices.LOG_HOPELESS)
        log_proposals = np.minimum(np.clip(log_waste + self._slope * h / 2, 0.0, rules.rate * h), log_tries)
        points = prices.points_per_slice(rules.rate * h, log_proposals)
        near = prices.share_near(offset, h) * ((rules.beta != 0) | (rules.kappa != 0))
        # v is small by a threshold that repels, and its cap is large by one that attracts.
        repulsion = np.maximum(rules.kappa, 0.0) ** 2 * h * np.exp(-(offset**2) / h)
        tries_per_point = (1 + np.abs(rules.beta)) * np.exp(np.minimum(rules.log_cap, 20.0)) + repulsion
        tries = np.exp(log_tries)
        seconds = prices.slice_seconds(
            tries, np.exp(log_proposals), points * tries_per_point, points, near, rules.kappa
        )
        return seconds + prices.KERNEL * tries * (rules.jump > 0)


def _parts(table: LampertiTable, edges: Floats, h: Floats, thresholds: Floats) -> np.ndarray:
    """A cell should be small beside its window, the more so where a threshold limits that window."""
    middles, root = (edges[1:] + edges[:-1]) / 2, np.sqrt(h)
    distance = np.abs(middles - thresholds[:, None]).min(axis=0, initial=np.inf)
    wanted = np.diff(edges) / np.clip(distance / 16, 0.2 * root, 0.4 * root)
    wanted[(middles < table.span[0]) | (middles > table.span[1])] = 1.0
    extra = np.where(wanted > 1.5, np.minimum(np.ceil(wanted), _MOST_PARTS) - 1, 0.0)
    room = max(_MOST_CELLS - edges.size, 0)
    return 1 + (extra * min(room / max(extra.sum(), 1.0), 1.0)).astype(np.intp)


def _crowded(table: LampertiTable, middles: Floats, spent: Floats, T: float) -> tuple[float, float] | None:
    if len(table.thresholds) < 2:
        return None
    places = np.array([threshold.y for threshold in table.thresholds])
    # Slices shorten with the distance to the second nearest threshold.
    worst = middles[np.argmax(spent / np.gradient(middles))]
    first = int(np.maximum(np.abs(places[:-1] - worst), np.abs(places[1:] - worst)).argmin())
    gap = places[first + 1] - places[first]
    is_cause = gap < 0.01 * math.sqrt(T) and abs(worst - places[first]) < 30 * gap + 1e-12 * abs(worst)
    return (table.thresholds[first].place, table.thresholds[first + 1].place) if is_cause else None
