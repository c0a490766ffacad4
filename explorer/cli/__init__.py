"""The exactdrift command. Only `serve` imports Panel."""

import os
import sys
import traceback
from collections.abc import Sequence

from core import BoundError, InputError
from explorer.cli.arguments import BAD_INPUT, build_parser, join_values

_FAULT, _INTERRUPTED, _BROKEN_PIPE = 70, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    parser = build_parser()
    options, unknown = parser.parse_known_args(join_values(sys.argv[1:] if arguments is None else arguments))
    if unknown and options.command != "serve":
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.passed_on = unknown
    try:
        return options.run(options)
    except KeyboardInterrupt:
        print("exactdrift: interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (InputError, BoundError, OSError) as error:
        print(f"exactdrift: {error}", file=sys.stderr)
        return BAD_INPUT
    except Exception:
        traceback.print_exc()
        return _FAULT  # Python's own status, 1, would read as a misfit
