"""Collect the cells that hold the samples, checking the shape of every row on the way."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from core import InputError
from core.running import Indices
from explorer.reading.cells import CellRun, Kind, kind_of
from explorer.reading.layout import TextLayout, counts_rows
from explorer.reading.limits import HEAD, check_count
from explorer.reading.lines import Lines, SkippedLines, split, split_block
from explorer.reading.table import SUMMARY_LABEL
from explorer.reading.wording import counted, no_such_row, quoted

RUN_LENGTH = 10_000

Blocks = Iterator[tuple[Sequence[int], list[list[str]]]]


def column_cells(lines: Lines, layout: TextLayout, position: int, numeric: Indices, notes: list[str]) -> list[CellRun]:
    """Return the cells at `position`. `numeric` holds the positions of all columns of numbers."""
    blocks = _data_rows(lines, layout, position, numeric, notes)
    return [CellRun(_compact(numbers), "\n".join([row[position] for row in rows])) for numbers, rows in blocks]


def row_cells(
    lines: Lines, layout: TextLayout, index: int, positions: Indices, numeric: Indices, notes: list[str]
) -> list[CellRun]:
    """Return the cells of one row of data, or for -1 of the last."""
    seen = 0
    for numbers, rows in _data_rows(lines, layout, int(positions[-1]), numeric, notes):
        if 0 <= index < seen + len(rows):
            return _along_row(numbers[index - seen], rows[index - seen], positions.tolist())
        seen += len(rows)
    if index >= 0:
        raise no_such_row()
    return _along_row(numbers[-1], rows[-1], positions.tolist())


def wrapped_cells(lines: Lines, layout: TextLayout) -> list[CellRun]:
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
        runs.append(CellRun(_compact(np.repeat(numbers, layout.width)), "\n".join(cells)))
        count += len(cells)
        check_count(count)
    return runs


def only_row_cells(layout: TextLayout, survivors: bool, notes: list[str]) -> list[CellRun]:
    """Return the cells of the only row, without its label."""
    row = layout.body[0]
    cells = split(row.line, layout.separator, row.number)
    has_label = layout.has_row_names or row.kinds[0] is Kind.WORD
    if has_label:
        notes.append(f"Took {quoted(cells[0])} on line {row.number} as a label and not as a value.")
    end = len(cells)
    # Below a header an empty cell is a missing value.
    while not layout.names[-1] and not cells[end - 1].strip():
        end -= 1
    if survivors and not all(map(str.strip, cells[has_label:end])):
        end = len(cells)  # empty cells are this file's mark for a survivor
    if end < len(cells):
        notes.append(f"Skipped {counted(len(cells) - end, 'empty cell')} at the end of line {row.number}.")
    check_count(end - has_label)
    return _along_row(row.number, cells, range(has_label, end))


def _along_row(number: int, cells: list[str], positions: Sequence[int]) -> list[CellRun]:
    runs = (positions[start : start + RUN_LENGTH] for start in range(0, len(positions), RUN_LENGTH))
    return [CellRun([number], "\n".join([cells[position] for position in run]), run) for run in runs]


def _data_rows(lines: Lines, layout: TextLayout, position: int, numeric: Indices, notes: list[str]) -> Blocks:
    count, empty_rows = 0, SkippedLines("empty row")
    needed = int(numeric.max(initial=position)) + 1
    for numbers, rows in _blocks_of_rows(lines, layout):
        is_regular = set(map(len, rows)) == {layout.width}
        if not is_regular or empty_rows.count or not all(map(str.strip, [row[position] for row in rows])):
            kept = [
                index
                for index, row in enumerate(rows)
                if _holds_data(numbers[index], row, needed, layout.width, empty_rows)
            ]
            numbers, rows = [numbers[index] for index in kept], [rows[index] for index in kept]
        if rows:
            check_count(count := count + len(rows))
            last_row = (numbers[-1], rows[-1])
            yield numbers, rows
    if not count:
        raise InputError("The file holds no values.")
    if layout.width > 1:
        _refuse_summary(*last_row, layout, position, numeric)
    notes += empty_rows.notes()


def _blocks_of_rows(lines: Lines, layout: TextLayout) -> Blocks:
    for numbers, block in lines.blocks():
        start = bisect_left(numbers, layout.body[0].number)
        if start < len(numbers):
            yield numbers[start:], split_block(numbers[start:], block[start:], layout.separator)


def _compact(numbers: Sequence[int] | np.ndarray) -> Sequence[int]:
    return numbers if isinstance(numbers, range) else np.asarray(numbers, np.int32).data


def _holds_data(number: int, row: list[str], needed: int, width: int, empty_rows: SkippedLines) -> bool:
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


def _refuse_summary(number: int, row: list[str], layout: TextLayout, position: int, numeric: Indices) -> None:
    """Refuse a total or a mean below the table, which would otherwise pass for one more sample."""
    above = [earlier for earlier in layout.body if earlier.number < number]
    for other, label in enumerate(map(str.strip, row[:HEAD])):
        if other == position or kind_of(label) is Kind.NUMBER or any(earlier.cell(other) == label for earlier in above):
            continue
        ends_index = other in numeric and not label.lstrip("#").isdigit() and counts_rows(above, other)
        if ends_index or SUMMARY_LABEL.fullmatch(label):
            shown = quoted(label) if label else "no index"
            raise InputError(f"Line {number} has {shown}, so it looks like a summary. Remove the line.")
