"""The vertical axis of a histogram: its scale, and limits that leave room for the labels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from core.running import Floats
from explorer.runs.totals import Reference
from explorer.settings.number_text import power_of_ten

_DECADES, _FOLDED_DECADES = 7, 5
_LINE = 0.062  # of the plot's height, for a line of a label
_CORNER = 0.25  # of its width, for a label in a corner
_LOWER_TITLE = 0.12  # of its height, for the words under a mirrored exit

Curve = tuple[Floats, Floats]


@dataclass(frozen=True)
class HeightAxis:
    """An axis from `bottom` to `top`.

    No logarithmic axis runs both ways from 0. So a `folded` one is linear in the decades above `floor`, either way.
    """

    log: bool
    folded: bool
    floor: float
    bottom: float
    top: float

    @classmethod
    def fitting(cls, curves: Sequence[Curve], highest: float, log: bool, mirrored: bool) -> Self:
        """Fit the curves, of which the first is the present law's, but nothing higher than `highest` unless `log`."""
        own = np.abs(curves[0][1])
        up, down = (min(max(max(np.nanmax(sign * y) for _, y in curves), 0.0), highest) for sign in (1, -1))
        if log:
            peak = max(highest, np.nanmax(own))
            floor = max(np.nanmin(own) / 3, highest * 10.0 ** -(_FOLDED_DECADES if mirrored else _DECADES))
            if not mirrored:
                return cls(True, False, floor, floor, 2 * peak)
            up, down = np.log10(np.maximum([peak, down], 10 * floor) / floor) + 0.3
            return cls(False, True, floor, -down - _LOWER_TITLE * (up + down), 1.1 * up)
        if not mirrored:
            return cls(False, False, 0.0, 0.0, 1.05 * highest)
        up, down = np.array([up, down]) * highest / max(up, down) if up or down else (highest, highest)
        return cls(False, False, 0.0, -down - _LOWER_TITLE * (up + down), max(1.15 * up, 0.5 * down))

    def of(self, values: Floats) -> Floats:
        """Return the places on this axis of densities or probabilities."""
        return np.sign(values) * np.log10(np.maximum(np.abs(values) / self.floor, 1)) if self.folded else values

    def at_share(self, share: Floats | float) -> Floats:
        """Return the place at this share of the way from the x-axis to the top."""
        return np.asarray(self.bottom * (self.top / self.bottom) ** share if self.log else self.top * share)

    def with_room(
        self, reference: Reference, curve: Curve, span: tuple[float, float], places: list[float], lines: int
    ) -> Self:
        """Raise the top until labels of so many lines, next to these places, clear the curve."""
        x, marks = curve[0], np.array([*span, *places])
        if reference.log_x:
            x, marks = np.log(x), np.log(marks)
        low, high, *near = marks
        is_under = np.any([np.abs(x - place) < _CORNER * (high - low) for place in near], axis=0)
        tallest = np.nanmax(self.of(curve[1][is_under]), initial=self.bottom) if near else self.bottom
        free = 1 - min(_LINE * (lines + 0.5), 0.5)
        if self.log:
            needed = self.bottom * (tallest / self.bottom) ** (1 / free)
        else:
            needed = self.bottom + (min(tallest, self.top) - self.bottom) / free
        return replace(self, top=max(self.top, float(needed)))

    @property
    def folded_ticks(self) -> dict[float, str]:
        """The places and labels of every second power of ten on a folded axis, from the bottom up."""
        lowest = np.log10(self.floor)
        powers = [power for power in range(int(np.ceil(lowest + 0.7)), int(lowest + self.top) + 1) if power % 2 == 0]
        ticks = {sign * (power - lowest): power_of_ten(power) if power else "1" for power in powers for sign in (1, -1)}
        return {float(place): ticks[place] for place in sorted(ticks)}
