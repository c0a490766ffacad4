"""Read values of X_T, or exit times, from a file that another program wrote."""

from explorer.reading.exit_times import with_sides
from explorer.reading.limits import MAX_BYTES, MAX_VALUES, check_size
from explorer.reading.reader import read_samples, reading_work
from explorer.reading.samples import LAST, Answers, ColumnChoice, DecimalChoice, PartChoice, Samples, SideChoice

__all__ = [
    "LAST",
    "MAX_BYTES",
    "MAX_VALUES",
    "Answers",
    "ColumnChoice",
    "DecimalChoice",
    "PartChoice",
    "Samples",
    "SideChoice",
    "check_size",
    "read_samples",
    "reading_work",
    "with_sides",
]
