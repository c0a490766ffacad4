"""MATLAB's .mat files up to version 7. SciPy can crash on a damaged one, so this runs in a process of its own."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.reading.arrays import is_list_of_labels, read_arrays, why_unusable
from explorer.reading.limits import MAX_BYTES, check_size, damage_reported
from explorer.reading.samples import Answers, Samples

_HEADER, _TAG, _COMPRESSED = 128, 8, 15


def read_mat(data: bytes, answers: Answers) -> Samples:
    from scipy.io import loadmat

    with damage_reported(".mat"), warnings.catch_warnings():
        # Of SciPy's warnings only these mean damage. It also warns of sparse matrices, and of a second MATLAB string.
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "Unreadable variable|We do not support byte ordering")
        plain = data if 0 in data[:4] else _inflated(data)  # version 4 has no compression
        variables = dict(_variables(loadmat(io.BytesIO(plain), simplify_cells=True)))
    unusable = {
        name: (None if is_list_of_labels(value.shape, value.dtype) else why_unusable(value.shape, value.dtype))
        if isinstance(value, np.ndarray) and not value.dtype.hasobject
        else "is a cell array, a sparse matrix, or an object such as a string or a table"
        for name, value in variables.items()
    }
    arrays = {name: value for name, value in variables.items() if not unusable[name]}
    return read_arrays(arrays, {name: reason for name, reason in unusable.items() if reason}, answers)


def _inflated(data: bytes) -> bytes:
    """Return the file without compression, since SciPy would inflate it with no bound."""
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    parts, start, total = [data[:_HEADER]], _HEADER, 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        part, start = data[start : start + _TAG + size], start + _TAG + size
        is_whole = start <= len(data) and size > 0
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            part = inflater.decompress(part[_TAG:], MAX_BYTES + 1 - total)
            is_whole = inflater.eof
        check_size(total := total + len(part))
        if not is_whole:
            raise EOFError
        parts.append(part)
    return b"".join(parts)


def _variables(found: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the variables and the fields of structs, except scalars and text, which are settings."""
    for name, value in found.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype == object and all(isinstance(x, str) for x in value.flat):
            yield prefix + name, value.astype(str)  # a cell array of words
        elif not name.startswith("__") and not np.isscalar(value):
            yield prefix + (_own_name(value) if name == "None" else name), value


def _own_name(value: Any) -> str:
    """Return the name of a MATLAB object, which SciPy files under "None" and keeps in the field s0."""
    name = value["s0"].ravel()[0] if isinstance(value, np.ndarray) and "s0" in (value.dtype.names or ()) else None
    return name.decode("latin1") if isinstance(name, bytes) else "None"
