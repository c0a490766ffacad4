"""Turn the cells of one column into floats, or say which one is no finite number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core import InputError
from core.running import Floats
from explorer.reading.cells import GROUPED, PLAIN, Kind, is_number, kind_of, to_float
from explorer.reading.samples import DecimalChoice
from explorer.reading.wording import quoted

MARK_NAMES = {".": "point", ",": "comma"}
OTHER_MARK = {".": ",", ",": "."}
CELL_WITH_MARK = re.compile(r"^[^\n.,]*+[.,].*", re.MULTILINE)


@dataclass(frozen=True)
class Cells:
    """A run of cells and their line numbers. Joined by line ends, they take a quarter of the memory."""

    numbers: Sequence[int]
    text: str
    # Set where the cells lie along one row.
    positions: Sequence[int] | None = None

    def place(self, index: int) -> str:
        if self.positions is None:
            return f"Line {self.numbers[index]}"
        return f"Line {self.numbers[0]}, cell {self.positions[index] + 1},"


def convert(runs: list[Cells], decimal: str | None, likely: str | None, notes: list[str]) -> Floats:
    """`decimal` is the mark the user gave, and `likely` the one that the rest of the file suggests."""
    mark = decimal or _find_mark(runs, likely)
    values = np.concatenate([_convert_run(run, mark, is_given=decimal is not None) for run in runs])
    if mark == "," and any("," in run.text for run in runs):
        notes.append("Read commas as decimal marks.")
    if any(OTHER_MARK[mark] in run.text for run in runs):
        notes.append(f"Read {MARK_NAMES[OTHER_MARK[mark]]}s as thousands marks.")
    return values


def _find_mark(runs: list[Cells], likely: str | None) -> str:
    has_commas = any("," in run.text for run in runs)
    if not has_commas and likely != ",":
        return "."
    for cell in (match[0].strip() for run in runs for match in CELL_WITH_MARK.finditer(run.text)):
        marks = [mark for mark in ".," if is_number(cell, mark)]
        if len(marks) == 1:
            return marks[0]
    # Every cell is like 1,234. Unless the file hints at a mark, the first of them raises the question.
    return "," if likely or not has_commas else "."


def _convert_run(run: Cells, mark: str, is_given: bool) -> Floats:
    # float() alone would also take 1_0 and the digits of other scripts.
    if run.text.isascii() and "_" not in run.text and OTHER_MARK[mark] not in run.text:
        try:
            values = np.fromiter(map(float, run.text.replace(",", ".").split("\n")), np.float64)
        except ValueError:
            pass
        else:
            if np.isfinite(values).all():
                return values
    cells = [cell.strip() for cell in run.text.split("\n")]
    values = np.array([to_float(cell, mark) for cell in cells])
    for index, cell in enumerate(cells):
        if not np.isfinite(values[index]):
            raise InputError(f"{run.place(index)} has {_fault(cell, mark)}. Correct or remove it.")
        other = OTHER_MARK[mark]
        if not is_given and GROUPED[mark].fullmatch(cell) and PLAIN[other].fullmatch(cell):
            raise DecimalChoice(
                f"{run.place(index)} has {quoted(cell)}, "
                f"where the {MARK_NAMES[other]} may be a decimal mark or a thousands mark."
            )
    return values


def _fault(cell: str, mark: str) -> str:
    if not cell:
        return "an empty cell where a number should be"
    if kind_of(cell) is Kind.NUMBER and not is_number(cell, mark):
        return f"{quoted(cell)}, which is not a number when the decimal mark is a {MARK_NAMES[mark]}"
    return f"{quoted(cell)}, which is not a finite number"
