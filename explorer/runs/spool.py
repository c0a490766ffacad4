"""A run's samples, kept in a nameless temporary file so that memory stays flat and exports need no rerun."""

import tempfile
import threading
import weakref
from collections.abc import Iterator

import numpy as np

from core.running import Floats

_IN_MEMORY_BYTES = 2**18
_PIECE = 2**14


class Spool:
    """One thread may append while another reads."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 (closed with the spool)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, values: Floats) -> None:
        with self._lock:
            self._file.seek(0, 2)
            self._file.write(values.tobytes())

    def pieces(self, count: int) -> Iterator[Floats]:
        """The first `count` values."""
        for start in range(0, count, _PIECE):
            with self._lock:
                self._file.seek(8 * start)
                data = self._file.read(8 * min(_PIECE, count - start))
            yield np.frombuffer(data)
