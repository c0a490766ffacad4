"""The limits on formulas, and the refusal that their checks raise."""

MAX_LENGTH = 300  # characters
MAX_DEPTH = 20  # nested brackets, signs and powers
MAX_CONSTANT = 1e15
MAX_REACH = 1e6  # |x| anywhere in a window
MAX_SIZE = 1e6  # |b| in a window
MAX_SLOPE = 1e8  # |b′| in a window


class Refusal(Exception):
    """What is wrong with one side's formula, worded to follow "The right formula …"."""
