"""Take the sample out of a table: a column or a row, and for paths their values at one time."""

from dataclasses import replace

import numpy as np

from core import InputError
from core.running import Floats
from explorer.reading.limits import HEAD
from explorer.reading.paths import PathLayout, find_paths, is_constant, is_rising, step_ratio
from explorer.reading.samples import LAST, OWN_COLUMNS, Answers, ColumnChoice, Samples
from explorer.reading.table import NumberTable, is_index, which_column
from explorer.reading.wording import listed, quoted

_NO_SAMPLE = "The verdict holds only for values at time T, one from each of many independent paths."
_RUNS = {
    "down": "one in each column, with time running down",
    "across": "one in each row, with time running across",
    "stacked": "with one row for each path and time",
}
_ENOUGH_TO_TELL = 100_000


def pick(table: NumberTable, answers: Answers, notes: list[str]) -> Samples:
    """Take the samples from a table. `notes` grows while it is read, so the caller adds them to the result."""
    if table.has_own_columns and not (answers.column or answers.row):
        answers = replace(answers, column=OWN_COLUMNS[0])
    paths = find_paths(table)
    if answers.row and table.candidates.size > 1 and not (paths and paths.run == "stacked"):
        if answers.column:
            raise InputError("A row and a column together are one value. Choose one or the other.")
        samples = _row(table, paths, answers.row, notes)
    else:
        if answers.row and answers.row.lower() != LAST:
            raise InputError(f"The file has no row of samples {quoted(answers.row)}. Leave the row out.")
        samples = _column(table, paths, answers, notes)
    if paths:
        return _with_start(samples, table, paths, notes)
    if table.candidates.size > 2 and not any(table.given_names):
        taken = "row" if samples.row else "column"
        notes.append(f"Nothing shows which way time runs. If each {taken} is one path, the verdict means nothing.")
    return samples


def with_path_warning(samples: Samples) -> Samples:
    """Warn if the values look like one path, which can come as a bare list with no times to give it away."""
    values = samples.values[:_ENOUGH_TO_TELL]
    if not samples.warnings and step_ratio(values[None]) < 1:
        warning = f"These values look like steps along a path, since each is near the one before. {_NO_SAMPLE}"
        return replace(samples, warnings=(warning,))
    if values.size >= 10 and not is_constant(values) and any((way[1:] >= way[:-1]).all() for way in (values, -values)):
        note = "The values are in order, as in a sorted sample. If they are one path, the verdict means nothing."
        return replace(samples, notes=(*samples.notes, note))
    return samples


def _column(table: NumberTable, paths: PathLayout | None, answers: Answers, notes: list[str]) -> Samples:
    position = _choose_column(table, paths, answers)
    values = table.column(position)
    is_named = table.given_names[position] or table.numeric.size > 1 or position
    samples = Samples(values, table.name(position) if is_named else None)
    if paths is None or position not in paths.columns:
        return samples
    if paths.run == "down":
        return replace(samples, warnings=(f"This column looks like one path through time. {_NO_SAMPLE}",))
    if paths.run == "stacked":
        assert paths.times is not None
        times, counts = np.unique(paths.times, return_counts=True)
        notes.append(f"Took only the rows at the last time, {times[-1]:g}.")
        lost = f"Only {counts[-1]:,} of {counts.max():,} paths reach the last time, which can bias the sample."
        warnings = (lost,) if counts[-1] < counts.max() else ()
        return replace(samples, values=values[paths.times == times[-1]], time=_time(times, -1), warnings=warnings)
    step = int(np.searchsorted(paths.columns, position))
    if step < paths.columns.size - 1:
        notes.append("The rows look like paths, and this is not their last column.")
    return replace(samples, values=values[paths.under_times :], time=_time(paths.times, step))


def _choose_column(table: NumberTable, paths: PathLayout | None, answers: Answers) -> int:
    among, wanted = table.candidates, answers.column
    if wanted is None and paths and not (answers.row and paths.run == "stacked"):
        raise _offer(table, paths)
    if paths and (wanted is None or wanted.lower() == LAST):
        among = paths.columns
    if wanted is None and among.size == 1:
        return int(among[0])
    if wanted is None or (position := table.find(wanted.strip(), among)) is None:
        raise which_column(wanted, table.names(among), among.size)
    return position


def _offer(table: NumberTable, paths: PathLayout) -> ColumnChoice:
    names = table.names(paths.columns)
    if paths.run == "down" and len(names) == 1:
        return ColumnChoice(f"The file looks like one path, {quoted(names[0])}, beside its times. {_NO_SAMPLE}", names)
    last = "column" if paths.run == "across" else "row"
    return ColumnChoice(f"The file looks like a table of paths, {_RUNS[paths.run]}.", names, last)


def row_index(wanted: str) -> int:
    """Return the index from 0 of a row that is numbered from 1, or -1 for the last."""
    wanted = wanted.strip().lower()
    if wanted != LAST and not (wanted.isascii() and wanted.isdigit() and len(wanted) < 10 and int(wanted)):
        raise InputError(f"The row must be a number from 1, or {LAST}, not {quoted(wanted)}.")
    return -1 if wanted == LAST else int(wanted) - 1


def _row(table: NumberTable, paths: PathLayout | None, wanted: str, notes: list[str]) -> Samples:
    index = row_index(wanted)
    index += index >= 0 and bool(paths and paths.under_times)
    columns = paths.columns if paths else table.without_summaries(table.candidates)
    if (others := np.setdiff1d(table.candidates, columns)).size:
        notes.append(f"Skipped as times or summaries: {listed(table.names(others))}.")
    samples = Samples(table.row(index, columns), row=wanted.strip().lower())
    if paths and paths.run == "across":
        return replace(samples, warnings=(f"This row looks like one path through time. {_NO_SAMPLE}",))
    return replace(samples, time=_time(paths.times, index)) if paths else samples


def _with_start(samples: Samples, table: NumberTable, paths: PathLayout, notes: list[str]) -> Samples:
    head = table.head[paths.under_times :, paths.columns[paths.columns < HEAD]]
    if paths.under_times:
        notes.append("Took the first row of numbers as the times, and not as a path.")
    elif paths.times is not None and not paths.times.size:
        notes.append("Not all of the times are numbers, so the last was not compared with T.")
    if paths.run == "stacked" or not head.size:
        return samples
    kind, series = ("column", head.T) if paths.run == "down" else ("row", head)
    if paths.times is None and (end := _end_like_times(series)):
        doubt = (
            f"The {end} {kind} of numbers rises as times do, but was counted as a path. Remove it if it holds times."
        )
        samples = replace(samples, warnings=(*samples.warnings, doubt))
    return replace(samples, start=float(series[0, 0])) if is_constant(series[:, 0]) else samples


def _end_like_times(series: Floats) -> str | None:
    """Name the first or last path if it rises throughout, in round numbers or where hardly any other does."""
    is_rare = sum(map(is_rising, series)) <= 1 + len(series) / 100
    ends = {"first": series[0]} | ({"last": series[-1]} if len(series) < HEAD else {})
    return next((end for end, x in ends.items() if is_rising(x) and (is_rare or (x == x.round(3)).all())), None)


def _time(times: Floats | None, index: int) -> float | None:
    """Return the time at this index, or None if the times count 0, 1, 2… and so may only number the steps."""
    return None if times is None or not times.size or is_index(times) else float(times[index])
