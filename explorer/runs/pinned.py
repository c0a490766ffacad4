"""The laws of the pinned equations, and room for them on a plot."""

from collections.abc import Sequence
from dataclasses import dataclass

from core import InputError
from explorer.runs.pool import Frames
from explorer.runs.totals import Reference, reference_work
from explorer.settings.pins import Pin
from explorer.settings.problem import Equation

_CURVE_SIZE = 10**5  # a pin is drawn as finely as the law of a run this large
# The present law may shrink by this much to make room for a pin. A pin of another scale is left out of view.
_MOST_SHRINKING = 4.0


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
        return label if self.reference.y[0] < span[1] and span[0] < self.reference.y[-1] else f"{label} (off the plot)"


def pinned_frames(pins: Sequence[Pin], known: Sequence[PinnedLaw]) -> Frames:
    """Yield the laws of all the pins at once. Those that are `known` are not worked out again."""
    laws = {law.pin: law for law in known}
    for pin in pins:
        if pin not in laws:
            try:
                laws[pin] = PinnedLaw(pin, (yield from reference_work(pin.sde(), _CURVE_SIZE)))
            except InputError as error:
                laws[pin] = PinnedLaw(pin, None, str(error))
    yield tuple(laws[pin] for pin in pins)


def room_for(reference: Reference, pins: Sequence[PinnedLaw]) -> tuple[tuple[float, float], float]:
    """Return the span and the height that show the present law, and those pins that do not dwarf it."""
    low, high, top = reference.y[0], reference.y[-1], reference.density.max()
    widest, tallest = _MOST_SHRINKING * (high - low), _MOST_SHRINKING * top
    for other in filter(None, (pin.reference for pin in pins)):
        if max(high, other.y[-1]) - min(low, other.y[0]) <= widest:
            low, high = min(low, other.y[0]), max(high, other.y[-1])
            top = max(top, min(other.density.max(), tallest))
    return (float(low), float(high)), float(top)
