"""Read values of X_T from a file that another program wrote."""

from explorer.reading.limits import MAX_BYTES, MAX_VALUES
from explorer.reading.reader import read_samples
from explorer.reading.samples import ColumnChoice, DecimalChoice, Samples

__all__ = ["MAX_BYTES", "MAX_VALUES", "ColumnChoice", "DecimalChoice", "Samples", "read_samples"]
