"""Read in a process of its own, which may crash, fill its memory or hold its interpreter without harm to this one."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from core import InputError
from core.running import Work
from explorer.reading.samples import Answers, Samples

_MOST_AT_ONCE = 2
_MOST_MEMORY = 4 * 2**30
_MOST_SECONDS = 300
_PAUSE = 0.005
_STARTED = b"started\n"  # opens the reply; only a failure after this can be the file's fault
_CRASHED = "The file is damaged, or takes too much time or memory to read. Save it again, or as CSV."

_lock = threading.Lock()
_running: list[subprocess.Popen] = []


def read_in_subprocess(read: Callable[[bytes, Answers], Samples], data: bytes, answers: Answers) -> Work[Samples]:
    """Call `read` in a subprocess, which ends when the generator is closed. Files spare the thread that pipes need."""
    try:
        with TemporaryFile() as request, TemporaryFile() as reply, TemporaryFile() as errors:
            pickle.dump((read, answers), request)
            request.write(data)
            request.seek(0)
            while not (process := _start(request, reply, errors)):
                time.sleep(_PAUSE)
                yield
            try:
                while process.poll() is None:
                    time.sleep(_PAUSE)
                    yield
            finally:
                process.kill()
                process.wait()
            reply.seek(0)
            errors.seek(0)
            if reply.read(len(_STARTED)) != _STARTED:
                said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise _cannot_start(said or f"exit status {process.returncode}")
            if process.returncode:
                raise InputError(_CRASHED)
            result = pickle.load(reply)
    except OSError as error:
        raise _cannot_start(str(error)) from error
    if isinstance(result, ImportError):
        raise _cannot_start(str(result))
    if isinstance(result, Exception):
        raise result
    return result


def _cannot_start(cause: str) -> InputError:
    return InputError(f"The program that reads files could not start, which is no fault of the file: {cause[:300]}")


def _start(request: IO[bytes], reply: IO[bytes], errors: IO[bytes]) -> subprocess.Popen | None:
    # The child imports what this process does, in the same order. -P keeps the working folder off its path.
    path, root = [os.path.abspath(entry) for entry in sys.path if entry], str(Path(__file__).parents[2])
    path = path if root in path else [root, *path]
    with _lock:
        _running[:] = [process for process in _running if process.poll() is None]
        if len(_running) >= _MOST_AT_ONCE:
            return None
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        settings = os.environ | {"PYTHONPATH": os.pathsep.join(path), "OPENBLAS_NUM_THREADS": "1"}
        _running.append(subprocess.Popen(command, stdin=request, stdout=reply, stderr=errors, env=settings))
        return _running[-1]


def serve() -> None:
    """Answer one request, as the subprocess."""
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_DATA: _MOST_MEMORY, resource.RLIMIT_CPU: _MOST_SECONDS, resource.RLIMIT_CORE: 0}
        for limit, most in limits.items():
            with suppress(ValueError, OSError):  # it is lower already, or this system lacks it
                resource.setrlimit(limit, (most, most))
    read, answers = pickle.load(sys.stdin.buffer)
    sys.stdout.seek(0)  # over whatever a module printed as it loaded
    reply, sys.stdout = sys.stdout.buffer, sys.stderr
    reply.write(_STARTED)
    reply.flush()
    result: Samples | Exception
    try:
        result = read(sys.stdin.buffer.read(), answers)
    except MemoryError:
        raise
    except Exception as error:
        result = error
    pickle.dump(result, reply, pickle.HIGHEST_PROTOCOL)
    reply.flush()
