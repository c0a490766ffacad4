"""Read samples from CSV, TSV and plain text."""

import re
from collections import deque
from dataclasses import replace

import numpy as np

from core import InputError
from core.running import Floats, Indices
from explorer.reading.cells import CellRun, Kind, convert, is_number, kind_of, to_float
from explorer.reading.decoding import decode
from explorer.reading.exit_times import pick_exit_times, with_labels
from explorer.reading.extraction import column_cells, only_row_cells, row_cells, wrapped_cells
from explorer.reading.layout import NUMBER_LIKE, NUMERIC, Row, TextLayout, counts_rows, find_layout, numeric_columns
from explorer.reading.limits import HEAD, MAX_VALUES, check_count
from explorer.reading.lines import SPACES, Lines, find_separator, is_comment, opening_comment
from explorer.reading.picking import pick
from explorer.reading.samples import LAST, Answers, ColumnChoice, Samples
from explorer.reading.survivors import with_survivors_marked
from explorer.reading.table import NumberTable, which_column
from explorer.reading.wording import counted, listed, no_such_row, quoted

# Long lines end the head sooner. Every later row is held to the layout that it shows.
HEAD_SIZE = 200_000
SEPARATOR_LINE = re.compile(r'"?sep=([,;|\t ])"?[,;\t]*(?=\n)', re.IGNORECASE)
NUMBERED_NAME = re.compile(r"(?:V|X|Var|x_?)?[0-9]+|")
COMMENT_WITH_DIGIT = re.compile(r"\n *+((?:#|%|//)(?=.*\d).*)")
NUMBERED_ROW = re.compile(r"\n *+(#\w*\d|# \d+(?=[;\t|]|,\S+[.,]))(?=[,;\t| ]|$)")
SIDE_LETTER = re.compile(r"[b-dg-hj-mo-z]|\+$", re.IGNORECASE | re.MULTILINE)  # in no number, NaN or inf
LONGEST_SIDE = 30
R_VALUES_PER_LINE = 5
ALL_COLUMNS = "all columns"


def read_text(data: bytes, answers: Answers, separator: str | None = None) -> Samples:
    notes: list[str] = []
    text = decode(data, notes)
    if (count := text.count("\n")) > MAX_VALUES:  # a quick refusal, ahead of the exact count
        check_count(count - text.count("\n\n") - text.count("\n#") - HEAD)
    text = _with_labels_quoted(text, answers.decimal, separator, notes)
    before = len(notes)
    layout = _find_layout(text, answers.decimal, separator, notes)
    warnings: list[str] = []
    if answers.wants_exit_times and not _is_one_row(layout):
        marks: list[str] = []
        marked, warnings = with_survivors_marked(text, layout, _used_positions(layout), marks)
        if marks:
            text, notes[before:] = marked, []
            layout = _find_layout(text, answers.decimal, layout.separator, notes)
            notes += marks
    reading = _TextTable(text, layout, answers, notes)
    samples = reading.only_row(answers) if _is_one_row(layout) else reading.table(answers)
    # A column of times is read as well as the samples, with the same notes.
    return replace(samples, notes=tuple(dict.fromkeys(notes)), warnings=(*warnings, *samples.warnings))


class _TextTable:
    def __init__(self, text: str, layout: TextLayout, answers: Answers, notes: list[str]) -> None:
        self._text, self._layout, self._decimal, self._notes = text, layout, answers.decimal, notes
        self._survivors = answers.wants_exit_times
        self._likely_mark = _likely_mark(layout)
        self._used = _used_positions(layout)
        self._numeric = _numeric_positions(layout, self._used)

    def only_row(self, answers: Answers) -> Samples:
        if answers.column not in (None, "1", "column 1", LAST):
            raise which_column(answers.column, ["column 1"], 1)
        if answers.row not in (None, "1", LAST):
            raise no_such_row()
        lines, layout, first = self._lines(), self._layout, self._layout.body[0].number
        runs = only_row_cells(layout, self._survivors, self._notes)
        number, line = deque(((n, line) for n, line in lines if line.strip(f' \t"{layout.separator}')), 1)[0]
        if number != first:
            raise InputError(f"Line {number} has {quoted(line)}, far below the row of values. Remove the line.")
        self._notes.append(f"Read the values along line {first}.")
        if len(layout.body) > 1:
            self._notes.append(f"Skipped the empty rows below line {first}.")
        return self._list(runs, lines, answers)

    def table(self, answers: Answers) -> Samples:
        layout, mark = self._layout, self._decimal or self._likely_mark or "."
        if len(layout.body) == 1 and not any(layout.names) and Kind.WORD in layout.body[0].kinds[1:]:
            raise InputError(f"The file holds no values below {quoted(layout.body[0].line)}.")
        shown = range(min(layout.width, HEAD))
        filled = [row for row in layout.body if not row.is_empty] or layout.body
        head = np.array([[to_float(row.cell(position), mark) for position in shown] for row in filled])
        table = NumberTable(
            layout.names,
            self._numeric,
            head,
            self._column,
            self._row,
            self._cells,
            self._first_cells,
            layout.has_row_names,
        )
        if table.indexes:
            self._notes.append(f"Skipped as an index: {listed(table.names(table.indexes))}.")
        side = table.find(answers.side_column.strip(), np.array(self._used)) if answers.side_column else None
        if others := [at for at in self._used if at not in table.numeric and at != side]:
            self._notes.append(f"Skipped as not numbers: {listed(table.names(others))}.")
        if layout.separator == SPACES and not any(layout.names) and table.candidates.size == layout.width:
            return self._table_or_list(table, answers)
        return self._pick(table, answers)

    def _pick(self, table: NumberTable, answers: Answers) -> Samples:
        return (pick_exit_times if self._survivors else pick)(table, answers, self._notes)

    def _list(self, runs: list[CellRun], lines: Lines, answers: Answers) -> Samples:
        samples = Samples(self._values(runs, lines))
        if self._survivors and answers.side_column:
            raise InputError("The file is one list of values, so it has no column of sides.")
        return with_labels(samples, None, self._notes) if self._survivors else samples

    def _table_or_list(self, table: NumberTable, answers: Answers) -> Samples:
        """Read a table, or a list that R's write() has wrapped, which shows only if its last line is short."""
        width = self._layout.width
        is_open = answers.column is None and answers.row is None
        if width == R_VALUES_PER_LINE and (answers.column == ALL_COLUMNS or (is_open and _ends_short(self._text))):
            self._notes.append(f"Read the lines as one list of values, {width} on each.")
            lines = self._lines()
            return self._list(wrapped_cells(lines, self._layout), lines, answers)
        try:
            return self._pick(table, answers)
        except ColumnChoice as question:
            if width != R_VALUES_PER_LINE:
                raise
            message = f"{question} For one list with {width} values on a line, take {quoted(ALL_COLUMNS)}."
            raise ColumnChoice(message, (*question.columns, ALL_COLUMNS), question.last) from None

    def _column(self, position: int) -> Floats:
        lines = self._lines()
        return self._values(column_cells(lines, self._layout, position, self._numeric, self._notes), lines)

    def _cells(self, position: int) -> np.ndarray:
        runs = column_cells(self._lines(), self._layout, position, self._numeric, [])
        if position in self._numeric and not any(SIDE_LETTER.search(run.text) for run in runs):
            return convert(runs, self._decimal, self._likely_mark, True, [])
        return np.concatenate([np.array([cell[:LONGEST_SIDE] for cell in run.text.split("\n")]) for run in runs])

    def _first_cells(self, position: int) -> np.ndarray:
        return np.array([row.cell(position)[:LONGEST_SIDE] for row in self._layout.body])

    def _row(self, index: int, positions: Indices) -> Floats:
        lines = self._lines()
        return self._values(row_cells(lines, self._layout, index, positions, self._numeric, self._notes), lines)

    def _lines(self) -> Lines:
        return Lines(self._text, keep_tabs=self._layout.separator == "\t")

    def _values(self, runs: list[CellRun], lines: Lines) -> Floats:
        values = convert(runs, self._decimal, self._likely_mark, self._survivors, self._notes)
        self._notes += lines.notes()
        return values


def _find_layout(text: str, decimal: str | None, separator: str | None, notes: list[str]) -> TextLayout:
    declared = SEPARATOR_LINE.match(text)
    if declared:
        notes.append("Took the separator from line 1.")
    head, size = [], 0
    for number, line in Lines(text, keep_tabs=True):
        if not (declared and number == 1):
            head.append((number, line))
            size += min(len(line), HEAD_SIZE // 20)
        if len(head) == HEAD or size > HEAD_SIZE:
            break
    filled = [(number, line) for number, line in head if line.strip()]
    if not filled:
        raise InputError("The file holds no values.")
    separator = separator or (declared[1] if declared else find_separator(filled, decimal))
    return find_layout(head if separator == "\t" else filled, separator, opening_comment(text), notes)


def _with_labels_quoted(text: str, decimal: str | None, separator: str | None, notes: list[str]) -> str:
    """Quote the first cell of each full row that only begins like a comment, as `#1,0.5` does, so that it is data."""
    lines = "\n" + text if any(mark in text for mark in ("#", "%", "//")) else ""
    if not COMMENT_WITH_DIGIT.search(lines):
        return text
    layout = _find_layout(NUMBERED_ROW.sub(r'\n"\1"', lines)[1:], decimal, separator, [])
    numeric = numeric_columns(layout.body, layout.width)
    opening = len(lines) - len(lines.split("\n", layout.body[0].number)[-1]) - 1
    labels = []

    def as_data(found: re.Match[str]) -> str:
        row = Row.parse(0, line := found[1], layout.separator)
        kinds = {row.kind(position) for position in numeric if position}
        is_full = row.width == layout.width > 1 and kinds <= {*NUMERIC, Kind.EMPTY} and bool(kinds & NUMERIC)
        # Among numbers, or above the table with a space after its mark, it is a comment all the same.
        is_label = NUMBERED_ROW.match(found[0]) or not (0 in numeric or (found.start() < opening and line[1] == " "))
        if not (is_full and is_label and is_comment(line)) or '"' in row.cells[0] or not line.startswith(row.cells[0]):
            return found[0]
        labels.append(row.cells[0])
        return f'\n"{row.cells[0]}"{line.removeprefix(row.cells[0]).lstrip(" " * (layout.separator != SPACES))}'

    text = COMMENT_WITH_DIGIT.sub(as_data, lines)[1:]
    if labels:
        notes.append(f"Took {counted(len(labels), 'full row')} with a label like {quoted(labels[0])} as data.")
    return text


def _is_one_row(layout: TextLayout) -> bool:
    first, *rest = layout.body
    values = [kind for kind in first.kinds[layout.has_row_names :] if kind in NUMBER_LIKE]
    return (
        len(values) > 1
        and all(row.is_empty for row in rest)
        and all(NUMBERED_NAME.fullmatch(name) for name in set(layout.names))
    )


def _used_positions(layout: TextLayout) -> list[int]:
    shown = range(min(layout.width, HEAD))
    return [at for at in shown if layout.names[at] or any(row.cell(at) for row in layout.body)]


def _numeric_positions(layout: TextLayout, used: list[int]) -> Indices:
    numeric, end = numeric_columns(layout.body, layout.width), layout.width
    if len(numeric) > 2:
        # A path that turns to text must be refused where it is read. Leaving it out would bias the sample.
        numeric = sorted({*numeric, *(at for at in used if any(row.kind(at) is Kind.NUMBER for row in layout.body))})
    if end > HEAD:
        # Columns beyond the head count as numbers, but for labels and unnamed empty cells that end the first row.
        cells = layout.body[0].all_cells()
        while HEAD < end <= len(cells) and kind_of(cells[end - 1]) is (
            Kind.WORD if layout.names[end - 1] or cells[end - 1] else Kind.EMPTY
        ):
            end -= 1
    elif all(counts_rows(layout.body, position) or (layout.has_row_names and not position) for position in numeric):
        # With no column of samples, reading the likeliest one names the line at fault.
        numeric = sorted({*numeric, max({*used} - {*numeric}, default=end - 1)})
    return np.append(numeric, np.arange(HEAD, end)).astype(np.intp)


def _ends_short(text: str) -> bool:
    last = text[-1000:].rstrip().rpartition("\n")[2].split()
    return 0 < len(last) < R_VALUES_PER_LINE and not is_comment(last[0])


def _likely_mark(layout: TextLayout) -> str | None:
    """Return a comma if semicolons or other cells speak for it."""
    cells = (cell for row in layout.body for cell in row.cells if "," in cell)
    if layout.separator == ";":
        return "," if any(is_number(cell, ",") for cell in cells) else None
    return "," if any(is_number(cell, ",") and not is_number(cell, ".") for cell in cells) else None
