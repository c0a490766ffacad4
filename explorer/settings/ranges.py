"""The range of a slider that has to suit prices near 100 as well as rates near 0.03."""

import math
from typing import NamedTuple


class SliderRange(NamedTuple):
    start: float
    end: float
    step: float

    def value_at(self, position: float) -> float:
        """Without the rounding error that the browser's sum of steps has."""
        return round(position, 3 - math.floor(math.log10(self.step))) + 0.0


USUAL = SliderRange(-5.0, 5.0, 0.1)
_SMALLEST, _LARGEST = 1e-300, 1e300


def range_around(value: float) -> SliderRange:
    """Up to a round number of at least twice the value. It keeps off 0, where a price or a volatility would fail."""
    size = abs(value)
    if size < _SMALLEST or 1 <= size <= USUAL.end:
        return USUAL
    size = min(size, _LARGEST)
    power = math.floor(math.log10(size))
    end, step = next(
        (end, float(f"{step}e{power}"))
        for leading, step in ((2, 0.01), (5, 0.05), (10, 0.1), (20, 0.1))
        if (end := float(f"{leading}e{power}")) >= 2 * size
    )
    return SliderRange(step, end, step) if value > 0 else SliderRange(-end, -step, step)
