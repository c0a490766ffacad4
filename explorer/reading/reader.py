"""Tell the kind of a file from its content, and hand it to the reader for that kind."""

import gzip
import io
import re
from collections.abc import Callable

from core import InputError
from core.running import Work, finish
from explorer.reading.limits import MAX_BYTES, check_size, damage_reported
from explorer.reading.matlab import read_mat
from explorer.reading.numpy_files import read_npy, read_npz
from explorer.reading.picking import with_path_warning
from explorer.reading.samples import Answers, Samples
from explorer.reading.subprocess_reader import read_in_subprocess
from explorer.reading.text import read_text
from explorer.reading.workbook import read_workbook

Reader = Callable[[bytes, Answers], Samples]

_GZIP = b"\x1f\x8b"
_QUICK_BYTES = 300_000


def _mat_4_types(byte_order: int) -> bytes:
    """Return the last byte of each type code: its digits are a precision, and full, text or sparse."""
    return re.escape(bytes((byte_order + 10 * precision + form) % 256 for precision in range(6) for form in range(3)))


# The first signature that matches gives the reader, or what the file is and what to do about it.
_KINDS: dict[bytes, Reader | str] = {
    rb"\x93NUMPY": read_npy,
    rb"PK\x03\x04.{26,300}\.npy": read_npz,
    rb"PK\x03\x04.{0,2000}opendocument": "an OpenDocument file. Save the sheet as xlsx or CSV.",
    rb"PK\x03\x04.{0,4000}(\[Content_Types\]\.xml|xl/|_rels/|docProps/)": read_workbook,
    rb"PK\x03\x04|PK\x05\x06": read_npz,
    rb"MATLAB 7\.3 MAT-file": "a .mat file of version 7.3. In MATLAB use save('samples.mat', 'x', '-v7').",
    rb"MATLAB \d\.\d MAT-file|[^\0]{4}.{120}(\0\x01IM|\x01\0MI)": read_mat,
    # Version 4 has no signature, only a type, two sides, a flag and the length of the name that follows.
    rb"[%s]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0\w" % _mat_4_types(0): read_mat,
    rb"\0\0[\x03\x04][%s].{8}\0\0\0[\0\x01]\0\0\0[\x02-\x40]\w" % _mat_4_types(1000): read_mat,
    rb"# Created by Octave.*# name:.*# name:": "Octave's text for several variables. Use save -v7.",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save the sheet as xlsx or CSV.",
    rb"RD[XA]\d\n|X\n\0\0\0|A\n[23]\n\d{6}\n": "an R data file. In R use write.csv(x, 'samples.csv').",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|.{257}ustar[\0 ]": (
        "an archive, or an R data file (.rds, .RData). Unpack it, or in R use write.csv(x, 'samples.csv')."
    ),
    rb"\x80[\x02-\x05]|\(lp\d+\n|cnumpy\.": (
        "a Python pickle, which is never opened because it can run code. Save the values with numpy.save."
    ),
    rb"\x89HDF": "an HDF5 file. Save the values as CSV or NPY.",
    rb"PAR1|ARROW1": "a Parquet or Feather file. Save the values as CSV or NPY.",
    rb"%PDF|\{\\rtf|\s*<(\?xml|!(?i:doctype)|(?i:html))": "a formatted document. Save the values as CSV.",
}


def read_samples(
    data: bytes,
    column: str | None = None,
    decimal: str | None = None,
    row: str | None = None,
    part: str | None = None,
    quantity: str = "position",
    side_column: str | None = None,
) -> Samples:
    """Read the samples in a text, xlsx, .mat, NPY or NPZ file, which may be gzipped.

    `column` or `row` answers a ColumnChoice, with a name, a number from 1 or "last". `decimal` answers a
    DecimalChoice, with "." or ",", and `part` a PartChoice. Any other failure is a plain InputError.
    With `quantity="exit"` the values are exit times, and `side_column` may name the column of their sides.
    """
    answers, data = Answers(column, decimal, row, part, quantity, side_column), _unpacked(data)
    return finish(read_in_subprocess(_read, data, answers)) if _reader_for(data) is read_mat else _read(data, answers)


def reading_work(data: bytes, answers: Answers) -> Work[Samples]:
    """Read samples for a server, whose other visitors must not wait: only short text is read in this process."""
    if len(data) <= _QUICK_BYTES and not data.startswith(_GZIP) and _reader_for(data) is read_text:
        return _read(data, answers)
    return (yield from read_in_subprocess(_read, data, answers))


def _read(data: bytes, answers: Answers) -> Samples:
    if answers.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {answers.decimal!r}.", "decimal")
    data = _unpacked(data)
    reader = _reader_for(data)
    if answers.part and reader in (read_text, read_npy):
        raise InputError("The file has no sheets or named arrays to choose from.")
    samples = reader(data, answers)
    return samples if answers.wants_exit_times else with_path_warning(samples)


def _unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP):
        with damage_reported("gzip"), gzip.open(io.BytesIO(data)) as stream:
            data = stream.read(MAX_BYTES + 1)
    check_size(len(data))
    return data


def _reader_for(data: bytes) -> Reader:
    if not data:
        raise InputError("The file is empty, so it holds no values.")
    # Octave's variables can lie far apart.
    start = data if data.startswith(b"# Created by Octave") else data[:8192]
    kind = next((kind for signature, kind in _KINDS.items() if re.match(signature, start, re.DOTALL)), read_text)
    if isinstance(kind, str):
        raise InputError(f"The file is {kind}")
    return kind
