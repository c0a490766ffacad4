"""Samples from NumPy's NPY and NPZ files. Nothing here can unpickle."""

import io
import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
from numpy.lib import format as npy

from core import InputError
from explorer.reading.columns import choose, distinct_names, is_index
from explorer.reading.limits import MAX_COLUMNS, check_count, check_size, check_width
from explorer.reading.samples import Samples
from explorer.reading.wording import listed, quoted

FORMAT_VERSION = 1
LONGEST_HEADER = 16_384
REAL_KINDS = "fiu"


@dataclass(frozen=True)
class Header:
    shape: tuple[int, ...]
    fortran_order: bool
    dtype: np.dtype
    length: int

    @property
    def data_size(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    @property
    def sides(self) -> tuple[int, ...]:
        """The shape of the table, in which one row counts as one column."""
        return tuple(side for side in self.shape if side != 1) or (1,)

    def obstacle(self) -> str | None:
        """Say why the array cannot hold samples, if so."""
        if self.dtype.hasobject:
            return "holds pickled Python objects, which are never opened"
        types = [self.dtype[name] for name in self.dtype.names or ()] or [self.dtype]
        if not any(dtype.kind in REAL_KINDS for dtype in types):
            return f"holds {self.dtype.name} entries, not real numbers"
        if 0 in self.shape:
            return "holds no values"
        if len(self.sides) > (1 if self.dtype.names else 2) or math.prod(self.sides[1:]) > MAX_COLUMNS:
            return f"has shape {self.shape}, not one row or a few columns"
        return None


def read_npy(data: bytes, column: str | None) -> Samples:
    with _damage_reported("NPY"):
        stream = io.BytesIO(data)
        header = _read_header(stream)
        if obstacle := header.obstacle():
            raise InputError(f"The array {obstacle}. Save a 1-D array of floats.")
        check_count(header.sides[0])
        check_size(header.data_size)
        array = _read_array(stream, header)
    return _pick({"": array.reshape(header.sides)}, column, [])


def read_npz(data: bytes, column: str | None) -> Samples:
    with _damage_reported("NPZ"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        headers = _read_headers(archive)
        scalars = [name for name, header in headers.items() if not header.shape]
        obstacles = {name: header.obstacle() for name, header in headers.items() if header.shape}
        usable = [name for name, obstacle in obstacles.items() if not obstacle]
        for name in usable:
            check_count(headers[name].sides[0])
        check_size(sum(headers[name].data_size for name in usable + scalars))

        def load(name: str) -> np.ndarray:
            with archive.open(f"{name}.npy") as stream:
                return _read_array(stream, headers[name])

        entries = {name: load(name).item() for name in scalars if headers[name].dtype.kind in "fiubU"}
        _check_version(entries.get("format_version"))
        arrays = {name: load(name).reshape(headers[name].sides) for name in usable}

    skipped = [f"The array {quoted(name)} {obstacle}" for name, obstacle in obstacles.items() if obstacle]
    if not arrays:
        raise InputError(f"{(skipped or ['The file holds no array of values'])[0]}. Save a 1-D array of floats.")
    samples = _pick(arrays, column, [f"{reason}, so it was skipped." for reason in skipped])
    is_export = entries.get("format_version") == FORMAT_VERSION and samples.column == "values"
    return replace(samples, parameters=entries) if is_export else samples


@contextmanager
def _damage_reported(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # On bad bytes zipfile, zlib and NumPy's header parser raise a dozen unrelated types.
        raise InputError(f"The {kind} file is damaged or cut short. Save it again.") from error


def _check_version(version: object) -> None:
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"The file has format version {version}, and this exactdrift reads up to {FORMAT_VERSION}. "
            "Update exactdrift, or export the samples as CSV."
        )


def _read_headers(archive: zipfile.ZipFile) -> dict[str, Header]:
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError("The file is a ZIP archive with no NumPy arrays. Unpack it, or save the values as CSV.")
    check_width(len(members))
    headers = {}
    for member in members:
        # zipfile inflates the other methods with no bound on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The archive is not compressed as NumPy does it. Save it with numpy.savez.")
        with archive.open(member) as stream:
            headers[member.filename.removesuffix(".npy")] = _read_header(stream)
    return headers


def _read_header(stream: IO[bytes]) -> Header:
    start = io.BytesIO(stream.read(LONGEST_HEADER))
    major, _ = npy.read_magic(start)
    parse = {1: npy.read_array_header_1_0, 2: npy.read_array_header_2_0, 3: npy.read_array_header_2_0}[major]
    shape, fortran_order, dtype = parse(start)
    if any(side < 0 for side in shape):
        raise ValueError("negative length")
    return Header(shape, fortran_order, dtype, start.tell())


def _read_array(stream: IO[bytes], header: Header) -> np.ndarray:
    stream.seek(header.length)
    array = np.frombuffer(stream.read(header.data_size), header.dtype)
    if stream.read(1):
        raise InputError("The file goes on after its first array. Save all the values as one array.")
    return array.reshape(header.shape, order="F" if header.fortran_order else "C")


def _columns(name: str, array: np.ndarray) -> list[tuple[str, np.ndarray]]:
    prefix = f"{name}, " if name else ""
    if array.dtype.names:
        return [(prefix + field, array[field]) for field in array.dtype.names]
    if array.ndim == 2:
        return [(f"{prefix}column {number}", values) for number, values in enumerate(array.T, 1)]
    return [(name, array)]


def _pick(arrays: dict[str, np.ndarray], wanted: str | None, notes: list[str]) -> Samples:
    columns = [column for name, array in arrays.items() for column in _columns(name, array)]
    check_width(len(columns))
    names = distinct_names(name for name, _ in columns)
    # A signalling NaN or a huge long double would warn, and gets its own message below.
    with np.errstate(all="ignore"):
        real = {
            position: values.astype(np.float64, copy=False)
            for position, (_, values) in enumerate(columns)
            if values.dtype.kind in REAL_KINDS and values.ndim == 1
        }
        candidates = [position for position, values in real.items() if not is_index(values)] or list(real)
    if others := [name for position, name in enumerate(names) if position not in candidates]:
        notes.append(f"Skipped as an index or as not numbers: {listed(others)}.")
    position = choose({position: names[position] for position in candidates}, wanted)
    name = names[position] if columns[position][0] else None
    values = real[position].copy()
    if not (finite := np.isfinite(values)).all():
        index = int(finite.argmin())
        raise InputError(
            f"The value at index {index} (from 0){f' of {quoted(name)}' if name else ''} is {values[index]}, "
            "not a finite number. Correct or remove it."
        )
    return Samples(values, name, tuple(notes))
