"""The exactdrift command. Only `serve` imports Panel."""

import errno
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from explorer.cli.plain_output import fall_back_to_ascii, tell

_BAD_INPUT, _FAULT, _INTERRUPTED, _BROKEN_PIPE = 2, 70, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    fall_back_to_ascii()
    if impostor := _hiding_the_library():
        return _refuse(
            f"{impostor} hides exactdrift's library, which is also called core. Rename it, or run elsewhere."
        )
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        tell("interrupted.")
        if arguments is None:  # else the process is the caller's
            _exit_at_once(_INTERRUPTED)
        return _INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            return _refuse(error)
        # The reader has had enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except Exception:
        traceback.print_exc()
        return _FAULT  # Python's own status, 1, would read as a misfit


def _run(arguments: Sequence[str]) -> int:
    # Imported only now that `core` is known to be ours.
    from core import BoundError, InputError
    from explorer.cli.arguments import parse

    options = parse(arguments)
    try:
        status = options.run(options)
    except (InputError, BoundError) as error:
        return _refuse(error)
    sys.stdout.flush()
    return status


def _exit_at_once(status: int) -> None:
    """An orderly exit is slow once numba is loaded, and can abort while its compiler is at work on another thread."""
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(status)


def _hiding_the_library() -> str | None:
    """Find someone's own core.py or core package, if it comes first on the path, without running it."""
    spec = find_spec("core")
    origin = spec.origin if spec else None
    return origin if origin and not Path(origin).with_name("samplers").is_dir() else None


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a closed pipe as an invalid argument. So it does a bad file name, but then it gives the name."""
    on_windows = sys.platform.startswith("win") and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def _refuse(reason: object) -> int:
    tell(reason)
    return _BAD_INPUT
