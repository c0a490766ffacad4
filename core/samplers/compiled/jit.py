"""How the functions of this folder are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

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


def inlined(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return numba.njit(**OPTIONS | {"no_cpython_wrapper": True})(function)


def compiled(function: Function) -> Function:
    """For a function that Python calls too. It is cached beside its source, or else in the user's cache folder."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # neither folder can be written
        return numba.njit(**OPTIONS)(function)
