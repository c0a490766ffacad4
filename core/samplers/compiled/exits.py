"""The first exit of a Brownian bridge from a window. The series come from the method of images."""

import math

from core.samplers.compiled.draws import StreamState, normal, uniform
from core.samplers.compiled.jit import inlined

_NEGLIGIBLE = 45.0  # a term below exp(−this) is lost in the rounding of its series


@inlined
def first_exit(start: float, end: float, t: float, low: float, high: float, rng: StreamState) -> tuple[float, float]:
    """Draw when and where a bridge over a time t first leaves (low, high). The time is ∞ if it stays."""
    from_low = max((start - low) * (end - low), 0.0) * (2 / t)
    from_high = max((high - start) * (high - end), 0.0) * (2 / t)
    level, nearer, farther = uniform(rng), min(from_low, from_high), max(from_low, from_high)
    if level * _under_exp(nearer) > 2:  # this settles most gaps
        return math.inf, end

    # The chance of leaving lies between the greater of the chances of meeting each edge and their sum.
    likelier = math.exp(-nearer) if nearer > 0 else 1.0
    other = math.exp(-farther) if farther < _NEGLIGIBLE + nearer else 0.0
    either = likelier + other
    if level >= likelier and (level >= either or level >= either - meets_both(start - low, end - low, t, high - low)):
        return math.inf, end

    while True:  # at least half of these tries are kept
        edge = low if (other == 0 or uniform(rng) * either < likelier) == (from_low <= from_high) else high
        distance, width = abs(edge - start), high - low
        time, level = _meeting_time(distance, abs(edge - end), t, rng), uniform(rng)
        # The nearest image alone overstates the chance that the other edge came first.
        if level * distance * _under_exp(2 * width * (width - distance) / time) > 2 * width - distance:
            return time, edge
        if 1 - level <= meets_first(distance, time, width):
            return time, edge


@inlined
def meets_both(start: float, end: float, t: float, width: float) -> float:
    """The chance that a bridge between two points of (0, width) meets both edges."""
    chance, image, rate = 0.0, width, -2 / t
    while rate * image * (image - abs(end - start)) > -_NEGLIGIBLE:
        chance += math.exp(rate * image * (image + end - start)) + math.exp(rate * image * (image + start - end))
        chance -= math.exp(rate * (image + start) * (image + end))
        image += width
        chance -= math.exp(rate * (image - start) * (image - end))
    return chance


@inlined
def meets_first(distance: float, time: float, width: float) -> float:
    """The chance that a path which first meets an edge at `time`, from this distance, has not met the other."""
    chance, image, rate = 1.0, width, -2 / time
    while rate * image * (image - distance) > -_NEGLIGIBLE:
        ratio = 2 * image / distance
        chance += (1 + ratio) * math.exp(rate * image * (image + distance))
        chance += (1 - ratio) * math.exp(rate * image * (image - distance))
        image += width
    return chance


@inlined
def _under_exp(q: float) -> float:
    """A quick bound under exp(q), for q ≥ 0."""
    root = 1 + q * (1 / 4 + q * (1 / 32))
    return (root * root) ** 2


@inlined
def _meeting_time(before: float, after: float, t: float, rng: StreamState) -> float:
    """Draw when a bridge first meets a level, given that it does, from its two ends' distances to that level.

    time/(t − time) is inverse Gaussian. This form of Michael, Schucany and Haas's draw holds at `after` = 0 too.
    """
    size, product = abs(normal(rng)), before * after / t
    square = ((math.sqrt(size * size + 4 * product) + size) / 2) ** 2
    if uniform(rng) * (square + product) > square:
        return t / (1 + after * after / (t * square))
    return t / (1 + t * square / (before * before))
