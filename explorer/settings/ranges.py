"""The range of a slider that has to suit prices near 100 as well as rates near 0.03, in any units."""

import math
from typing import NamedTuple, Self

_SMALLEST, _LARGEST = 1e-300, 1e300
_FEWEST_STEPS = 20


class SliderRange(NamedTuple):
    start: float
    end: float
    step: float

    def value_at(self, position: float) -> float:
        """Return the value at a position, without the rounding error that the browser's sum of steps has."""
        return round(position, 3 - math.floor(math.log10(self.step))) + 0.0

    def holds(self, value: float) -> bool:
        """Tell whether the value is within the range, and is not lost between 0 and the first step."""
        return self.start <= value <= self.end and not 0 < abs(value) < self.step

    def cut_to(self, low: float, high: float, closed: tuple[bool, bool] = (True, True)) -> Self:
        """Return the part between `low` and `high`, in finer steps if few are left. An open end is left out."""
        closed = (closed[0] or low < self.start, closed[1] or high > self.end)
        low, high, step = max(low, self.start), min(high, self.end), self.step
        if not low < high:
            return self
        if high - low < _FEWEST_STEPS * step:
            step = round_up((high - low) / 100)
        first, last = round(low / step, 6), round(high / step, 6)
        first = math.ceil(first) if closed[0] else math.floor(first) + 1
        last = math.floor(last) if closed[1] else math.ceil(last) - 1
        finer = self._replace(step=step)
        return finer._replace(start=finer.value_at(first * step), end=finer.value_at(last * step))


USUAL = SliderRange(-5.0, 5.0, 0.1)


def round_up(size: float) -> float:
    """Return the least of …, 1, 2, 5, 10, 20, … that is at least `size`."""
    size = min(max(size, _SMALLEST), _LARGEST)
    rounds = (float(f"{leading}e{math.floor(math.log10(size))}") for leading in (1, 2, 5, 10))
    return next(each for each in rounds if each >= size * (1 - 1e-9))


def range_around(value: float) -> SliderRange:
    """Return the usual range for a value of ordinary size, and otherwise one that keeps the value's sign."""
    return USUAL if 1 <= abs(value) <= USUAL.end else range_of_one_sign(value)


def range_of_one_sign(value: float) -> SliderRange:
    """Return a range up to at least twice the value. It keeps off 0, where a price or a volatility would fail."""
    if abs(value) < _SMALLEST:
        return USUAL
    end = round_up(2 * abs(value))
    step = round_up(end / 200) if f"{end:e}"[0] == "2" else round_up(end / 100)
    return SliderRange(step, end, step) if value > 0 else SliderRange(-end, -step, step)


def range_for_spread(usual: SliderRange, value: float, spread: float) -> SliderRange:
    """Return `usual` if it suits a law whose width is `spread`, and otherwise a range of a few such widths."""
    if usual.step <= spread / 2 and spread <= 4 * (usual.end - usual.start):
        return usual
    reach = round_up(2 * spread)
    return SliderRange(-math.inf, math.inf, round_up(reach / 50)).cut_to(value - reach, value + reach)


def range_beyond(start: float, side: int, distance: float, from_start: bool) -> SliderRange:
    """Return a wall's range, from the paths' start to well beyond `distance` on one side, −1 or 1."""
    reach = round_up(2 * distance)
    low, high = sorted((start, start + side * reach))
    closed = (from_start or side < 0, from_start or side > 0)
    return SliderRange(-math.inf, math.inf, round_up(reach / 100)).cut_to(low, high, closed)
