"""Loads the compiled loop on a thread, so that callers can say why they wait and Ctrl-C still acts."""

import atexit
import importlib
import sys
import threading
from types import ModuleType
from typing import Any, Literal

from core.running.work import Work, finish

# "compiling" means that the cache had nothing, which happens once for each version of the code.
Status = Literal["idle", "loading", "compiling", "ready"]

_PACKAGE = "core.samplers.compiled"
_lock = threading.Lock()
_done = threading.Event()
_status: Status = "idle"
_failure: Exception | None = None


def status() -> Status:
    return _status


def start() -> None:
    global _status
    with _lock:
        if _status == "idle":
            _status = "loading"
            threading.Thread(target=_load, name="exactdrift-compiler", daemon=True).start()
            atexit.register(_finish_before_exit)


def wait() -> Work[None]:
    start()
    while not _done.wait(0.02):
        yield
    if _failure is not None:
        raise RuntimeError(f"The sampler could not be compiled: {_failure}") from _failure


def require() -> None:
    """Block until the compiled code is ready."""
    finish(wait())


def code() -> ModuleType:
    """Return the package of compiled code once it is ready, as in `code().loop.advance`."""
    require()
    return sys.modules[_PACKAGE]


def _finish_before_exit() -> None:
    """An exit under the compiler's feet can abort. An uncaught Ctrl-C ends by a signal instead, and need not wait."""
    if not isinstance(getattr(sys, "last_value", None), KeyboardInterrupt):
        _done.wait()


def _load() -> None:
    global _status, _failure
    try:
        from numba.core import event

        class Notice(event.Listener):
            def on_start(self, _: Any) -> None:
                global _status
                if threading.current_thread().name == "exactdrift-compiler":
                    _status = "compiling"

            def on_end(self, _: Any) -> None:
                pass

        with event.install_listener("numba:compile", Notice()):
            importlib.import_module(f"{_PACKAGE}.loop").warm_up()
    except Exception as error:
        _failure = error
    _status = "ready"
    _done.set()
