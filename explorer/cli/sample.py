"""exactdrift sample"""

import argparse
import secrets
import signal
import sys
from collections.abc import Generator
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import IO, Any

from tqdm import tqdm

from core.equations import reach
from core.running import Chunk, Forecast, chunks, finish, in_words
from core.samplers import compiler, forecast_of, needs_compiler
from explorer.cli.equation import ends_in_words, problem_from
from explorer.cli.plain_output import tell
from explorer.cli.whole_file import whole_file
from explorer.exports.samples import run_details, write_csv, write_npz
from explorer.settings.problem import TUNING, Problem

_WORTH_A_FORECAST_SECONDS = 10.0


def sample(options: argparse.Namespace) -> int:
    seed = secrets.randbelow(10**9) if options.seed is None else options.seed
    sampler = {name: getattr(options, name) for name in ("n", "method", *TUNING)}
    problem = problem_from(options, {}, seed=seed, **sampler)
    with _output(options.out) as file:
        _await_compiler(problem)
        job = problem.job()
        forecast, stream = forecast_of(job), chunks(job, options.workers, None)
        _announce(problem, forecast)
        if options.seed is None:
            tell(f"using --seed {seed}")
        details: dict[str, Any] = {}

        def counted() -> Generator[Chunk, None, None]:
            acceptance = forecast.acceptance
            # A bar would garble samples that go to the same terminal.
            with (
                closing(stream),
                tqdm(total=job.n, unit=" samples", unit_scale=True, disable=file.isatty() or None) as bar,
            ):
                for chunk in stream:
                    acceptance += chunk.acceptance
                    yield chunk
                    bar.update(chunk.values.size)
            details.update(run_details(problem, forecast, acceptance, job.n))

        with closing(counted()) as samples:
            as_npz = Path(options.out).suffix.lower() == ".npz"
            finish(write_npz(file, samples, job.n, details) if as_npz else write_csv(file, samples))
    return 0


def _output(name: str) -> AbstractContextManager[IO[bytes]]:
    if name == "-":
        return nullcontext(sys.stdout.buffer)
    for ending in ("SIGTERM", "SIGHUP"):  # so that these too remove the unfinished file
        if hasattr(signal, ending) and signal.getsignal(getattr(signal, ending)) == signal.SIG_DFL:
            signal.signal(getattr(signal, ending), signal.default_int_handler)
    return whole_file(Path(name))


def _await_compiler(problem: Problem) -> None:
    if not needs_compiler(problem.sde(), problem.options):
        return
    reach(problem.sde())  # an equation that is refused need not wait
    to_tell = sys.stderr.isatty()
    for _ in compiler.wait():
        if to_tell and compiler.status() == "compiling":
            tell("compiling the sampler. This happens once, and takes some seconds.")
            to_tell = False


def _announce(problem: Problem, forecast: Forecast) -> None:
    tell(f"sampling {problem.in_words()}")
    for end, words in ends_in_words(problem.sde()).items():
        tell(f"{end}: {words}")
    # Rounding to two figures takes off under 5 %, and what is told must still be a bound.
    bound = f"; its windows move the law by at most {1.05 * forecast.law_error:.2g}" if forecast.law_error else ""
    tell(f"method {forecast.method}{bound}")
    if forecast.seconds > _WORTH_A_FORECAST_SECONDS:
        tell(f"this will take about {in_words(forecast.seconds)} on one thread.")
