"""The laws of the pinned equations, and room for them on a plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core import InputError
from core.running import Work
from explorer.runs.pool import Frames
from explorer.runs.quantities import POSITION, Quantity, quantities_of
from explorer.runs.totals import Reference, reference_work
from explorer.settings.pins import Pin
from explorer.settings.problem import Equation

_CURVE_SIZE = 10**5  # a pin is drawn as finely as the law of a run this large
# The present law may shrink by this much to make room for a pin. A pin of another scale is left out of view.
_MOST_SHRINKING = 4.0
_FOR_A_WALL = 1.5  # and by this much for a wall that few paths reach


@dataclass(frozen=True, eq=False)
class PinnedLaw:
    """A pin and its law. `reference` is None if a link pinned an equation that is refused."""

    pin: Pin
    reference: Reference | None
    refusal: str = ""

    def label(self, present: Equation, span: tuple[float, float]) -> str:
        label = self.pin.label_beside(present)
        if self.reference is None:
            return f"{label} (not drawn: {self.refusal})"
        low, high = _span(self.reference)
        return label if low < span[1] and span[0] < high else f"{label} (off the plot)"


def pinned_frames(
    pins: Sequence[Pin], known: Sequence[PinnedLaw] = (), quantity: Quantity = POSITION, log_x: bool = False
) -> Frames:
    """Yield the laws of all the pins at once. Those that are `known` are not worked out again."""
    laws = {law.pin: law for law in known}
    for pin in pins:
        laws[pin] = laws.get(pin) or (yield from _pinned_work(pin, quantity, log_x))
    yield tuple(laws[pin] for pin in pins)


def _pinned_work(pin: Pin, quantity: Quantity, log_x: bool) -> Work[PinnedLaw]:
    try:
        if quantity not in quantities_of(pin.sde()):
            return PinnedLaw(pin, None, "it has no exit")
        reference = yield from reference_work(pin.sde(), _CURVE_SIZE, quantity, log_x)
    except InputError as error:
        return PinnedLaw(pin, None, str(error))
    return PinnedLaw(pin, reference) if reference.log_x == log_x else PinnedLaw(pin, None, "it is not positive")


def room_for(reference: Reference, pins: Sequence[PinnedLaw]) -> tuple[tuple[float, float], float]:
    """Return the span and the height that show the present law, and those pins that do not dwarf it."""
    (low, high), top = _span(reference), reference.bins.ceiling
    widest, tallest = _MOST_SHRINKING * _width(reference, low, high), _MOST_SHRINKING * top
    for other in filter(None, (pin.reference for pin in pins)):
        start, end = _span(other)
        if _width(reference, min(low, start), max(high, end)) <= widest:
            low, high, top = min(low, start), max(high, end), max(top, min(other.bins.ceiling, tallest))
    return (low, high), float(top)


def _span(reference: Reference) -> tuple[float, float]:
    """Return the interval that holds the law's curve, and those walls and atoms that lie near it."""
    low, high = float(reference.y.min()), float(reference.y.max())
    width = _width(reference, low, high)
    for place, mass in reference.landmarks:
        start, end = min(low, place), max(high, place)
        most = _MOST_SHRINKING if mass * reference.n > 10 else _FOR_A_WALL
        if (start > 0 or not reference.log_x) and _width(reference, start, end) <= most * width:
            low, high = start, end
    return low, high


def _width(reference: Reference, low: float, high: float) -> float:
    return float(np.log(high) - np.log(low)) if reference.log_x else high - low
