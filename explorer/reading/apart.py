"""Read in a process of its own, which may crash, fill its memory or hold its interpreter without harm to this one."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from core import InputError
from core.running import Work
from explorer.reading.samples import Answers, Samples

_MOST_AT_ONCE = 2
_MOST_MEMORY = 4 * 2**30
_MOST_SECONDS = 300
_PAUSE = 0.005

_lock = threading.Lock()
_running: list[subprocess.Popen] = []


def work_apart(read: Callable[[bytes, Answers], Samples], data: bytes, answers: Answers) -> Work[Samples]:
    """Closing the generator ends the process. Files stand in for pipes, which would need a thread to feed them."""
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as reply:
        pickle.dump((read, answers), request)
        request.write(data)
        request.seek(0)
        while not (process := _start(request, reply)):
            time.sleep(_PAUSE)
            yield
        try:
            while process.poll() is None:
                time.sleep(_PAUSE)
                yield
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            raise InputError("The file is damaged, or takes too much time or memory to read. Save it again, or as CSV.")
        reply.seek(0)
        result = pickle.load(reply)
    if isinstance(result, Exception):
        raise result
    return result


def _start(request: IO[bytes], reply: IO[bytes]) -> subprocess.Popen | None:
    # This very package, and not a core.py in the working folder, which -P keeps off the path.
    path = os.pathsep.join(filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH"))))
    with _lock:
        _running[:] = [process for process in _running if process.poll() is None]
        if len(_running) >= _MOST_AT_ONCE:
            return None
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        settings = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
        _running.append(subprocess.Popen(command, stdin=request, stdout=reply, stderr=subprocess.DEVNULL, env=settings))
        return _running[-1]


def serve() -> None:
    """The other process."""
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_DATA: _MOST_MEMORY, resource.RLIMIT_CPU: _MOST_SECONDS, resource.RLIMIT_CORE: 0}
        for limit, most in limits.items():
            with suppress(ValueError, OSError):  # it is lower already, or this system lacks it
                resource.setrlimit(limit, (most, most))
    read, answers = pickle.load(sys.stdin.buffer)
    result: Samples | Exception
    try:
        result = read(sys.stdin.buffer.read(), answers)
    except MemoryError:
        raise
    except Exception as error:
        result = error
    pickle.dump(result, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
