"""The commands and their flags, which are named like the URL keys."""

import argparse
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any

from core import InputError
from explorer.cli.check import add_check_flags, check
from explorer.cli.equation import flag
from explorer.cli.sample import sample
from explorer.cli.serve import serve
from explorer.settings.number_text import parse_whole
from explorer.settings.problem import EQUATION, TUNING
from explorer.settings.setting import AUTOMATIC, readable
from explorer.settings.state import RUN, SETTINGS

_TAKE_DASHES = set(map(flag, RUN))
_ITO = "Equations are Itô's. For a Stratonovich equation, add σ σ′/2 to its drift."


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _parser()
    options, unknown = parser.parse_known_args(_join_values(arguments))
    if unknown and options.command != "serve":
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.passed_on = unknown
    return options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="exactdrift",
        description=f"Exact samples of dX = b(X) dt + σ(X) dW + β dL, where b and σ may jump. {_ITO}",
    )
    parser.add_argument("--version", action="version", version=f"exactdrift {version('exactdrift')}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(run: Callable[[argparse.Namespace], int], summary: str, epilog: str) -> argparse.ArgumentParser:
        added = commands.add_parser(run.__name__, help=summary, description=summary, epilog=epilog, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    serving = command(serve, "Serve the explorer.", "Other flags, such as --show, go to `panel serve`.")
    serving.add_argument("--address", default="localhost", help="where to listen (default: localhost only)")
    serving.add_argument("--port", type=_reading(parse_whole), default=5006, help="(default: 5006)")
    serving.add_argument("--workers", type=_reading(parse_whole), help="threads that all visitors share")

    sampling = command(
        sample,
        "Write exact samples of X_T, and of exit times where paths can stop, as CSV or NPZ.",
        'Example: exactdrift sample --drift "-k x - sign(x)" --sigma 0.5 --parameters k=2 --n 1e6 --seed 7',
    )
    _add_equation(sampling)
    sampling.add_argument("--n", type=_reading(parse_whole), default=1000, help="how many samples (default: 1000)")
    sampling.add_argument("--seed", type=_reading(SETTINGS["seed"].parse), help="(default: a new one, which is told)")
    for name in ("method", *TUNING):
        reading, words = _reading(SETTINGS[name].parse, name in TUNING), SETTINGS[name].parameter.doc
        choices = getattr(SETTINGS[name].parameter, "objects", None)
        sampling.add_argument(flag(name), type=reading, choices=choices, default=AUTOMATIC, help=words)
    sampling.add_argument("--workers", type=_reading(parse_whole), help="threads; the values do not depend on it")
    sampling.add_argument("--out", default="-", metavar="FILE", help="a .csv or .npz file (default: standard output)")

    checking = command(
        check,
        "Test your own samples of X_T, or exit times, against the true law.",
        "Exit status: 0 for a fit, 1 for a misfit, 2 for bad input.",
    )
    add_check_flags(checking)
    _add_equation(checking)
    return parser


def _join_values(arguments: Sequence[str]) -> list[str]:
    """Write `--right -x` as `--right=-x`, since argparse would take the value for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in _TAKE_DASHES and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _add_equation(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the equation", f"dX = b(X) dt + σ(X) dW + β dL. {_ITO}")
    for name in EQUATION:
        setting = SETTINGS[name]
        default = setting.parameter.default
        words = setting.parameter.doc + ("" if default in (None, ()) else f" (default: {readable(default)})")
        group.add_argument(flag(name), action="append", metavar=setting.metavar, help=words)


def _reading(parse: Callable[[str], Any], automatic: bool = False) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return None if automatic and text == AUTOMATIC else parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read
