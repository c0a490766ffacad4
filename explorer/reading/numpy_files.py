"""NumPy's NPY and NPZ files, among them exactdrift's own exports. Nothing here can unpickle."""

import io
import math
import zipfile
from dataclasses import replace
from typing import IO

import numpy as np
from numpy.lib import format as npy

from core import InputError
from explorer.reading.arrays import check_arrays, is_list_of_labels, read_arrays, why_unusable
from explorer.reading.exit_times import own_exit_times
from explorer.reading.limits import check_archive, check_size, damage_reported
from explorer.reading.samples import Answers, Samples

FORMAT_VERSIONS = (1, 2, 3)
_LONGEST_HEADER = 16_384


def read_npy(data: bytes, answers: Answers) -> Samples:
    with damage_reported("NPY"):
        array = _load(io.BytesIO(data))
    return read_arrays({}, {"": array}, answers) if isinstance(array, str) else read_arrays({"": array}, {}, answers)


def read_npz(data: bytes, answers: Answers) -> Samples:
    loaded = {}
    with damage_reported("NPZ"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError("The file is a ZIP archive with no NumPy arrays. Unpack it, or save the values as CSV.")
        check_arrays(len(members))
        check_archive(archive)
        for name in members:
            with archive.open(name) as stream:
                loaded[name.removesuffix(".npy")] = _load(stream, scalar_kinds="fiubU")
    unusable = {name: entry for name, entry in loaded.items() if isinstance(entry, str)}
    arrays = {name: entry for name, entry in loaded.items() if not isinstance(entry, str)}
    entries = {name: arrays.pop(name).item() for name in list(arrays) if not arrays[name].ndim}
    version = entries.get("format_version")
    if isinstance(version, int | float) and version > FORMAT_VERSIONS[-1]:
        raise InputError(
            f"The file has format version {version}, and this exactdrift reads up to {FORMAT_VERSIONS[-1]}. "
            "Update exactdrift, or export the samples as CSV."
        )
    if version in FORMAT_VERSIONS and "values" in arrays and not (answers.column or answers.part or answers.row):
        if answers.wants_exit_times:
            return replace(own_exit_times(arrays), parameters=entries)
        arrays.pop("exit_times", None)
    samples = read_arrays(arrays, unusable, answers)
    is_export = version in FORMAT_VERSIONS and samples.column in ("values", "exit_times")
    return replace(samples, parameters=entries) if is_export else samples


def _load(stream: IO[bytes], scalar_kinds: str = "") -> np.ndarray | str:
    """Return the array, or why it is of no use. Its size is checked before any memory is set aside."""
    start = io.BytesIO(stream.read(_LONGEST_HEADER))
    # Version 3 differs from 2 only in the encoding of names, which read_array gets right.
    parse = npy.read_array_header_1_0 if npy.read_magic(start)[0] == 1 else npy.read_array_header_2_0
    shape, _, dtype = parse(start)
    if min(shape, default=0) < 0:
        raise ValueError("negative length")
    is_kept = is_list_of_labels(shape, dtype) if shape else dtype.kind in scalar_kinds
    if not is_kept and (reason := why_unusable(shape, dtype)):
        return reason
    check_size(math.prod(shape) * dtype.itemsize)
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    if stream.read(1):
        raise InputError("The file goes on after its first array. Save all the values as one array.")
    return array
