"""Chooses the cells of starts, and for each the kind and length of slice that costs least for a unit of time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from scipy.interpolate import PPoly

from core.arrays import Floats, Indices, Mask
from core.equations import subdivided
from core.equations.lamperti.table import LampertiTable
from core.samplers import prices
from core.samplers.local import cost
from core.samplers.local.bessel_windows import BesselBounds
from core.samplers.local.windows import MOST_BEND, MOST_SQUARED_WIDTHS, WindowBounds, barriers
from core.samplers.occupation import occupation
from core.samplers.tables import GAUSSIAN, STOPPING, UNTESTED, LoopTables, SliceRule, tables_of

_FIRST_CELLS = 96
_MOST_CELLS = 12_000
_MOST_PARTS = 24
_ROUNDS = 14
# The search for h tries seven lengths at a time, each time closer together. The first ratio sets its range.
_STEPS = np.arange(-3, 4)[:, None]
_RATIOS = (2.0**16, 16.0, 2.0)
_LAST_RATIOS = (2 ** (1 / 4), 2 ** (1 / 16))
_DEEP_RATIO = 2.0**48  # comes first where c is huge, as it is next to an end
_HALF_WIDTH = 2.0  # of a stopping window while the cells are chosen, in √h
_LAST_HALF_WIDTHS = (1.0, 1.4, 2.0, 2.8, 4.0)
_BESIDE = 0.6  # how far from a threshold slices are always wide, in √h
_MOST_DECAY = 100.0  # |growth|·h in a Bessel step that can absorb, whose chance of survival would else underflow

# From lengths of slices, a column for each cell, to their rules and their seconds for a unit of time.
_Pricing = Callable[[Floats], tuple[SliceRule, Floats]]


@dataclass(frozen=True, eq=False)
class LocalPlan:
    """The loop's tables for local slices, and what a path will cost."""

    tables: LoopTables
    seconds: float  # infinite if some cell has no slice at all, and then the tables are of no use
    crowded: tuple[float, float] | None = None  # two thresholds or walls, in X, that cause nearly all of the cost


@lru_cache(maxsize=32)
def plan_local(table: LampertiTable, T: float, longest: float) -> LocalPlan:
    """Plan for paths up to T, none of whose slices need be longer than `longest`."""
    ends = [
        BesselBounds(boundary, inwards, T, abs(far - boundary.y))
        for boundary, inwards, far in zip(table.boundaries, (1, -1), table.span[::-1], strict=True)
        if boundary and boundary.bessel
    ]
    if single := _single_slice(table, ends, T, longest):
        return single

    fixed = barriers(table)
    edges = np.linspace(*table.span, _FIRST_CELLS + 1)
    edges = np.union1d(edges[np.abs(edges - fixed[:, None]).min(axis=0) > (edges[1] - edges[0]) / 4], fixed)
    ratios: tuple[float, ...] = _RATIOS
    if np.abs(table.c(table.span)).max() * math.sqrt(T) > 1e8:
        edges, ratios = np.union1d(edges, np.clip(table.c.x[1:-1:16], *table.span)), (_DEEP_RATIO, *_RATIOS)
    # No path starts beyond a boundary, so the outer cell there is left out.
    is_shut = [bool(boundary and boundary.is_reached) for boundary in table.boundaries]
    for rounds_left in range(_ROUNDS, -1, -1):
        cells = WindowBounds(table, T, edges)
        pricings = [partial(_wide, cells), *(partial(_bessel, cells, end) for end in ends), partial(_stopping, cells)]
        guess = np.full(edges.size + 1, longest / ratios[0] ** 3)
        lengths, seconds = np.stack([_search(pricing, guess, ratios, longest) for pricing in pricings], axis=1)
        parts = _parts(edges, np.choose(seconds.argmin(axis=0), lengths)[1:-1], cells.to_threshold[1:-1])
        if not rounds_left or (parts.sum() < 1.1 * parts.size and parts.max() <= 2):
            break
        edges = subdivided(edges, parts)

    finer: list[tuple[_Pricing, Floats, tuple[float, ...]]]
    finer = [(pricing, h, _LAST_RATIOS) for pricing, h in zip(pricings[:-1], lengths, strict=False)]
    finer += [(partial(_stopping, cells, half_width=width), lengths[-1], (2**0.4,)) for width in _LAST_HALF_WIDTHS]
    candidates = [pricing(_search(pricing, h, steps, longest)[0]) for pricing, h, steps in finer]
    # Just beside a threshold, a stopping slice mostly leads straight back to it, and only a wide one gets past.
    wide, wide_seconds = candidates[0]
    is_beside = (cells.to_threshold < _BESIDE * np.sqrt(wide.h)) & np.isfinite(wide_seconds)
    for _, seconds in candidates[-len(_LAST_HALF_WIDTHS) :]:
        seconds[is_beside] = np.inf
    rules, seconds = _cheapest(candidates)

    kept = slice(int(is_shut[0]), edges.size + 1 - is_shut[1])
    times = np.convolve(occupation(table, T, edges) * T, [0.5, 0.5])
    times[1] += times[0] * is_shut[0]
    times[-2] += times[-1] * is_shut[1]
    spent = np.where(np.isinf(seconds), np.inf, 0.0)
    np.multiply(seconds, times, out=spent, where=np.isfinite(seconds))
    tables = tables_of(table, edges[kept][: kept.stop - kept.start - 1], SliceRule(*rules[:, kept]))
    return LocalPlan(tables, float(spent[kept].sum()), _crowded(table, cells.middles[kept], spent[kept], T))


def _single_slice(table: LampertiTable, ends: list[BesselBounds], T: float, longest: float) -> LocalPlan | None:
    """Plan one exact slice for any length of time, if the equation is simple enough to have one."""
    if table.line:
        rule = SliceRule(GAUSSIAN, longest, proposal=UNTESTED, growth=table.line[1])
        return LocalPlan(tables_of(_with_line(table, *table.line), np.empty(0), rule), prices.GAUSSIAN_STEP)
    present = [boundary for boundary in table.boundaries if boundary]
    if table.thresholds or not present:
        return None
    if not ends and all(wall.kind == "absorbing" for wall in present):
        c = table.ranges(np.array(table.span))
        if (c.c_high - c.c_low)[0] * math.sqrt(T) > MOST_BEND:
            return None
        low, high = (wall.y if wall else far for wall, far in zip(table.boundaries, (-math.inf, math.inf), strict=True))
        drift = float(table.c(table.start))
        rule = SliceRule(STOPPING, min(longest, MOST_SQUARED_WIDTHS * (high - low) ** 2), low, high, proposal=UNTESTED)
        return LocalPlan(tables_of(_with_line(table, drift, 0.0), np.empty(0), rule), prices.EXIT)
    if len(present) != 1 or not (bessel := present[0].bessel):
        return None
    if bessel.remainder is not None or bessel.radius < np.abs(np.subtract(table.span, present[0].y)).max():
        return None
    decays = abs(bessel.growth) * longest / _MOST_DECAY if present[0].kind == "absorbing" else 0.0
    rule = ends[0].rule(longest / max(decays, 1.0), math.inf)
    return LocalPlan(tables_of(table, np.empty(0), rule), prices.BESSEL_STEP)


def _with_line(table: LampertiTable, intercept: float, slope: float) -> LampertiTable:
    powers = np.zeros((len(table.integral.c), 1))
    powers[-3:-1, 0] = slope / 2, intercept + slope * table.start
    return replace(table, integral=PPoly.construct_fast(powers, table.start + np.array([0.0, np.ptp(table.span)])))


def _wide(cells: WindowBounds, h: Floats) -> tuple[SliceRule, Floats]:
    rules, usable = cells.wide(h)
    return rules, _if(usable, lambda: cost.wide_seconds(rules, cells))


def _stopping(cells: WindowBounds, h: Floats, half_width: float = _HALF_WIDTH) -> tuple[SliceRule, Floats]:
    rules, usable = cells.stopping(h, half_width)
    return rules, _if(usable, lambda: cost.stopping_seconds(rules, cells))


def _bessel(cells: WindowBounds, end: BesselBounds, h: Floats) -> tuple[SliceRule, Floats]:
    rules, usable = end.rules(h, cells.low, cells.high)
    return rules, _if(usable, lambda: cost.bessel_seconds(rules, end.log_end_tries(rules, cells.middles)))


def _if(usable: Mask, seconds: Callable[[], Floats]) -> Floats:
    with np.errstate(all="ignore"):  # a rule that is not usable may have no meaning
        return np.where(usable, np.fmin(seconds(), np.inf), np.inf)


def _search(pricing: _Pricing, h: Floats, ratios: tuple[float, ...], longest: float) -> tuple[Floats, Floats]:
    """Find near h the length for each cell with the fewest seconds for a unit of time, and those seconds."""
    cells = np.arange(h.size)
    for ratio in ratios:
        lengths = np.minimum(h * ratio**_STEPS, longest)
        seconds = pricing(lengths)[1]
        choice = seconds.argmin(axis=0)
        h = lengths[choice, cells]
    return h, seconds[choice, cells]


def _cheapest(candidates: list[tuple[SliceRule, Floats]]) -> tuple[Floats, Floats]:
    """Take each cell's cheapest rule, as a column of its fields, and its seconds."""
    seconds = np.array([each for _, each in candidates])
    fields = np.array([np.broadcast_arrays(*rules) for rules, _ in candidates], dtype=np.float64)
    return fields[seconds.argmin(axis=0), :, np.arange(seconds.shape[1])].T, seconds.min(axis=0)


def _parts(edges: Floats, h: Floats, to_threshold: Floats) -> Indices:
    """Tell into how many parts to split each cell: it should be small beside its window, more so near a threshold."""
    wanted = np.diff(edges) / np.clip(to_threshold / 16, 0.2 * np.sqrt(h), 0.4 * np.sqrt(h))
    extra = np.where(wanted > 1.5, np.minimum(np.ceil(wanted), _MOST_PARTS) - 1, 0.0)
    room = max(_MOST_CELLS - edges.size, 0)
    return 1 + (extra * min(room / max(extra.sum(), 1.0), 1.0)).astype(np.intp)


def _crowded(table: LampertiTable, middles: Floats, spent: Floats, T: float) -> tuple[float, float] | None:
    """Find the two neighbouring thresholds or boundaries whose closeness causes the cost, if any do."""
    walls = [boundary for boundary in table.boundaries if boundary and boundary.is_reached]
    marks = sorted([(at.y, at.place) for at in table.thresholds] + [(wall.y, wall.place) for wall in walls])
    if len(marks) < 2:
        return None
    places = np.array([y for y, _ in marks])
    # Slices shorten with the distance to the second nearest threshold.
    worst = middles[np.argmax(spent / np.gradient(middles))]
    first = int(np.maximum(np.abs(places[:-1] - worst), np.abs(places[1:] - worst)).argmin())
    gap = places[first + 1] - places[first]
    is_cause = gap < 0.01 * math.sqrt(T) and abs(worst - places[first]) < 30 * gap + 1e-12 * abs(worst)
    return (marks[first][1], marks[first + 1][1]) if is_cause else None
