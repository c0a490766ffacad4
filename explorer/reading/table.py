"""A table of numbers, whatever file it came from, and the naming and choosing of its columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from core.running import Floats, Indices
from explorer.reading.limits import HEAD
from explorer.reading.samples import LAST, OWN_COLUMNS, ColumnChoice, PartChoice
from explorer.reading.wording import listed, printable, quoted

SUMMARY_LABEL = re.compile(r"(grand )?(total|sum|mean|average|median|std|sd|variance):?", re.IGNORECASE)
# In a wider table, a column that happens to read 0, 1, 2 is a path.
FEW_COLUMNS = 5
# Fewer numbers than these can rise evenly, or rise at all, by chance.
EVEN_RUN, RISING_RUN = 5, 20


@dataclass(frozen=True)
class NumberTable:
    """A file's table. `column` and `row` count from 0, and read finite numbers or say which cell is none.

    Among exit times they also take what stands for a survivor, as NaN or infinity.
    """

    given_names: list[str]  # one for each column, empty where the file gives none
    numeric: Indices  # the positions of the columns of numbers
    head: Floats  # the first rows and columns, with NaN for what is no number
    column: Callable[[int], Floats]
    row: Callable[[int, Indices], Floats]  # a row, or -1 for the last, at these positions
    cells: Callable[[int], np.ndarray]  # a column as it stands, be it numbers or words
    first_cells: Callable[[int], np.ndarray]  # the same, of the first rows only
    has_row_names: bool = False
    times: Floats | None = None  # times that the file keeps beside the table,
    times_run_down: bool = True  # one for each row or for each column

    @cached_property
    def indexes(self) -> list[int]:
        """The columns that only number the rows."""
        few = self.numeric[: FEW_COLUMNS if self.numeric.size <= FEW_COLUMNS else 2]
        found = [position for position in few[few < HEAD].tolist() if is_index(self.head[:, position])]
        # pandas and R leave the index unnamed, and filtering or shuffling puts gaps in it. Seeds start anywhere.
        first = self.head[np.isfinite(self.head[:, 0]), 0]
        counts_on = first.size >= EVEN_RUN and np.array_equal(first, first[0] + np.arange(first.size))
        if 0 in few and first.size and (first % 1 == 0).all() and (self.has_row_names or counts_on):
            found = sorted({0, *found})
        return found if len(found) < self.numeric.size else found[:-1]

    @cached_property
    def candidates(self) -> Indices:
        return np.setdiff1d(self.numeric, self.indexes).astype(np.intp)

    def name(self, position: int) -> str:
        if position < HEAD:
            return self._first_names[position]
        return printable(self.given_names[position]) or f"column {position + 1}"

    def names(self, positions: ArrayLike) -> list[str]:
        return [self.name(position) for position in np.asarray(positions, np.intp)[:HEAD].tolist()]

    def find(self, wanted: str, among: Indices) -> int | None:
        """Find a column by its name, or else by its number from 1, since pandas calls unnamed columns 0, 1, 2…"""
        for names in (self._first_names, self.given_names):
            if wanted in names and names.index(wanted) in among:
                return names.index(wanted)
        alike = [at for at, name in enumerate(self._first_names) if name.lower() == wanted.lower() and at in among]
        if len(alike) == 1:
            return alike[0]
        if wanted.lower() == LAST:
            return int(self.without_summaries(among)[-1])
        number = re.fullmatch(r"(?:column )?([0-9]{1,9})", wanted)
        return int(number[1]) - 1 if number and int(number[1]) - 1 in among else None

    @cached_property
    def has_own_columns(self) -> bool:
        """Whether it has the columns of exactdrift's CSV export with exit times, in any order and among others."""
        return {name.lower() for name in OWN_COLUMNS} <= {name.lower() for name in self._first_names}

    def without_summaries(self, positions: Indices) -> Indices:
        """Leave out columns named `mean` or the like, which are not more paths."""
        summaries = [at for at, name in enumerate(self.given_names) if name and SUMMARY_LABEL.fullmatch(name)]
        kept = positions[~np.isin(positions, summaries)]
        return kept if kept.size else positions

    @cached_property
    def _first_names(self) -> list[str]:
        """Name the first columns: unnamed ones by their position, and repeated names so that they differ."""
        taken: dict[str, None] = {}
        for position, given in enumerate(self.given_names[:HEAD], 1):
            name = printable(given).strip() or f"column {position}"
            while name in taken:
                name = f"{name} (column {position})"
            taken[name] = None
        return list(taken)


def is_index(values: ArrayLike) -> bool:
    """Whether the values count 0, 1, 2… or 1, 2, 3…"""
    array = np.asarray(values)
    return len(array) > 1 and array[0] in (0, 1) and np.array_equal(array, array[0] + np.arange(len(array)))


def which_column(wanted: str | None, names: list[str], count: int) -> ColumnChoice:
    if wanted is None:
        return ColumnChoice(f"The file has several columns of numbers: {listed(names, count)}.", names)
    return ColumnChoice(f"The file has no column of samples {quoted(wanted)}. It has {listed(names, count)}.", names)


def choose_part(parts: Mapping[str, object], wanted: str | None, kind: str) -> str:
    """Return the sheet or array that `wanted` names or numbers from 1."""
    shown = {printable(name): name for name in parts}
    known = {str(number): name for number, name in enumerate(parts, 1)} | shown
    if wanted in known or (wanted is None and len(parts) == 1):
        return known["1" if wanted is None else wanted]
    opening = f"several {kind}s of numbers:" if wanted is None else f"no {kind} of numbers {quoted(wanted)}. It has"
    raise PartChoice(f"The file has {opening} {listed(list(shown))}.", list(shown), kind)
