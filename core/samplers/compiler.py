"""Loads the compiled loop on a thread, so that callers can say why they wait and Ctrl-C still acts."""

import atexit
import importlib
import os
import sys
import threading
from types import ModuleType
from typing import Any, Literal

from core.errors import InputError
from core.running.work import Work, finish

# "compiling" means that the cache had nothing, which happens once for each version of the code.
Status = Literal["idle", "loading", "compiling", "ready"]

_PACKAGE = "core.samplers.compiled"
_THREAD = "exactdrift-compiler"
_lock = threading.Lock()
_done = threading.Event()
_status: Status = "idle"
_failure: Exception | None = None


def status() -> Status:
    """Tell how far the loading has got. It is "ready" also after a failure, which `wait` then raises."""
    return _status


def start() -> None:
    """Begin to load in the background, unless that has been done."""
    global _status
    with _lock:
        if _status == "idle":
            _status = "loading"
            threading.Thread(target=_load, name=_THREAD, daemon=True).start()
            atexit.register(_finish_before_exit)


def wait() -> Work[None]:
    """Yield until the compiled code is ready."""
    start()
    while not _done.wait(0.02):
        yield
    if isinstance(_failure, InputError):
        raise InputError(str(_failure))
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


def _finish_before_fork() -> None:
    """Wait for the compiler, since a child would inherit the locks of its thread but not the thread."""
    if _status != "idle" and threading.current_thread().name != _THREAD:
        _done.wait()


def _fail_if_forked_midway() -> None:
    """A Ctrl-C can cut that wait short, and the child must not then hang."""
    global _lock, _done, _status, _failure
    _lock = threading.Lock()
    if _status in ("loading", "compiling"):
        _done, _status, _failure = threading.Event(), "ready", RuntimeError("this process was forked meanwhile")
        _done.set()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_finish_before_fork, after_in_child=_fail_if_forked_midway)


def _load() -> None:
    global _status, _failure
    try:
        from numba.core import config, event

        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            raise InputError(
                "NUMBA_DISABLE_JIT is set, but this sampler runs only as compiled code. Unset that variable. "
                "The laws, Euler and the direct sampler work with it."
            )

        class Notice(event.Listener):
            def on_start(self, _: Any) -> None:
                global _status
                if threading.current_thread().name == _THREAD:
                    _status = "compiling"

            def on_end(self, _: Any) -> None:
                pass

        with event.install_listener("numba:compile", Notice()):
            importlib.import_module(f"{_PACKAGE}.loop").warm_up()
    except Exception as error:
        _failure = error
    _status = "ready"
    _done.set()
