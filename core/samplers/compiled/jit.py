"""How the functions of this folder are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: Any = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},  # fused multiply-adds, and nothing that loses accuracy
    "forceinline": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,  # nothing is allocated, and counting references to the tables would double the time
}

# numba checks only the file that a cached function is in. With this in its name, no change can go unnoticed.
_FOLDER = Path(__file__).parent
_SOURCES = (*sorted(_FOLDER.glob("*.py")), _FOLDER.parent / "tables.py")
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:16]


class _OptionalCache(FunctionCache):
    """numba's cache, mended: its own lets a damaged file or a full disk stop the function from running at all."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # so that the next save replaces it
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def inlined(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return numba.njit(**OPTIONS | {"no_cpython_wrapper": True})(function)


def compiled(function: Function) -> Function:
    """Compile a function that Python calls too. It is cached beside its source, or else in the user's cache folder."""
    function.__qualname__ += f"_{_DIGEST}"
    dispatcher = numba.njit(**OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # neither folder can be written
        dispatcher._cache = _OptionalCache(function)
    return dispatcher
