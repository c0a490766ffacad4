"""Recognise a table of whole paths, and which way its time runs."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core import InputError
from core.running import Floats, Indices
from explorer.reading.cells import to_float
from explorer.reading.limits import HEAD
from explorer.reading.table import EVEN_RUN, FEW_COLUMNS, RISING_RUN, NumberTable, is_index

TIME_NAME = re.compile(r"(?:ts?|tt|times?|t_?grid|time_?(?:grid|steps?)|step|temps|zeit)(?: ?[(\[].*)?", re.I)
_TIME_LABEL = re.compile(r"(?:([Tt](?:ime)?|[Ss]tep)|[Xx](?:_?t)?)?[ _=(]*([0-9][0-9.,eE+-]*)\)?")
_MANY = 8


@dataclass(frozen=True)
class PathLayout:
    """Time runs "down" each column or "across" each row, or the paths are "stacked", with a time on each row."""

    run: Literal["down", "across", "stacked"]
    columns: Indices  # those that hold values of X
    times: Floats | None = None  # empty if they are there, but cannot be read
    under_times: bool = False  # the first row of numbers holds the times


def find_paths(table: NumberTable) -> PathLayout | None:
    """Recognise paths by the file's own times, else by a start that all share, else by how little a step moves."""
    columns = table.without_summaries(table.candidates)
    if table.times is not None:
        return PathLayout("down" if table.times_run_down else "across", columns, table.times)
    if paths := _by_time_column(table, columns):
        return paths
    head = table.head[:, columns[columns < HEAD]]
    if head.shape[1] < 2:
        return None
    names = [table.given_names[position] for position in columns.tolist()]
    if (times := _times_in_names(names)) is not None:
        return PathLayout("across", columns, times)
    if not any(names[:HEAD]) and len(head) > 1 and _are_times(head[0], is_expected=is_constant(head[1:, 0])):
        return PathLayout("across", columns, table.row(0, columns), under_times=True)
    if any(name and not re.search(r"\d", name) for name in names[1:HEAD]) and not is_constant(head[0]):
        return None  # named quantities, which may well be constant or alike
    # A few columns, of which one repeats itself, are rather a path's number, a time and a value.
    has_labels = head.shape[1] < FEW_COLUMNS and any(1 < np.unique(cells).size <= len(head) / 2 for cells in head.T)
    if len(head) > 1 and is_constant(head[0]) and not is_constant(head[-1]) and not has_labels:
        return PathLayout("down", columns)
    if is_constant(head[:, 0]) and not is_constant(head[:, -1]):
        return PathLayout("across", columns)
    down, across = 1 if has_labels else step_ratio(head.T), step_ratio(head)
    return PathLayout("down" if down < across else "across", columns) if min(down, across) < 1 else None


def step_ratio(series: Floats) -> float:
    """Von Neumann's ratio of the rows' ranks, if it shows that each value follows from the last. Otherwise 1.

    Independent values give 1 with a standard deviation of 1/√size. Sorted ones are no evidence, and are left out.
    """
    before, after = series[:, :-1], series[:, 1:]
    series = series[(after > before).any(axis=1) & (after < before).any(axis=1) & (np.abs(series) < 1e300).all(axis=1)]
    if not series.size:
        return 1.0
    if len(series) >= _MANY:
        series = series - np.median(series, axis=0)  # a trend that all rows share is no evidence either
    ranks = np.array([np.searchsorted(np.sort(row), row) for row in series], float)
    steps, spread = np.mean(np.diff(ranks) ** 2), ranks.var(axis=1, ddof=1).mean()
    ratio = float(steps / (2 * spread)) if spread else 1.0
    return ratio if ratio < 1 - max(0.1, 4.5 / np.sqrt(series.size)) else 1.0


def is_constant(values: Floats) -> bool:
    return values.size > 1 and bool((values == values[0]).all())


def is_rising(values: Floats) -> bool:
    return values.size > 1 and values[0] >= 0 and bool((values[1:] > values[:-1]).all() and np.isfinite(values[-1]))


def _are_times(values: Floats, is_expected: bool = False) -> bool:
    """Whether numbers without a name are a grid of times. They may have few digits, and a bad cell or two."""
    steps = np.flatnonzero(np.isfinite(values))
    values = values[steps]
    if values.size < 3 or not is_rising(values):
        return False
    from_zero, span = values[0] == 0, values[-1] - values[0]
    is_even = np.abs(values - np.interp(steps, steps[[0, -1]], values[[0, -1]])).max() < 0.005 * span
    if is_even:
        return from_zero or is_expected or values.size >= EVEN_RUN
    return is_expected and from_zero and values.size >= RISING_RUN


def _by_time_column(table: NumberTable, columns: Indices) -> PathLayout | None:
    first_few = table.numeric[table.numeric < HEAD].tolist()
    named = [position for position in first_few if TIME_NAME.fullmatch(table.given_names[position])]
    if named:
        position = next((position for position in named if position in columns), named[0])
    elif columns[0] < HEAD and _are_times(table.head[:, columns[0]], is_constant(table.head[0, first_few[1:]])):
        position = columns[0]
    else:
        return None
    columns = columns[~np.isin(columns, [position, *named])]
    if not columns.size:
        return None
    times = np.empty(0)
    with suppress(InputError):  # a bad time does not spoil the values
        times = table.column(position)
    first = table.head[:, position]
    if is_rising(times if times.size else first[np.isfinite(first)]):
        return PathLayout("down", columns, times)
    if named:
        _, counts = np.unique(times, return_counts=True)
        if counts.size > 1 and counts.min() > max(1, 0.7 * counts.max()):  # unlike a column of running times
            labels = [at for at in columns[columns < HEAD] if (table.head[:, at] % 1 == 0).all()]
            return PathLayout("stacked", np.setdiff1d(columns, labels if len(labels) < columns.size else []), times)
    return None


def _times_in_names(names: list[str]) -> Floats | None:
    """Read times from column names like 0.5, t=0.5 or X(0.5). Plain 0, 1, 2… could number paths just as well."""
    labels = []
    for name in names:
        if not (label := _TIME_LABEL.fullmatch(name)):
            return None
        labels.append(label)
    times = np.array([to_float(label[2].replace(",", "."), ".") for label in labels])
    is_marked = labels[0][1] or (times % 1 != 0).any() or ("." in labels[0][2] and is_index(times))
    return times if is_rising(times) and is_marked else None
