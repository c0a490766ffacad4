"""exactdrift check"""

import argparse
import math
import os
import sys

from core import InputError
from core.running import finish
from explorer.cli.equation import ends_in_words, problem_from
from explorer.reading import (
    MAX_BYTES,
    ColumnChoice,
    DecimalChoice,
    PartChoice,
    Samples,
    SideChoice,
    check_size,
    read_samples,
)
from explorer.runs.checking import Check, check_work
from explorer.runs.quantities import QUANTITIES

_FITS, _MISFIT = 0, 1


def add_check_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, text, xlsx, .mat, NPY or NPZ, gzipped or not; - is standard input"
    )
    parser.add_argument(
        "--quantity",
        choices=QUANTITIES,
        help="position, X at time T (the default), or exit: the times at which paths stopped, with inf, NaN or an "
        "empty cell for one that had not",
    )
    parser.add_argument(
        "--side-column",
        metavar="COLUMN",
        help="for exit times, the column that tells the wall: ±1, 0/1, upper/lower or the wall's place",
    )
    parser.add_argument("--column", help="the column that holds the samples: its name, its number from 1, or last")
    parser.add_argument("--row", help="the row that holds them: its number among the rows of values, or last")
    parser.add_argument("--sheet", "--array", dest="part", metavar="NAME", help="which sheet or array, if several")
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or , if the file leaves it open")


def check(options: argparse.Namespace) -> int:
    quantity = options.quantity or ("exit" if options.side_column else "position")
    if options.side_column and quantity != "exit":
        raise InputError("--side-column tells the sides of exit times, so it needs --quantity exit.")
    samples = _read(options, quantity)
    problem = problem_from(options, samples.parameters)
    result = finish(check_work(samples, problem, QUANTITIES[quantity]))
    fit, figures = result.verdict.fit, _figures(result)
    lines = {
        "count": result.summary.count,
        "mean": figures.pop("mean"),
        "distance": f"{fit.distance:.6g}",
        "verdict": result.verdict.headline,
        "noise level": f"{fit.noise_level:.6g}",
        "p-value": f"{fit.p_value:.3g}",
        "true mean": figures.pop("true mean"),
    }
    for label, value in (lines | figures | {"equation": problem.in_words()} | ends_in_words(problem.sde())).items():
        print(f"{label}: {value}")
    sys.stdout.flush()  # so that a warning comes last, where both streams go to one file
    for kind, remarks in (("note", result.notes), ("warning", result.warnings)):
        for remark in remarks:
            print(f"{kind}: {remark}", file=sys.stderr)
    return _FITS if result.verdict.fits else _MISFIT


def _figures(result: Check) -> dict[str, str]:
    """Write out each statistic and its true value, with enough digits to show a spread that is small beside it."""
    texts, figures = {}, result.figures
    for statistic in filter(lambda each: each.name, result.statistics):
        name = "mean" if statistic.name == "mean exit time" else statistic.name
        value, truth = figures[statistic.name], figures[f"true {statistic.name}"]
        is_offset = 0 < statistic.spread < abs(truth) and not statistic.is_probability
        digits = 6 + (round(math.log10(abs(truth) / statistic.spread)) if is_offset else 0)
        texts[name] = "unknown" if math.isnan(value) else f"{value:.{max(digits, 10)}g}"
        texts[f"true {name}"] = f"unknown. {statistic.note}".strip() if math.isnan(truth) else f"{truth:.{digits}g}"
    return texts


def _read(options: argparse.Namespace, quantity: str) -> Samples:
    try:
        answers = options.column, options.decimal, options.row, options.part, quantity, options.side_column
        return read_samples(_contents(options.file), *answers)
    except OSError as error:
        raise InputError(f"{options.file} cannot be read: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"{options.file}: {error} {_how_to_answer(error)}".rstrip()) from error


def _how_to_answer(error: InputError) -> str:
    match error:
        case ColumnChoice(last=str(last)):
            return f"Take the values at the last time with --{last} last."
        case ColumnChoice(columns=[_]):
            return "To judge that column, name it with --column."
        case ColumnChoice():
            return "Choose with --column. For paths, --column last or --row last gives the last time."
        case SideChoice():
            return "Choose with --side-column."
        case PartChoice(kind=kind):
            return f"Choose with --{kind}."
        case DecimalChoice():
            return "Choose with --decimal , or --decimal ."
    return ""


def _contents(name: str) -> bytes:
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    check_size(os.path.getsize(name))
    with open(name, "rb") as file:
        return file.read(MAX_BYTES + 1)
