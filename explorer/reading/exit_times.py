"""Take exit times and their sides out of a table, and match the sides to an equation's walls."""

import math
import re
from dataclasses import replace

import numpy as np

from core import InputError
from core.running import Floats
from explorer.reading.cells import is_survivor, to_float
from explorer.reading.limits import HEAD
from explorer.reading.picking import row_index
from explorer.reading.samples import OWN_COLUMNS, Answers, Samples, SideChoice
from explorer.reading.table import NumberTable, which_column
from explorer.reading.wording import counted, listed, quoted

# A side that is named in words has the label -inf or inf, so that it lies beyond any wall's place.
_SIDE_WORDS = {
    re.compile(r"(upper|up|above|top|high|u|\+)([ _-]?(wall|bound(ary)?|barrier))?", re.I): math.inf,
    re.compile(r"(lower|down|below|bottom|low|l)([ _-]?(wall|bound(ary)?|barrier))?", re.I): -math.inf,
    re.compile(r"true", re.I): 1.0,
    re.compile(r"false", re.I): 0.0,
    re.compile(r"neither|undecided|time[ _-]?out|censored|surviv\w+|no[ _-]?(exit|response|decision)", re.I): math.nan,
}
_MISSING_CODES = (-1, -9, -99, -999, -9999)
_NO_EXIT_TIMES = "The file is an export with no exit times, since nothing could absorb its paths. Check the position."


def pick_exit_times(
    table: NumberTable, answers: Answers, notes: list[str], beside: np.ndarray | None = None
) -> Samples:
    """Take the times, and their sides from the column that `answers` names or from an array `beside` the table."""
    if answers.row and table.candidates.size > 1:
        if answers.column:
            raise InputError("A row and a column together are one value. Choose one or the other.")
        rows = [table.row(row_index(row), table.candidates) for row in (answers.row, answers.side_column) if row]
        return with_labels(Samples(rows[0], row=answers.row), rows[1] if answers.side_column else beside, notes)
    if tuple(table.given_names) == OWN_COLUMNS[:1] and not answers.column:
        raise InputError(_NO_EXIT_TIMES)
    if table.has_own_columns and answers.column in (None, OWN_COLUMNS[1]):
        answers = replace(answers, column=OWN_COLUMNS[1], side_column=answers.side_column or OWN_COLUMNS[0])

    every = np.setdiff1d(np.arange(min(len(table.given_names), HEAD)), table.indexes)
    likely = [position for position in every.tolist() if holds_sides(table.first_cells(position))]
    side = None
    if answers.side_column is not None and (side := table.find(answers.side_column.strip(), every)) is None:
        raise no_such_side(answers.side_column, table.names(likely or every))
    among = table.candidates[table.candidates != side]
    if answers.column is None and (others := np.setdiff1d(among, likely)).size == 1:
        among = others
    position = table.find(answers.column.strip(), among) if answers.column else among[0] if among.size == 1 else None
    if position is None:
        if not among.size:
            raise InputError("The file has one column of numbers, which cannot hold both the times and the sides.")
        raise which_column(answers.column, table.names(among), among.size)
    name = table.name(position) if table.given_names[position] or len(table.given_names) > 1 else None
    offered = table.names([at for at in every.tolist() if at != position and (at in likely or at == side)])
    samples = Samples(table.column(position), name, side_columns=tuple(offered))
    return with_labels(samples, beside if side is None else table.cells(side), notes)


def own_exit_times(arrays: dict[str, np.ndarray]) -> Samples:
    """Return the exit times of an NPZ export, whose values tell the sides."""
    if "exit_times" not in arrays:
        raise InputError(_NO_EXIT_TIMES)
    return with_labels(Samples(arrays["exit_times"].astype(float).ravel(), "exit_times"), arrays["values"].ravel(), [])


def no_such_side(wanted: str, names: list[str]) -> SideChoice:
    return SideChoice(f"The file has no column of sides {quoted(wanted)}. It has {listed(names)}.", names)


def holds_sides(cells: np.ndarray) -> bool:
    """Whether the cells take so few values, all of which can stand for a side, that they are hardly times."""
    try:
        labels = _as_labels(cells[:HEAD])
    except InputError:
        return False
    labels = labels[~np.isnan(labels)]
    distinct = np.unique(labels)
    return 0 < distinct.size <= 3 and (labels.size > 2 * distinct.size or bool((distinct == distinct.round()).all()))


def with_labels(samples: Samples, cells: np.ndarray | None, notes: list[str]) -> Samples:
    """Give every survivor the time inf, and take the sides' labels from `cells` or else from the times' signs."""
    times = np.where(np.isfinite(samples.values), samples.values, np.inf)
    labels = None if cells is None else _as_labels(cells)
    if labels is not None and labels.size != times.size:
        raise InputError(f"The file has {counted(times.size, 'time')} but {counted(labels.size, 'side')}.")
    negative = np.signbit(times)
    count = int(negative.sum())
    if count > 2 and times.min() in _MISSING_CODES and (times[negative] == times.min()).all():
        notes.append(f"Read {times.min():g}, the only negative time, as the mark of a path that is still going.")
        times[negative] = np.inf
    elif count and labels is None:
        notes.append(f"Read {counted(count, 'negative time')} as exits at the lower wall, and the others at the upper.")
        labels = np.where(negative, -np.inf, np.inf)
    elif count:
        notes.append(f"Read {counted(count, 'negative time')} without the sign. The sides come from their column.")
    if survivors := int(np.isinf(times).sum()):
        notes.append(f"Counted {counted(survivors, 'path')} with no exit time as still going at T.")
    return replace(samples, values=np.abs(times), side_labels=labels)


def _as_labels(cells: np.ndarray) -> Floats:
    if cells.dtype.kind in "fiub":
        return cells.astype(float)
    words, places = np.unique(cells.astype(str), return_inverse=True)
    stripped = [word.strip() for word in words.tolist()]
    # A dash marks a missing value, unless it stands against a plus.
    return np.array([-math.inf if word == "-" and "+" in stripped else _label(word) for word in stripped])[places]


def _label(word: str) -> float:
    if not math.isnan(number := to_float(word.replace(",", "."), ".")) or is_survivor(word) or word in ("-", "—"):
        return number
    for pattern, label in _SIDE_WORDS.items():
        if pattern.fullmatch(word):
            return label
    raise InputError(f"The side {quoted(word)} names no wall. Write ±1, 0/1, upper/lower or the wall's place.")


def with_sides(samples: Samples, below: float | None, above: float | None, T: float) -> Samples:
    """Read exit times for an equation with the horizon T, and absorbing walls at `below` and `above` or None.

    Times beyond T become inf. Where the file has labels, `sides` is -1 for the lower wall, 1 for the upper and 0 for
    a survivor.
    """
    times, labels = samples.values.copy(), samples.side_labels
    notes: list[str] = []
    warnings: list[str] = []
    at_horizon = np.isclose(times, T, rtol=1e-9, atol=0)
    late = np.isfinite(times) & (times > T) & ~at_horizon
    # An exit at T itself is Euler's last step, or rounding, only if the file marks its survivors in another way.
    going = at_horizon & ~(np.isinf(times).any() or late.any())
    sides = None
    if labels is not None:
        early = np.isfinite(times) & ~late & ~at_horizon
        sides, reading, is_guess = _decoded(labels, early, below, above)
        (warnings if is_guess else notes).extend(reading)
        going |= at_horizon & (sides == 0)
    elif samples.side_columns and None not in (below, above):
        notes.append(f"The sides were not judged. If {quoted(samples.side_columns[0])} holds them, choose it for that.")
    if late.any():
        notes.append(f"Counted {counted(int(late.sum()), 'path')} with a time beyond T = {T:g} as still going at T.")
    if going.any():
        notes.append(f"Counted {counted(int(going.sum()), 'path')} with the time T = {T:g} itself as still going.")
    times[late | going] = np.inf
    return replace(
        samples,
        values=np.where(np.isinf(times), times, np.minimum(times, T)),
        sides=None if sides is None else np.where(np.isinf(times), 0, sides).astype(np.int8),
        notes=(*samples.notes, *notes),
        warnings=(*samples.warnings, *warnings),
    )


def _decoded(
    labels: Floats, stopped: np.ndarray, below: float | None, above: float | None
) -> tuple[np.ndarray, list[str], bool]:
    """Return the sides by the first coding that fits every stopped path, a sentence on it, and if it is a guess."""
    if (unlabelled := stopped & np.isnan(labels)).any():
        raise InputError(f"Path {unlabelled.argmax() + 1:,} has an exit time before T but no side. Fill it in.")
    walls = {side: place for side, place in ((-1, below), (1, above)) if place is not None}
    seen, names = np.unique(labels[stopped]).tolist(), {-1: "lower", 1: "upper"}
    # Places are often printed with few digits.
    slack = min(1e-5 * max(map(abs, walls.values()), default=0), 0.1 * abs(walls.get(1, np.inf) - walls.get(-1, 0)))
    at_wall = sum(side * (np.abs(labels - place) <= slack) for side, place in walls.items())
    beyond = sum(side * (side * (labels - place) >= -slack) for side, place in walls.items())

    def fits(sides: np.ndarray) -> bool:
        return bool(np.isin(sides[stopped], list(walls)).all())

    def coded(coding: dict[float, int]) -> tuple[np.ndarray, list[str]]:
        words = " and ".join(f"{code:g} as the {names[side]} wall" for code, side in coding.items() if side in walls)
        return sum((side * (labels == code) for code, side in coding.items()), none), [f"Read the side {words}."]

    none = np.zeros(labels.size, dtype=int)
    if fits(at_wall + none):
        return at_wall + none, [], False
    # With one wall, 1 may also say no more than that it was reached.
    for coding in ({-1.0: -1, 1.0: 1}, {0.0: -1, 1.0: 1}, *({1.0: side} for side in walls)):
        if fits(coded(coding)[0]):
            return *coded(coding), False
    if np.isinf(seen).any() and (missing := {int(np.sign(label)) for label in seen if math.isinf(label)} - {*walls}):
        raise InputError(f"The file has exits at the {names[missing.pop()]} wall, but nothing absorbs on that side.")
    if fits(beyond + none):  # words, or where Euler's last step ended
        return beyond + none, [], False
    if len(seen) == len(walls):
        sides, (words,) = coded(dict(zip(seen, walls, strict=True)))
        return sides, [f"{words} That is a guess, since the file's sides are not this equation's walls."], True
    raise InputError(
        f"The sides {listed([f'{label:g}' for label in seen[:HEAD]], len(seen))} do not fit "
        f"{counted(len(walls), 'absorbing wall')}. Write ±1, 0/1, upper/lower or the wall's place."
    )
