"""What reading a file gives: its samples, or a question."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from core import InputError
from core.running import Floats

LAST = "last"
OWN_COLUMNS = ("X_T", "exit_time")  # of exactdrift's CSV export


@dataclass(frozen=True)
class Samples:
    """The values in a file. `notes` say what was skipped or assumed, and `warnings` why they may be no sample."""

    values: Floats
    column: str | None = None
    notes: tuple[str, ...] = ()
    parameters: dict[str, bool | int | float | str] = field(default_factory=dict)
    row: str | None = None
    warnings: tuple[str, ...] = ()
    # Where a table of paths tells them: the time of these values, and the paths' common start.
    time: float | None = None
    start: float | None = None
    # For exit times, which are inf for a survivor: the columns that could hold the sides, the file's own label for
    # each path's side (NaN for none), and what `with_sides` makes of those.
    side_columns: tuple[str, ...] = ()
    side_labels: Floats | None = None
    sides: np.ndarray | None = None


@dataclass(frozen=True)
class Answers:
    """What a file can leave open. `part` is a sheet of a workbook, or one of several arrays."""

    column: str | None = None
    decimal: str | None = None
    row: str | None = None
    part: str | None = None
    quantity: str = "position"
    side_column: str | None = None

    @property
    def wants_exit_times(self) -> bool:
        return self.quantity == "exit"


class ColumnChoice(InputError):
    """Which of `columns`, or which row? In a table of paths, `last` says whether a "row" or a "column" ends them."""

    def __init__(self, message: str, columns: Sequence[str] = (), last: str | None = None) -> None:
        super().__init__(message, "column")
        self.columns, self.last = tuple(columns), last


class SideChoice(InputError):
    """Which of `columns` says at which wall each path stopped?"""

    def __init__(self, message: str, columns: Sequence[str] = ()) -> None:
        super().__init__(message, "side_column")
        self.columns = tuple(columns)


class PartChoice(InputError):
    """Which of `parts` holds the samples? They are of the `kind` "sheet" or "array"."""

    def __init__(self, message: str, parts: Sequence[str] = (), kind: str = "") -> None:
        super().__init__(message, "part")
        self.parts, self.kind = tuple(parts), kind


class DecimalChoice(InputError):
    """Is the decimal mark a point or a comma?"""

    def __init__(self, message: str) -> None:
        super().__init__(message, "decimal")
