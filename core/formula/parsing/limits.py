"""The limits on formulas, and the refusal that their checks raise."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import InputError

MAX_LENGTH = 2000  # characters
MAX_DEPTH = 60  # nested brackets, signs and powers
MAX_HEIGHT = 200  # operations that wait on one another, as in a long sum
MAX_CONSTANT = 1e100  # this and FARTHEST only keep overflow away, and leave room for any units
MAX_CUTS = 50  # jumps and kinks on each side of the start
FARTHEST = 1e60  # |x| up to which a formula is examined


class Refusal(Exception):
    """What is wrong with a formula, worded to follow "The drift …"."""


@contextmanager
def blaming(setting: str, subject: str) -> Iterator[None]:
    """Turn a Refusal into an InputError of that setting, whose message opens with `subject`."""
    try:
        yield
    except Refusal as refusal:
        raise InputError(f"{subject} {refusal}", setting) from None
    except RecursionError:  # the limits leave room, unless the caller has used most of the stack
        raise InputError(f"{subject} is nested too deeply.", setting) from None
