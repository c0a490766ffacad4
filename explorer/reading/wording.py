"""Pieces of a file, made fit for a message."""

from collections.abc import Sequence

from core import InputError

LONGEST_QUOTE = 60
LONGEST_LIST = 12


def printable(text: str) -> str:
    """Return `text` short, on one line and free of terminal control codes."""
    text = text.strip()
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "…"
    return "".join(character if character.isprintable() else " " for character in text)


def quoted(text: str) -> str:
    return f"'{printable(text)}'"


def listed(names: Sequence[str], count: int = 0) -> str:
    """`count` is how many there are, if `names` holds only the first."""
    shown, more = ", ".join(map(quoted, names[:LONGEST_LIST])), max(count, len(names)) - LONGEST_LIST
    return f"{shown} and {more:,} more" if more > 0 else shown


def no_such_row() -> InputError:
    return InputError("The table does not have that many rows of values. Choose an earlier row, or the last.")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
