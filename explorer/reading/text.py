"""Samples from CSV, TSV and plain text."""

import re
from collections import deque

from core import InputError
from explorer.reading.cells import is_number
from explorer.reading.columns import choose, distinct_names
from explorer.reading.conversion import Cells, convert
from explorer.reading.decoding import decode
from explorer.reading.extraction import column_cells, row_cells, wrapped_cells
from explorer.reading.layout import NUMBER_LIKE, Layout, counts_rows, find_layout, numeric_columns
from explorer.reading.limits import MAX_VALUES, check_count, check_width
from explorer.reading.lines import COMMENT_MARKS, Lines, opening_comment
from explorer.reading.samples import Samples
from explorer.reading.separators import SPACES, find_separator
from explorer.reading.wording import listed, quoted

# The layout is worked out from this much of the file, and every later row is held to it.
HEAD_LINES = 1000
HEAD_SIZE = 200_000
SEPARATOR_LINE = re.compile(r'"?sep=([,;|\t ])"?[,;\t]*(?=\n)', re.IGNORECASE)
NUMBERED_NAME = re.compile(r"(?:V|X|Var|x_?)?[0-9]+|")
R_VALUES_PER_LINE = 5
ALL_COLUMNS = "all columns"


def read_text(data: bytes, column: str | None, decimal: str | None) -> Samples:
    notes: list[str] = []
    text = decode(data, notes)
    _refuse_too_many_lines(text, above=HEAD_LINES)
    layout = _find_layout(text, decimal, notes)
    _refuse_too_many_lines(text, above=layout.body[0].number - 1)
    lines = Lines(text, keep_tabs=layout.separator == "\t")
    if _is_one_row(layout):
        choose({0: "column 1"}, column)
        name, runs = None, row_cells(layout, notes)
        notes.append(f"Read the values along line {layout.body[0].number}.")
        notes += _trailing_row_notes(lines, layout)
    else:
        name, runs = _read_table(lines, layout, column, notes)
    values = convert(runs, decimal, _likely_mark(layout), notes)
    return Samples(values, name, (*notes, *lines.notes()))


def _refuse_too_many_lines(text: str, above: int) -> None:
    """Refuse by a quick count of the lines, of which `above` come before the data."""
    if (count := text.count("\n")) > MAX_VALUES:
        check_count(count - text.count("\n\n") - text.count("\n#") - above)


def _find_layout(text: str, decimal: str | None, notes: list[str]) -> Layout:
    declared = SEPARATOR_LINE.match(text)
    if declared:
        notes.append("Took the separator from line 1.")
    head, size = [], 0
    for number, line in Lines(text, keep_tabs=True):
        if not (declared and number == 1):
            head.append((number, line))
            size += min(len(line), HEAD_SIZE // 20)
        if len(head) == HEAD_LINES or size > HEAD_SIZE:
            break
    filled = [(number, line) for number, line in head if line.strip()]
    if not filled:
        raise InputError("The file holds no values.")
    separator = declared[1] if declared else find_separator(filled, decimal)
    return find_layout(head if separator == "\t" else filled, separator, opening_comment(text), notes)


def _is_one_row(layout: Layout) -> bool:
    first, *rest = layout.body
    values = [kind for kind in first.kinds[layout.has_row_names :] if kind in NUMBER_LIKE]
    return (
        len(values) > 1
        and all(row.is_empty for row in rest)
        and all(NUMBERED_NAME.fullmatch(name) for name in layout.names)
    )


def _trailing_row_notes(lines: Lines, layout: Layout) -> list[str]:
    """Make sure that nothing follows the only row, also past the first lines."""
    first = layout.body[0].number
    number, line = deque(((n, line) for n, line in lines if line.strip(f' \t"{layout.separator}')), 1)[0]
    if number != first:
        raise InputError(f"Line {number} has {quoted(line)}, far below the row of values. Remove the line.")
    return [f"Skipped the empty rows below line {first}."] if len(layout.body) > 1 else []


def _read_table(lines: Lines, layout: Layout, wanted: str | None, notes: list[str]) -> tuple[str | None, list[Cells]]:
    check_width(layout.width)
    names = distinct_names(layout.names)
    numeric = numeric_columns(layout.body, layout.width)
    used = [
        position
        for position in range(layout.width)
        if layout.names[position] or any(row.cell(position) for row in layout.body)
    ]
    indexes = [
        position
        for position in numeric
        if counts_rows(layout.body, position) or (position == 0 and _is_row_names(layout))
    ]
    candidates = [position for position in numeric if position not in indexes]
    # With no column of numbers, reading the likeliest one names the line at fault.
    candidates = candidates or [position for position in used if position not in indexes][-1:]
    candidates = candidates or [layout.width - 1]
    options = {position: names[position] for position in candidates}

    is_bare = layout.separator == SPACES and not any(layout.names)
    if is_bare and len(candidates) == layout.width == R_VALUES_PER_LINE:
        # R's write() shows in a short last line. With a full one, the file may as well be a table.
        options[layout.width] = ALL_COLUMNS
        if _ends_short(lines.text, layout.width):
            wanted = wanted or ALL_COLUMNS
    position = choose(options, wanted)
    if position == layout.width:
        notes.append(f"Read the lines as one list of values, {layout.width} on each.")
        return None, wrapped_cells(lines, layout)

    others = [other for other in used if other not in candidates]
    if skipped := [names[other] for other in others if other in indexes]:
        notes.append(f"Skipped as an index: {listed(skipped)}.")
    if skipped := [names[other] for other in others if other not in indexes]:
        notes.append(f"Skipped as not numbers: {listed(skipped)}.")
    name = names[position] if layout.names[position] or len(used) > 1 else None
    return name, column_cells(lines, layout, position, numeric, notes)


def _ends_short(text: str, width: int) -> bool:
    last = text[-1000:].rstrip().rpartition("\n")[2].split()
    return 0 < len(last) < width and not last[0].startswith(COMMENT_MARKS)


def _is_row_names(layout: Layout) -> bool:
    """Whether the first column is an index that was filtered or shuffled, so that it has gaps."""
    return layout.has_row_names and all(row.cells[0].isdigit() for row in layout.body if not row.is_empty)


def _likely_mark(layout: Layout) -> str | None:
    """Return a comma if semicolons or other cells speak for it."""
    cells = (cell for row in layout.body for cell in row.cells if "," in cell)
    if layout.separator == ";":
        return "," if any(is_number(cell, ",") for cell in cells) else None
    return "," if any(is_number(cell, ",") and not is_number(cell, ".") for cell in cells) else None
