"""Classify the cells of a text file, and convert a column of them to floats or say which one is no number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from core import InputError
from core.running import Floats
from explorer.reading.samples import DecimalChoice
from explorer.reading.wording import quoted

_EXPONENT = r"(?:[eE][+-]?[0-9]+|[dD][+-][0-9]+)?"
_LEADING_GROUP = r"[+-]?[1-9][0-9]{0,2}"
# By decimal mark.
PLAIN = {
    ".": re.compile(rf"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++){_EXPONENT}"),
    ",": re.compile(rf"[+-]?[0-9]*+,?(?:[0-9]++|(?<=[0-9])){_EXPONENT}"),
}
GROUPED = {
    ".": re.compile(rf"{_LEADING_GROUP}(?:[,'’ ][0-9]{{3}})++(?:\.[0-9]+)?"),
    ",": re.compile(rf"{_LEADING_GROUP}(?:[.'’ ][0-9]{{3}})++(?:,[0-9]+)?"),
}
# Spreadsheets translate these, so the pattern goes by their form.
SPREADSHEET_ERROR = re.compile(r"#(?:N/[ADB]|NV|[^\s!?a-z,;]{2,20}[!?])(?![^\s,;|])")
_MISSING = re.compile(
    r"[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?|∞)|<?na>?|n/a|n\.a\.|null|none|missing|err:\d+|[-—.?*#]+",
    re.IGNORECASE,
)
# The missing values that can stand for a path with no exit time. A spreadsheet's error or a dash cannot.
_SURVIVOR = re.compile(r"[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?|∞)|<?na>?|#?n/a|n\.a\.|null|none|missing|\.?", re.I)
_DATE_OR_TIME = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?(?!\d)|\d\d?:\d\d")
_MISTYPED = re.compile(
    r"""\W{0,3}\d(?!.*[^\W\d_]{3}).*          # 1_0, 0.5x, $3, but not '1000 samples'
    | \W{0,3}(?:[^\W\d]?\d+|[OolI])[.,]\d\S*  # x0.5, O.5, 0.5oops
    | np\.float\d+\(.*""",
    re.VERBOSE,
)
MARK_NAMES = {".": "point", ",": "comma"}
OTHER_MARK = {".": ",", ",": "."}
CELL_WITH_MARK = re.compile(r"^[^\n.,]*+[.,].*", re.MULTILINE)


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    MISSING = auto()
    MISTYPED = auto()
    WORD = auto()


def is_number(cell: str, mark: str) -> bool:
    return bool(PLAIN[mark].fullmatch(cell) or GROUPED[mark].fullmatch(cell))


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if is_number(cell, ".") or is_number(cell, ","):
        return Kind.NUMBER
    if _MISSING.fullmatch(cell) or SPREADSHEET_ERROR.match(cell):
        return Kind.MISSING
    if _MISTYPED.fullmatch(cell[:100]) and not _DATE_OR_TIME.match(cell):
        return Kind.MISTYPED
    return Kind.WORD


def is_survivor(cell: str) -> bool:
    return bool(_SURVIVOR.fullmatch(cell.strip()))


def to_float(cell: str, mark: str) -> float:
    """Return the value of a cell, or NaN if it is no number with this decimal mark."""
    cell = cell.strip()
    if GROUPED[mark].fullmatch(cell):
        cell = re.sub(f"[^-0-9{mark}]", "", cell)
    elif not PLAIN[mark].fullmatch(cell):
        return float("nan")
    return float(cell.replace(",", ".").lower().replace("d", "e"))


@dataclass(frozen=True)
class CellRun:
    """A run of cells and their line numbers. Joined by line ends, they take a quarter of the memory."""

    numbers: Sequence[int]
    text: str
    # Set where the cells lie along one row.
    positions: Sequence[int] | None = None

    def place(self, index: int) -> str:
        if self.positions is None:
            return f"Line {self.numbers[index]}"
        return f"Line {self.numbers[0]}, cell {self.positions[index] + 1},"


def convert(runs: list[CellRun], decimal: str | None, likely: str | None, survivors: bool, notes: list[str]) -> Floats:
    """Convert cells to floats. `decimal` is the mark that the user gave, and `likely` the one the file suggests.

    With `survivors`, a cell that stands for no exit time is NaN or infinite.
    """
    mark = decimal or _find_mark(runs, likely)
    values = np.concatenate([_convert_run(run, mark, decimal is not None, survivors) for run in runs])
    if mark == "," and any("," in run.text for run in runs):
        notes.append("Read commas as decimal marks.")
    if any(OTHER_MARK[mark] in run.text for run in runs):
        notes.append(f"Read {MARK_NAMES[OTHER_MARK[mark]]}s as thousands marks.")
    return values


def _find_mark(runs: list[CellRun], likely: str | None) -> str:
    has_commas = any("," in run.text for run in runs)
    if not has_commas and likely != ",":
        return "."
    for cell in (match[0].strip() for run in runs for match in CELL_WITH_MARK.finditer(run.text)):
        marks = [mark for mark in ".," if is_number(cell, mark)]
        if len(marks) == 1:
            return marks[0]
    # Every cell is like 1,234. Unless the file hints at a mark, the first of them raises the question.
    return "," if likely or not has_commas else "."


def _convert_run(run: CellRun, mark: str, is_given: bool, survivors: bool) -> Floats:
    # float() alone would also take 1_0 and the digits of other scripts.
    if run.text.isascii() and "_" not in run.text and OTHER_MARK[mark] not in run.text:
        try:
            values = np.fromiter(map(float, run.text.replace(",", ".").split("\n")), np.float64)
        except ValueError:
            pass
        else:
            if survivors or np.isfinite(values).all():
                return values
    cells = [cell.strip() for cell in run.text.split("\n")]
    values = np.array([to_float(cell, mark) for cell in cells])
    for index, cell in enumerate(cells):
        if not (np.isfinite(values[index]) or (survivors and is_survivor(cell))):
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
