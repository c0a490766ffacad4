"""The steps of a slice beside an end where σ vanishes.

At a distance d from the end, c = (dimension − 1)/(2d) + growth·d + r(d). Without the remainder r this is a
rescaled Bessel process, whose steps are noncentral χ². Girsanov's weight for r is exp(R − ∫ψ dt), with R = ∫r.
"""

import math

from core.errors import BoundError
from core.samplers.compiled.draws import StreamState, exponential, normal, standard_gamma
from core.samplers.compiled.jit import inlined
from core.samplers.compiled.lookup import remainder
from core.samplers.tables import LoopTables, SliceRule

_NEAREST = 1e-150  # r/d has a limit at the end, and this distance stands for it


@inlined
def grown(growth: float, t: float) -> float:
    """The integral of exp(growth·s) over s from 0 to t."""
    return math.expm1(growth * t) / growth if growth else t


@inlined
def step(tables: LoopTables, rule: SliceRule, y: float, t: float, rng: StreamState) -> tuple[float, float]:
    """Draw the Bessel process a time t on from y, and when it was absorbed in that time, or else ∞."""
    end, distance, absorbs = rule.threshold, abs(y - rule.threshold), _absorbs(tables, rule)
    if absorbs and distance == 0:
        return end, math.inf
    variance = grown(2 * rule.growth, t)
    # Squares are in units of the variance. The noncentrality is spent on a way to the end, if it is enough for one.
    noncentrality = distance * distance * math.exp(2 * rule.growth * t) / variance
    spent = 2 * (_gamma(1 - rule.dimension / 2, rng) if absorbs else exponential(rng))
    square = 0.0 if absorbs else 2 * _gamma(rule.dimension / 2, rng)
    if spent <= noncentrality:
        square += (normal(rng) + math.sqrt(noncentrality - spent)) ** 2 + normal(rng) ** 2
    elif absorbs:
        bessel_time = distance * distance / spent
        return end, -math.log1p(-2 * rule.growth * bessel_time) / (2 * rule.growth) if rule.growth else bessel_time
    distance = math.sqrt(variance * square)
    return end + distance if rule.low == end else end - distance, math.inf


@inlined
def psi(tables: LoopTables, rule: SliceRule, y: float) -> tuple[float, float]:
    """ψ at y, which takes the place of φ and is 0 once the path is absorbed, and the size of its terms."""
    if y == rule.threshold and _absorbs(tables, rule):
        return 0.0, 0.0
    distance = _distance(rule, y)
    _, r, slope = remainder(tables, distance, rule.low == rule.threshold)
    pull = r * ((rule.dimension - 1) / (2 * distance) + rule.growth * distance)
    return (r * r + slope) / 2 + pull, abs(slope) + abs(pull)


@inlined
def keeps_end(tables: LoopTables, rule: SliceRule, y: float, rng: StreamState) -> bool:
    """Accept the end of the slice with probability exp(R − sup R)."""
    log_chance = remainder(tables, _distance(rule, y), rule.low == rule.threshold)[0] - rule.log_bound
    if not log_chance <= 1e-8:
        raise BoundError("A Bessel slice met an acceptance probability above 1, so these samples would be biased.")
    return log_chance >= 0 or log_chance > -exponential(rng)


@inlined
def _gamma(shape: float, rng: StreamState) -> float:
    """A small shape is drawn as Gamma(shape + 1)·U^(1/shape), which is quicker than NumPy's way."""
    if 0 < shape < 1:
        return standard_gamma(shape + 1, rng) * math.exp(-exponential(rng) / shape)
    return standard_gamma(shape, rng)


@inlined
def _absorbs(tables: LoopTables, rule: SliceRule) -> bool:
    return rule.threshold == tables.absorbing[0] or rule.threshold == tables.absorbing[1]


@inlined
def _distance(rule: SliceRule, y: float) -> float:
    """The distance from the end, with r frozen beyond the window."""
    return max(min(abs(y - rule.threshold), rule.high - rule.low), _NEAREST)
