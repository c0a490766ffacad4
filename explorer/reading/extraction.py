"""Collect the cells that hold the samples, checking the shape of every row on the way."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from core import InputError
from explorer.reading.cells import Kind, kind_of
from explorer.reading.conversion import Cells
from explorer.reading.layout import Layout, counts_rows
from explorer.reading.limits import check_count
from explorer.reading.lines import Lines, Skipped
from explorer.reading.separators import split_block, split_or_refuse
from explorer.reading.wording import counted, quoted

RUN_LENGTH = 10_000
SUMMARY_LABEL = re.compile(r"(grand )?(total|sum|mean|average):?", re.IGNORECASE)


def column_cells(lines: Lines, layout: Layout, position: int, numeric: list[int], notes: list[str]) -> list[Cells]:
    """Return the cells at `position`. `numeric` holds the positions of all columns of numbers."""
    runs, count = [], 0
    empty_rows = Skipped("empty row")
    last_row = (0, [""])
    needed = max([position, *numeric]) + 1
    for numbers, rows in _blocks_of_rows(lines, layout):
        is_regular = set(map(len, rows)) == {layout.width}
        cells = [row[position] for row in rows] if is_regular else []
        if not is_regular or empty_rows.count or not all(map(str.strip, cells)):
            kept = [
                index
                for index, row in enumerate(rows)
                if _holds_data(numbers[index], row, needed, layout.width, empty_rows)
            ]
            numbers, rows = [numbers[index] for index in kept], [rows[index] for index in kept]
            cells = [row[position] for row in rows]
        if cells:
            runs.append(Cells(_compact(numbers), "\n".join(cells)))
            last_row = (numbers[-1], rows[-1])
        count += len(cells)
        check_count(count)
    if not runs:
        raise InputError("The file holds no values.")
    if layout.width > 1:
        _refuse_summary(*last_row, layout, position, numeric)
    notes += empty_rows.notes()
    return runs


def wrapped_cells(lines: Lines, layout: Layout) -> list[Cells]:
    """Return every cell of a list that runs on from line to line. Only its last line may be short."""
    runs, count = [], 0
    short_line = None
    for numbers, rows in _blocks_of_rows(lines, layout):
        for number, row in zip(numbers, rows, strict=True):
            if short_line or len(row) > layout.width:
                raise _ragged(*(short_line or (number, len(row))), layout.width)
            if len(row) < layout.width:
                short_line = (number, len(row))
        cells = [cell for row in rows for cell in row]
        runs.append(Cells(_compact(np.repeat(numbers, layout.width)), "\n".join(cells)))
        count += len(cells)
        check_count(count)
    return runs


def row_cells(layout: Layout, notes: list[str]) -> list[Cells]:
    """Return the cells of the only row, without its label."""
    row = layout.body[0]
    cells = split_or_refuse(row.number, row.line, layout.separator)
    has_label = layout.has_row_names or row.kinds[0] is Kind.WORD
    if has_label:
        notes.append(f"Took {quoted(cells[0])} on line {row.number} as a label and not as a value.")
    end = len(cells)
    # Below a header an empty cell is a missing value.
    while not layout.names[-1] and not cells[end - 1].strip():
        end -= 1
    if end < len(cells):
        notes.append(f"Skipped {counted(len(cells) - end, 'empty cell')} at the end of line {row.number}.")
    cells = cells[has_label:end]
    check_count(len(cells))
    starts = range(0, len(cells), RUN_LENGTH)
    numbers = [row.number] * RUN_LENGTH
    return [Cells(numbers, "\n".join(cells[start : start + RUN_LENGTH]), start + has_label + 1) for start in starts]


def _blocks_of_rows(lines: Lines, layout: Layout) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
    for numbers, block in lines.blocks():
        start = bisect_left(numbers, layout.body[0].number)
        if start < len(numbers):
            yield numbers[start:], split_block(numbers[start:], block[start:], layout.separator)


def _compact(numbers: Sequence[int] | np.ndarray) -> Sequence[int]:
    return numbers if isinstance(numbers, range) else np.asarray(numbers, np.int32).data


def _holds_data(number: int, row: list[str], needed: int, width: int, empty_rows: Skipped) -> bool:
    # Spreadsheets pad a table with empty rows. Inside it they are missing values, as is a lone "".
    if len(row) > 1 and not "".join(row).strip():
        empty_rows.add(number)
        return False
    if empty_rows.count:
        raise InputError(f"Line {empty_rows.first} has only empty cells. Fill them or remove the line.")
    if len(row) < needed or "".join(row[width:]).strip():
        raise _ragged(number, len(row), width, " ".join(row[:20]))
    return True


def _ragged(number: int, found: int, width: int, content: str = "") -> InputError:
    shown = f" ({quoted(content)})" if content else ""
    return InputError(
        f"Line {number} has {counted(found, 'cell')}{shown} where other rows have {width}. Correct or remove it."
    )


def _refuse_summary(number: int, row: list[str], layout: Layout, position: int, numeric: list[int]) -> None:
    """A total or a mean below the table would otherwise pass for one more sample."""
    above = [earlier for earlier in layout.body if earlier.number < number]
    for other, label in enumerate(map(str.strip, row)):
        if other == position or any(earlier.cell(other) == label for earlier in above):
            continue
        ends_index = other in numeric and kind_of(label) is not Kind.NUMBER and counts_rows(above, other)
        if ends_index or SUMMARY_LABEL.fullmatch(label):
            shown = quoted(label) if label else "no index"
            raise InputError(f"Line {number} has {shown}, so it looks like a summary. Remove the line.")
