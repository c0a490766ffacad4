"""What reading a file gives: its samples, or a question."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from core import InputError


@dataclass(frozen=True)
class Samples:
    """The values in a file. `notes` say what was skipped or assumed."""

    values: NDArray[np.float64]
    column: str | None = None
    notes: tuple[str, ...] = ()
    parameters: dict[str, bool | int | float | str] = field(default_factory=dict)


class ColumnChoice(InputError):
    """The reader needs to be told which of `columns` holds the samples."""

    def __init__(self, message: str, columns: Sequence[str] = ()) -> None:
        super().__init__(message, "column")
        self.columns = tuple(columns)


class DecimalChoice(InputError):
    """The reader needs to be told whether the decimal mark is a point or a comma."""

    def __init__(self, message: str) -> None:
        super().__init__(message, "decimal")
