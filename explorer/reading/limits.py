"""How much a file may hold."""

from core import InputError

MAX_VALUES = 5_000_000
MAX_BYTES = 150_000_000
MAX_COLUMNS = 1000


def check_count(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"The file holds more than {MAX_VALUES:,} values, which is the limit. Save fewer.")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file holds more than {MAX_BYTES // 10**6} MB of data, which is the limit. "
            "Save fewer values, or only the column of samples."
        )


def check_width(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The file has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Save the samples alone, as one row or one column."
        )
