"""exactdrift check"""

import argparse
import os
import sys

from core import InputError
from core.laws import Law
from core.running import finish
from explorer.cli.equation import problem_from
from explorer.reading import MAX_BYTES, ColumnChoice, DecimalChoice, PartChoice, Samples, check_size, read_samples
from explorer.runs.checking import check_work

_FITS, _MISFIT = 0, 1


def add_check_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, text, xlsx, .mat, NPY or NPZ, gzipped or not; - is standard input"
    )
    parser.add_argument("--column", help="the column that holds the samples: its name, its number from 1, or last")
    parser.add_argument("--row", help="the row that holds them: its number among the rows of values, or last")
    parser.add_argument("--sheet", "--array", dest="part", metavar="NAME", help="which sheet or array, if several")
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or , if the file leaves it open")


def check(options: argparse.Namespace) -> int:
    samples = _read(options)
    problem = problem_from(options, samples.parameters)
    result = finish(check_work(samples, problem))
    fit, law = result.verdict.fit, result.reference.law
    print(f"count: {result.summary.count}")
    print(f"mean: {result.figures['mean']:.10g}")
    print(f"distance: {fit.distance:.6g}")
    print(f"verdict: {result.verdict.headline}")
    print(f"noise level: {fit.noise_level:.6g}")
    print(f"p-value: {fit.p_value:.3g}")
    print(f"true mean: {_true_mean(law)}")
    print(f"equation: {problem.in_words()}")
    sys.stdout.flush()  # so that a warning comes last, where both streams go to one file
    for kind, remarks in (("note", result.notes), ("warning", result.warnings)):
        for remark in remarks:
            print(f"{kind}: {remark}", file=sys.stderr)
    return _FITS if result.verdict.fits else _MISFIT


def _true_mean(law: Law) -> str:
    if not law.resolves_moment(1):
        return "unknown, since the tails are too heavy"
    # A mean of 0 comes out as rounding error, at the law's own scale.
    low, high = law.interval(0.5)
    return f"{law.mean() if abs(law.mean()) > 1e-8 * (high - low) else 0:.6g}"


def _read(options: argparse.Namespace) -> Samples:
    try:
        return read_samples(_contents(options.file), options.column, options.decimal, options.row, options.part)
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
