"""Read samples from named arrays, as NumPy and MATLAB save them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from core import InputError
from core.running import Floats, Indices
from explorer.reading.exit_times import holds_sides, no_such_side, pick_exit_times
from explorer.reading.limits import HEAD, MAX_ARRAYS, MAX_VALUES, check_count
from explorer.reading.paths import TIME_NAME, find_paths, is_rising
from explorer.reading.picking import pick
from explorer.reading.samples import LAST, Answers, Samples
from explorer.reading.table import NumberTable, choose_part, is_index, which_column
from explorer.reading.wording import LONGEST_LIST, listed, no_such_row, printable, quoted

_REAL_KINDS = "fiu"


def why_unusable(shape: tuple[int, ...], dtype: np.dtype) -> str | None:
    """Say why an array cannot hold samples, if so."""
    if dtype.hasobject:
        return "holds pickled Python objects, which are never opened"
    if not any(part.kind in _REAL_KINDS for part in [dtype[name] for name in dtype.names or ()] or [dtype]):
        return f"holds {dtype.name} entries, not real numbers"
    if 0 in shape:
        return "holds no values"
    if sum(side != 1 for side in shape) > (1 if dtype.names else 2):
        return f"has shape {shape}, which is neither a list nor a table"
    check_count(max(shape, default=1))
    return None


def is_list_of_labels(shape: tuple[int, ...], dtype: np.dtype) -> bool:
    """Whether an array is a list of words or truth values, which can only say at which side paths stopped."""
    return dtype.kind in "bUS" and 1 < max(shape, default=0) == math.prod(shape) <= MAX_VALUES


def read_arrays(arrays: dict[str, np.ndarray], unusable: dict[str, str], answers: Answers) -> Samples:
    """Choose the samples among `arrays`. `unusable` says why each of the file's other arrays is of no use."""
    if answers.wants_exit_times:
        return _with_side_array(arrays, unusable, answers)
    words = {name: why_unusable(array.shape, array.dtype) or "" for name, array in arrays.items()}
    numbers = {name: array for name, array in arrays.items() if not words[name]}
    return _read(numbers, unusable | {name: why for name, why in words.items() if why}, answers, pick)


def _with_side_array(arrays: dict[str, np.ndarray], unusable: dict[str, str], answers: Answers) -> Samples:
    """Read exit times whose sides may be an array of their own, beside the times."""
    lists = {
        name: array.ravel() for name, array in arrays.items() if array.squeeze().ndim == 1 and not array.dtype.names
    }
    likely = [name for name, array in lists.items() if len(arrays) > 1 and holds_sides(array)]
    by_number = {str(number): name for number, name in enumerate(lists, 1)} if 1 < len(lists) == len(arrays) else {}
    side = (by_number | {name: name for name in lists}).get(answers.side_column) if answers.side_column else None
    column = answers.column if answers.column in lists else by_number.get(answers.column or "", answers.column)
    numbers = {
        name: array for name, array in arrays.items() if name != side and not why_unusable(array.shape, array.dtype)
    }
    if column is None and answers.part is None:
        numbers = {name: array for name, array in numbers.items() if name not in likely} or numbers

    def pick_times(table: NumberTable, chosen: Answers, notes: list[str]) -> Samples:
        if chosen.side_column and side is None and len(table.given_names) == 1:
            raise no_such_side(chosen.side_column, likely or list(lists))
        if side is None:
            return pick_exit_times(table, chosen, notes)
        return pick_exit_times(table, replace(chosen, side_column=None), notes, lists[side])

    samples = _read(numbers, unusable, replace(answers, column=column), pick_times)
    beside = [printable(name) for name in lists if name in (*likely, side) and name != samples.column]
    return replace(samples, side_columns=(*samples.side_columns, *beside))


def _read(
    arrays: dict[str, np.ndarray],
    unusable: dict[str, str],
    answers: Answers,
    take: Callable[[NumberTable, Answers, list[str]], Samples],
) -> Samples:
    skipped = [f"The array {quoted(name) + ' ' if name else ''}{reason}" for name, reason in unusable.items()]
    if not arrays:
        raise InputError(f"{(skipped or ['The file holds no array of values'])[0]}. Save a 1-D array of floats.")
    check_arrays(len(arrays))
    notes = [f"{reason}, so it was skipped." for reason in skipped[:LONGEST_LIST]]
    arrays = {name: np.atleast_1d(array.squeeze()) for name, array in arrays.items()}
    lists = {name: array for name, array in arrays.items() if array.ndim == 1 and not array.dtype.names}
    time_grids = [name for name, array in lists.items() if TIME_NAME.fullmatch(name) and is_rising(array)]
    if survivors := answers.wants_exit_times:
        time_grids = []  # sorted exit times look just like one
    main = [name for name in arrays if name not in time_grids and not (name in lists and is_index(lists[name]))]
    tables = {
        name: _table(name, arrays[name], [lists[grid] for grid in time_grids if main], survivors)
        for name in main or arrays
    }
    if left_out := [name for name in arrays if name not in tables]:
        notes.append(f"Skipped as an index or as times: {listed(left_out)}.")

    name, answers = _choose(tables, list(arrays), answers)
    table = tables[name]
    others = sorted({*range(min(len(table.given_names), HEAD))} - {*table.candidates[:HEAD].tolist()})
    if others := [position for position in others if table.name(position) != answers.side_column]:
        notes.append(f"Skipped as an index or as not numbers: {listed(table.names(others))}.")
    samples = take(table, answers, notes)
    if name not in lists and name:
        samples = replace(samples, column=", ".join(filter(None, (printable(name), samples.column))))
    return replace(samples, notes=tuple(notes))


def check_arrays(count: int) -> None:
    if count > MAX_ARRAYS:
        raise InputError(f"The file has {count:,} arrays, and the limit is {MAX_ARRAYS:,}. Save the samples as one.")


def _choose(tables: dict[str, NumberTable], names: list[str], answers: Answers) -> tuple[str, Answers]:
    """A few lists and narrow tables count as the columns of one table. Otherwise the array is chosen first."""
    wanted = answers.column
    wide = [name for name, table in tables.items() if len(table.given_names) > 1]
    for name in wide:
        if wanted and wanted.startswith(prefix := f"{printable(name)}, "):
            return name, replace(answers, column=wanted.removeprefix(prefix))
    if answers.part is None and wanted in tables:
        return wanted, replace(answers, column=None if wanted in wide else "1")
    by_time = answers.row or (wanted or "").lower() == LAST
    if answers.part is None and by_time and len(wide) == 1:
        return wide[0], answers
    is_large = any(tables[name].numeric.size > LONGEST_LIST or find_paths(tables[name]) for name in wide)
    if (
        answers.part
        or (wide and (by_time or (is_large and not wanted)))
        or len(tables) == 1 == (len(wide) or len(names))
    ):
        return choose_part(tables, answers.part, "array"), answers

    options: dict[str, tuple[str, str]] = {}
    numbers, before = {}, 0
    for name in names:
        for position in tables[name].candidates.tolist() if name in tables else ():
            label = f"{printable(name)}, " * (name in wide) + tables[name].name(position)
            options[label] = numbers[str(before + position + 1)] = numbers[LAST] = (name, tables[name].name(position))
        before += len(tables[name].given_names) if name in tables else 1
    if wanted is None and len(options) == 1:
        return numbers[LAST][0], answers
    if wanted not in (known := numbers | options):
        raise which_column(wanted, list(options), len(options))
    return known[wanted][0], replace(answers, column=known[wanted][1])


def _table(name: str, array: np.ndarray, time_grids: list[np.ndarray], survivors: bool) -> NumberTable:
    if fields := array.dtype.names:
        names = list(fields)
        numeric = np.flatnonzero([array.dtype[field].kind in _REAL_KINDS for field in fields])
        cells = np.full((array.size, len(fields)), math.nan)
        for position in numeric:
            cells[:, position] = _floats(array[fields[position]])
    else:
        cells = array.reshape(len(array), -1)
        names, numeric = [name] if array.ndim == 1 else [""] * cells.shape[1], np.arange(cells.shape[1])

    def column(position: int) -> Floats:
        return _floats(cells[:, position]) if survivors else _finite(cells[:, position], names[position] or name)

    def row(index: int, positions: Indices) -> Floats:
        if index >= len(cells):
            raise no_such_row()
        return _floats(cells[index, positions]) if survivors else _finite(cells[index, positions], name)

    def as_stored(position: int) -> np.ndarray:
        return array[fields[position]] if fields else cells[:, position]

    table = NumberTable(names, numeric, _floats(cells[:HEAD, :HEAD]), column, row, as_stored, as_stored)
    # A square table's times fit both ways, so its own look has to decide.
    for grid in time_grids:
        fits = [grid.size == side for side in (len(cells), table.candidates.size)]
        if all(fits) and (paths := find_paths(table)):
            fits = [paths.run == "down", paths.run == "across"]
        if sum(fits) == 1:
            return replace(table, times=_floats(grid), times_run_down=fits[0])
    return table


def _floats(array: np.ndarray) -> Floats:
    # A signalling NaN or a huge long double would warn, and gets its own message.
    with np.errstate(all="ignore"):
        return array.astype(np.float64)


def _finite(array: np.ndarray, name: str) -> Floats:
    values = _floats(array)
    if not (finite := np.isfinite(values)).all():
        index = int(finite.argmin())
        raise InputError(
            f"The value at index {index} (from 0){f' of {quoted(name)}' if name else ''} is {values[index]}, "
            "not a finite number. Correct or remove it."
        )
    return values
