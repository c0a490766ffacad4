"""Loads the compiled loop on a thread, so that callers can say why they wait and Ctrl-C still acts."""

import threading
from typing import Literal

from core.running.work import Work, finish

Status = Literal["idle", "loading", "compiling", "ready"]

_lock = threading.Lock()
_done = threading.Event()
_status: Status = "idle"
_failure: BaseException | None = None


def status() -> Status:
    """ "compiling" means that the cache had nothing, which happens once for each version of the code."""
    return _status


def start() -> None:
    global _status
    with _lock:
        if _status == "idle":
            _status = "loading"
            threading.Thread(target=_load, name="exactdrift-compiler", daemon=True).start()


def wait() -> Work[None]:
    start()
    while not _done.wait(0.02):
        yield
    if _failure is not None:
        raise RuntimeError(f"The sampler could not be compiled: {_failure}") from _failure


def require() -> None:
    finish(wait())


def _load() -> None:
    global _status, _failure
    _status = "ready"
    _done.set()
