"""exactdrift check"""

import argparse
import os
import sys

from core import InputError
from core.running import finish
from explorer.cli.equation import problem_from
from explorer.reading import MAX_BYTES, ColumnChoice, DecimalChoice, Samples, read_samples
from explorer.runs.checking import check_work, notes_on

_FITS, _MISFIT = 0, 1


def add_check_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text, NPY or NPZ; - is standard input")
    parser.add_argument("--column", help="the name or number of the column, if several are numeric")
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or , if the file leaves it open")


def check(options: argparse.Namespace) -> int:
    problem_from(options, {}).sde()  # refuse bad flags before reading a large file
    samples = _read(options)
    problem = problem_from(options, samples.parameters)
    result = finish(check_work(samples, problem.sde()))
    fit, law = result.verdict.fit, result.reference.law
    print(f"count: {result.summary.count}")
    print(f"mean: {result.mean:.10g}")
    print(f"distance: {fit.distance:.6g}")
    print(f"verdict: {result.verdict.headline}")
    print(f"noise level: {fit.noise_level:.6g}")
    print(f"p-value: {fit.p_value:.3g}")
    print(f"true mean: {round(law.mean(), 9) + 0.0:.6g}")
    print(f"equation: {problem.in_words()}")
    for note in notes_on(samples, problem):
        print(f"note: {note}", file=sys.stderr)
    return _FITS if result.verdict.fits else _MISFIT


def _read(options: argparse.Namespace) -> Samples:
    try:
        return read_samples(_contents(options.file), options.column, options.decimal)
    except OSError as error:
        raise InputError(f"{options.file} cannot be read: {error.strerror}.") from error
    except ColumnChoice as error:
        raise InputError(f"{options.file}: {error} Choose with --column.") from error
    except DecimalChoice as error:
        raise InputError(f"{options.file}: {error} Choose with --decimal , or --decimal .") from error
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from error


def _contents(name: str) -> bytes:
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    if os.path.getsize(name) > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // 10**6} MB.")
    with open(name, "rb") as file:
        return file.read(MAX_BYTES + 1)
