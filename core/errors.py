"""The package's errors, and the checks on plain numbers that raise them."""

import math
import numbers
import reprlib


class InputError(ValueError):
    """An input that cannot be used. The message names it, the cause and the remedy.

    Parameters
    ----------
    message : str
        What is wrong, and what would mend it.
    setting : str, optional
        The name of the argument at fault, where there is just one.

    Attributes
    ----------
    parameters : tuple of str
        The equation's parameters that are at fault, each of which could mend it alone. It is often empty.

    Examples
    --------
    >>> try:
    ...     core.SDE("-k x", sigma="s", parameters={"k": 1, "s": -1})
    ... except core.InputError as error:
    ...     print(error.setting, error.parameters)
    sigma ('s',)
    """

    parameters: tuple[str, ...] = ()

    def __init__(self, message: str, setting: str | None = None) -> None:
        super().__init__(message)
        self.setting = setting


class BoundError(ArithmeticError):
    """A rejection bound failed. Going on would bias the samples, so the run ends.

    No input should cause this, so it is a bug to report. It is no `InputError`, and code that catches those lets it by.

    Examples
    --------
    >>> issubclass(core.BoundError, core.InputError)
    False
    """


def finite(name: str, value: object) -> float:
    """Return `value` as a float, or refuse it by name."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {reprlib.repr(value)}.", name)
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}.", name)
    return number + 0.0  # −0.0 equals 0.0 as a cache key, but has the other sign


def within(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float in [low, high]."""
    number = finite(name, value)
    if not low <= number <= high:
        raise InputError(f"{name} must be between {low:g} and {high:g}, not {number:.12g}.", name)
    return number


def strictly_within(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float in (low, high)."""
    number = finite(name, value)
    if not low < number < high:
        raise InputError(f"{name} must be strictly between {low:g} and {high:g}, not {number:.12g}.", name)
    return number


def count(name: str, value: object, most: float) -> int:
    """Return `value` as an int in [1, most]. A whole float such as 1e6 will do."""
    number = within(name, value, 1, most)
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {number:.12g}.", name)
    return int(number)
