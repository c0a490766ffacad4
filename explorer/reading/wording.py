"""Pieces of a file, made fit for a message."""

from collections.abc import Sequence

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


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(map(quoted, names[:LONGEST_LIST]))
    return shown if len(names) <= LONGEST_LIST else f"{shown} and {len(names) - LONGEST_LIST:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
