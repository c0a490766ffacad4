"""A link that asks for a long job waits until the visitor confirms it."""

from collections.abc import Callable

from core import InputError
from core.running import in_words
from explorer.runs.pool import Frames

MAX_UNASKED_SECONDS = 300.0


class NeedsConfirmation(InputError):
    """A link has asked for more work than may start without a click."""


def unless_long(frames: Frames, forecast: Callable[[], float]) -> Frames:
    """Yield the frames, unless `forecast` gives too many seconds. It runs on the pool, since planning is slow."""
    if (seconds := forecast()) > MAX_UNASKED_SECONDS:
        raise NeedsConfirmation(f"This link asks for about {in_words(seconds)} of work, so it has not been started.")
    yield from frames
