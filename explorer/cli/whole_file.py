"""Writes a file whole or not at all."""

import io
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from core import InputError

_DESCRIPTOR = re.compile(r"/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)")
_MOST_LINKS = 40


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Open a file that takes the place of `path` only when the block ends well."""
    if path.is_dir():
        raise InputError(f"--out {path} is a folder. Give the name of a file.")
    try:
        stream = _stream(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    if stream is not None:
        with io.BufferedWriter(stream) as buffered:
            yield buffered
        return
    target = path.resolve()  # write through a link, not over it
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"--out {path} is read-only.")
    draft = target.with_name(f".exactdrift-{secrets.token_hex(6)}.part")
    try:
        file = draft.open("xb")
    except OSError as error:
        raise _unwritable(path, error) from error
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


class _Onward(io.FileIO):
    """A file that `>>` opened takes every write at its end, so a writer must not count on going back."""

    def seekable(self) -> bool:
        return False


def _stream(path: Path) -> io.FileIO | None:
    """Open what cannot be replaced: a pipe, a device, or a name such as /dev/stdout for something already open."""
    step = path
    for _ in range(_MOST_LINKS):
        if named := _DESCRIPTOR.fullmatch((step.parent.resolve() / step.name).as_posix()):
            is_ours = named[1] in (None, str(os.getpid()))
            # Opening the name anew would lose the place that the shell has reached in the file.
            return _Onward(os.dup(int(named[2])), "w") if is_ours else _Onward(path, "a")
        if not step.is_symlink():
            break
        step = step.parent / step.readlink()
    else:
        raise InputError(f"--out {path} is a link that leads to itself.")
    return _Onward(path, "w") if path.exists() and not path.is_file() else None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"--out {path} cannot be written: {error.strerror}.")
