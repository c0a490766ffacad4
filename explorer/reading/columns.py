"""Naming the columns of a table and choosing one, for text and arrays alike."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from explorer.reading.samples import ColumnChoice
from explorer.reading.wording import listed, printable, quoted


def distinct_names(names: Iterable[str]) -> list[str]:
    """Name the unnamed columns by position, and tell repeated names apart."""
    taken: dict[str, None] = {}
    for position, given in enumerate(names, 1):
        name = printable(given).strip() or f"column {position}"
        while name in taken:
            name = f"{name} (column {position})"
        taken[name] = None
    return list(taken)


def is_index(values: ArrayLike) -> bool:
    """Whether the values count 0, 1, 2… or 1, 2, 3…"""
    array = np.asarray(values)
    return len(array) > 1 and array[0] in (0, 1) and np.array_equal(array, array[0] + np.arange(len(array)))


def choose(candidates: Mapping[int, str], wanted: str | None) -> int:
    """Return the 0-based position of the candidate that `wanted` names or numbers from 1."""
    names = list(candidates.values())
    if wanted is None:
        if len(candidates) == 1:
            return next(iter(candidates))
        raise ColumnChoice(f"The file has several columns of numbers: {listed(names)}.", names)
    # Names come last to win, since pandas calls unnamed columns 0, 1, 2…
    positions = {str(position + 1): position for position in candidates}
    positions |= {name: position for position, name in candidates.items()}
    if wanted.strip() not in positions:
        raise ColumnChoice(f"The file has no column of samples {quoted(wanted)}. It has {listed(names)}.", names)
    return positions[wanted.strip()]
