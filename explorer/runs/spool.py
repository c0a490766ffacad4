"""A run's samples, kept in a nameless temporary file so that memory stays flat and exports need no rerun."""

import tempfile
import threading
import weakref
from collections.abc import Iterator

import numpy as np

from core.running import Chunk

_IN_MEMORY_BYTES = 2**18
_PIECE = 2**14


class Spool:
    """The stored samples of one run. One thread may append while another reads."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 (closed with the spool)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, chunk: Chunk) -> None:
        with self._lock:
            self._file.seek(0, 2)
            self._file.write(chunk.values.tobytes())

    def chunks(self, count: int) -> Iterator[Chunk]:
        """Yield the first `count` samples, in small chunks."""
        for start in range(0, count, _PIECE):
            with self._lock:
                self._file.seek(8 * start)
                data = self._file.read(8 * min(_PIECE, count - start))
            yield Chunk(np.frombuffer(data))

    def pieces(self, count: int) -> Iterator[np.ndarray]:
        return (chunk.values for chunk in self.chunks(count))
