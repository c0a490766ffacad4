"""Tell titles, the header and the rows of data apart in the first lines of a text."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from core import InputError
from explorer.reading.cells import Kind, kind_of, to_float
from explorer.reading.limits import HEAD
from explorer.reading.lines import SPACES, split
from explorer.reading.table import is_index
from explorer.reading.wording import counted, quoted

NUMERIC = {Kind.NUMBER, Kind.MISSING}
NUMBER_LIKE = {*NUMERIC, Kind.MISTYPED}
VARIABLE_NAME = re.compile(r'"?(?:[a-z]\w*|[A-Z]\d*|[A-Z]_\w+)"?')


@dataclass(frozen=True)
class Row:
    """A line. `width` counts all its cells, of which a very long row keeps only the first."""

    number: int
    line: str
    cells: list[str]
    kinds: list[Kind]
    width: int
    separator: str

    @classmethod
    def parse(cls, number: int, line: str, separator: str) -> "Row":
        cells = split(line, separator)
        kept = [cell.strip() for cell in cells[:HEAD]]
        return cls(number, line, kept, [kind_of(cell) for cell in kept], len(cells), separator)

    def all_cells(self) -> list[str]:
        return [cell.strip() for cell in split(self.line, self.separator)]

    @property
    def is_empty(self) -> bool:
        return not any(self.cells)

    @property
    def may_be_title(self) -> bool:
        """Whether the row has a word and does not open with a fraction, as in '1000 samples'."""
        return Kind.WORD in self.kinds and (self.kinds[0] is not Kind.NUMBER or self.cells[0].isdigit())

    def kind(self, position: int) -> Kind:
        return self.kinds[position] if position < len(self.kinds) else Kind.EMPTY

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class TextLayout:
    """How a text holds its table. `names` has an entry for each column, empty where the header gives none."""

    separator: str
    width: int
    names: list[str]
    body: list[Row]

    @property
    def has_row_names(self) -> bool:
        """Whether the header leaves just the first column unnamed, as pandas and R do."""
        return len(self.names) > 1 and not self.names[0] and bool(self.names[1])


def find_layout(head: list[tuple[int, str]], separator: str, comment: str, notes: list[str]) -> TextLayout:
    rows = [Row.parse(number, line, separator) for number, line in head]
    width = _usual_width(rows)
    full = [row for row in rows if row.width == width and NUMERIC.intersection(row.kinds)]
    # The later half, because settings such as `seed,7` may stand above the table.
    numeric = numeric_columns(full[len(full) // 2 :], width) or numeric_columns(full[-1:], width)
    start = _first_data_row(rows[: rows.index(full[-1]) + 1], width, numeric)
    commented = _names_in_comment(comment, width, separator) if comment and not start else None
    # Paths start at round numbers, so 0 or 0,1 below a header is data.
    has_header = commented or (start > 0 and _is_header(rows[start - 1], width))
    is_numbered = _is_numbered_header(rows[start], rows[start + 1 :])
    is_first_cell_data = rows[start].cells[0] or not counts_rows(rows[start + 1 :], 0)
    if is_numbered and not (has_header and is_first_cell_data and rows[start].width == width):
        start += 1
    else:
        start = _with_damaged_rows(rows, start, width, numeric)
    above, body = [row for row in rows[:start] if not row.is_empty], rows[start:]

    # A spreadsheet pads its title to the width of the table.
    is_padded_title = above and len(numeric) > 2 and not any(above[-1].cells[1:])
    names = _names(above[-1], width, separator, body) if above and not is_padded_title else None
    if names:
        header = above.pop()
        notes.append(f"Took line {header.number}, {quoted(header.line)}, as a header and not as values.")
        # Empty cells below a header are missing values.
        body = [row for row in rows if row.number > header.number]
    elif not above:
        names = commented
    if above:
        notes.append(
            f"Skipped {counted(len(above), 'title line')}, from line {above[0].number}: {quoted(above[0].line)}."
        )
    if not names and _counts_from_zero(body[0].cells):
        first = body[0]
        notes.append(f"Took line {first.number}, {quoted(first.line)}, as a value or a row, not as pandas' header.")
    return TextLayout(separator, width, names or [""] * width, body)


def numeric_columns(rows: list[Row], width: int) -> list[int]:
    """Return the positions at which at least half of the filled cells are numbers or stand for one."""
    tallies = [Counter(row.kind(position) for row in rows) for position in range(min(width, HEAD))]
    return [
        position
        for position, tally in enumerate(tallies)
        if tally[Kind.NUMBER] + tally[Kind.MISSING] >= max(1, tally[Kind.WORD] + tally[Kind.MISTYPED])
        # Dashes and 'none' also fill the gaps in a column of remarks.
        and (tally[Kind.NUMBER] or not tally[Kind.WORD])
    ]


def counts_rows(rows: list[Row], position: int) -> bool:
    cells = [row.cell(position) for row in rows if not row.is_empty]
    return any(is_index([to_float(cell, mark) for cell in cells]) for mark in ".,")


def _usual_width(rows: list[Row]) -> int:
    with_numbers = [row for row in rows if NUMERIC.intersection(row.kinds)]
    if not with_numbers:
        culprit = next((row for row in rows if Kind.MISTYPED in row.kinds), rows[-1])
        raise InputError(
            f"No numbers were found up to line {rows[-1].number}. Line {culprit.number} has "
            f"{quoted(culprit.line)}. Save plain numbers, one on each line."
        )
    votes: Counter[int] = Counter()
    for row in with_numbers:
        votes[row.width] += 1 if row.may_be_title else 3
    return max(votes, key=lambda width: (votes[width], width))


def _first_data_row(rows: list[Row], width: int, numeric: list[int]) -> int:
    def is_data(row: Row) -> bool:
        if row.width != width and Kind.WORD in row.kinds:
            return not row.may_be_title
        kinds = {row.kind(position) for position in numeric} if row.width == width else set(row.kinds)
        return Kind.WORD not in kinds and bool(kinds & NUMBER_LIKE) and not _is_rule(row)

    return next((index for index, row in enumerate(rows) if is_data(row)), len(rows) - 1)


def _with_damaged_rows(rows: list[Row], start: int, width: int, numeric: list[int]) -> int:
    """Move the start up over rows that are only partly numbers: they are damaged data, and not titles."""
    while start and (row := rows[start - 1]).width == width:
        is_partly_numbers = any(row.kind(position) is Kind.NUMBER for position in numeric)
        if not (is_partly_numbers or row.line.strip() == '""' or _has_gaps_for_numbers(rows, start - 1, numeric)):
            break
        if row.kinds[0] is Kind.WORD and 0 in numeric:
            if not (counts_rows(rows[start:], 0) or _labels_columns(row)):
                raise InputError(
                    f"Line {row.number} has {quoted(row.cells[0])} among numbers. "
                    "Correct it, or put a # before the line if it is a title."
                )
            break
        start -= 1
    if width == 1 and start > 1 and _is_word_below_header(rows[start - 2], rows[start - 1]):
        return start - 1
    # So are rows of another width between the header and the data.
    header = next((index for index in reversed(range(start)) if Kind.NUMBER not in rows[index].kinds), None)
    if header is not None and 1 < rows[header].width == width and set(rows[header].kinds[1:]) == {Kind.WORD}:
        return header + 1
    return start


def _has_gaps_for_numbers(rows: list[Row], index: int, numeric: list[int]) -> bool:
    """Whether a row such as `,timeout` is data with its numbers left out: it is below the header, or comes again."""
    row = rows[index]
    if row.is_empty or any(row.cell(position) for position in numeric):
        return False
    is_below_header = any(all(above.kind(position) is Kind.WORD for position in numeric) for above in rows[:index])
    return any(below.cells == row.cells for below in rows[index + 1 :]) or (is_below_header and row.width == 2)


def _is_rule(row: Row) -> bool:
    return bool(re.fullmatch(r"[-*\s]{3,}", row.line))


def _is_header(row: Row, width: int) -> bool:
    return row.width == width and Kind.WORD in row.kinds and Kind.NUMBER not in row.kinds


def _counts_from_zero(cells: list[str]) -> bool:
    return cells == [str(position) for position in range(len(cells))]


def _labels_columns(row: Row) -> bool:
    """Whether the row is like `t,0,1,2` or `path,0,0.5,1`: a corner, then numbers of paths or times."""
    labels = [to_float(cell.replace(",", "."), ".") for cell in row.cells[1:]]
    return is_index(labels) or (len(labels) > 2 and labels[0] == 0 and all(a < b for a, b in pairwise(labels)))


def _is_numbered_header(row: Row, below: list[Row]) -> bool:
    """Whether the row is the `0`, `0,1,2` or `,0` that pandas writes above unnamed columns."""
    has_index = not row.cells[0]
    if not below or (has_index and any(other.cells == row.cells for other in below)):
        return False
    labels = row.cells[has_index:]
    if not _counts_from_zero(labels):
        return has_index and ((len(below) > 1 and counts_rows(below, 0)) or _labels_columns(row))
    if row.width == below[0].width - 1:
        return counts_rows(below, 0)
    # pandas writes the float 2 as 2.0, so above a bare 2 a short row of this kind may as well be data.
    whole = [cell.lstrip("-").isdigit() for other in below for cell in other.cells]
    return has_index or not (all(whole) if len(labels) > 2 else any(whole))


def _is_word_below_header(upper: Row, lower: Row) -> bool:
    """Whether two lines above a column are its name and a bad value, not a title and its name."""
    if lower.number != upper.number + 1 or upper.width > 1 or lower.cells[0] == "X_T":
        return False
    if lower.width > 1:
        return "=" not in lower.line and bool(re.search(r"\d[.,]\d", lower.line))
    return bool(VARIABLE_NAME.fullmatch(upper.line.strip()))


def _names(row: Row, width: int, separator: str, body: list[Row]) -> list[str] | None:
    """Return the names that the row gives to the columns, or None if it is a title."""
    if width == 1:
        return [row.cells[0] if row.width == 1 else row.line]
    cells = row.all_cells()
    if row.width == width or (row.width > width and not any(cells[width:])):
        return cells[:width]
    # R's write.table gives the row names no heading.
    first_is_label = body[0].line.startswith('"') or body[0].kinds[0] is Kind.WORD or counts_rows(body, 0)
    if row.width == width - 1 and first_is_label:
        return ["", *cells]
    if separator != SPACES and row.width > 1 and not any(any(other.cells[row.width :]) for other in body):
        return (cells + [""] * width)[:width]
    return None


def _names_in_comment(comment: str, width: int, separator: str) -> list[str] | None:
    for guess in (separator, ",", SPACES):
        cells = split(comment, guess)
        if len(cells) == width:
            return [cell.strip() for cell in cells]
    return None
