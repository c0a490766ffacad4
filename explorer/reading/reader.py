"""Tell the kind of a file from its content, and hand it to the reader for that kind."""

import re

from core import InputError
from explorer.reading.arrays import read_npy, read_npz
from explorer.reading.limits import check_size
from explorer.reading.samples import Samples
from explorer.reading.text import read_text

SAVE_AS_CSV = "Save the sheet as CSV."
OTHER_KINDS = {
    rb"PK\x03\x04.{0,2000}(\[Content_Types\]\.xml|xl/|_rels/|docProps/|opendocument)": (
        f"a workbook (xlsx or ods) or another office document. {SAVE_AS_CSV}"
    ),
    rb"\xd0\xcf\x11\xe0": f"an Excel workbook (xls). {SAVE_AS_CSV}",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB .mat file. Save the values with writematrix(x, 'samples.csv').",
    rb"RD[XA]\d\n|X\n\0\0\0|A\n[23]\n\d{6}\n": "an R data file. In R use write.csv(x, 'samples.csv').",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": (
        "compressed, or an R data file (.rds, .RData). Unpack it, or in R use write.csv(x, 'samples.csv')."
    ),
    rb"\x80[\x02-\x05]|\(lp\d+\n|cnumpy\.": (
        "a Python pickle, which is never opened because it can run code. Save the values with numpy.save."
    ),
    rb"\x89HDF": "an HDF5 file. Save the values as CSV or NPY.",
    rb"PAR1|ARROW1": "a Parquet or Feather file. Save the values as CSV or NPY.",
    rb"%PDF|\{\\rtf|\s*<(\?xml|!(?i:doctype)|(?i:html))": "a formatted document. Save the values as CSV.",
}


def read_samples(data: bytes, column: str | None = None, decimal: str | None = None) -> Samples:
    """Read the samples in a text, NPY or NPZ file.

    `column` answers a ColumnChoice, with a name or a number from 1. `decimal` answers a
    DecimalChoice, with "." or ",". Any other failure is a plain InputError.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.", "decimal")
    check_size(len(data))
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, column)
    # The bytes of an NPZ may happen to spell a part of a workbook.
    is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not (is_zip and b".npy" in data[:300]):
        for signature, kind in OTHER_KINDS.items():
            if re.match(signature, data[:4096], re.DOTALL):
                raise InputError(f"The file is {kind}")
    return read_npz(data, column) if is_zip else read_text(data, column, decimal)
