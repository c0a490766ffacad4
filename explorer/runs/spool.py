"""A run's samples, kept in a nameless temporary file so that memory stays flat and nothing needs a rerun."""

import tempfile
import threading
import weakref
from collections.abc import Iterator

import numpy as np

from core.running import Chunk

_IN_MEMORY_BYTES = 2**18
_PIECE = 2**14


class TemporaryBytes:
    """Bytes that go to disk once they are many. One thread may append while another reads."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 (closed with this object)
        self._lock = threading.Lock()
        self.size = 0
        weakref.finalize(self, self._file.close)

    def append(self, data: bytes) -> None:
        with self._lock:
            self._file.seek(0, 2)
            self.size += self._file.write(data)

    def read(self, start: int, end: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(end - start)


class Spool:
    """The stored samples of one sampler, with their exit times if they have any."""

    def __init__(self) -> None:
        self._values, self._exit_times = TemporaryBytes(), TemporaryBytes()
        self.count = 0

    def append(self, chunk: Chunk) -> None:
        self._values.append(chunk.values.tobytes())
        if chunk.exit_times is not None:
            self._exit_times.append(chunk.exit_times.tobytes())
        self.count += chunk.values.size

    def read(self, start: int, end: int) -> Chunk:
        """Return the samples from number `start` up to `end`."""
        values, times = (np.frombuffer(part.read(8 * start, 8 * end)) for part in (self._values, self._exit_times))
        return Chunk(values, exit_times=times if self._exit_times.size else None)

    def chunks(self, count: int) -> Iterator[Chunk]:
        """Yield the first `count` samples, in small chunks."""
        return (self.read(start, min(start + _PIECE, count)) for start in range(0, count, _PIECE))
