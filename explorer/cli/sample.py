"""exactdrift sample"""

import argparse
import secrets
import signal
import sys
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from core.running import Floats, chunks, finish, in_words
from core.samplers import forecast_of
from explorer.cli.equation import problem_from
from explorer.cli.whole_file import whole_file
from explorer.exports.samples import run_details, write_csv, write_npz

_WORTH_A_FORECAST_SECONDS = 10.0


def sample(options: argparse.Namespace) -> int:
    seed = secrets.randbelow(10**9) if options.seed is None else options.seed
    sampler = {name: getattr(options, name) for name in ("n", "method", "delta", "slices", "shift")}
    problem = problem_from(options, {}, seed=seed, **sampler)
    job = problem.job()
    forecast, stream = forecast_of(job), chunks(job, options.workers, None)
    if options.seed is None:
        print(f"exactdrift: using --seed {seed}", file=sys.stderr)
    if forecast.seconds > _WORTH_A_FORECAST_SECONDS:
        print(f"exactdrift: this will take about {in_words(forecast.seconds)} on one thread.", file=sys.stderr)
    details: dict[str, Any] = {}

    def pieces() -> Generator[Floats, None, None]:
        acceptance = forecast.acceptance
        # A bar would garble samples that go to the same terminal.
        hidden = options.out is None and sys.stdout.isatty()
        with (
            closing(stream),
            tqdm(total=job.n, unit=" samples", unit_scale=True, disable=hidden or None) as bar,
        ):
            for chunk in stream:
                acceptance += chunk.acceptance
                yield chunk.values
                bar.update(chunk.values.size)
        details.update(run_details(problem, forecast, acceptance, job.n))

    if options.out in (None, "-"):
        finish(write_csv(sys.stdout.buffer, pieces()))
        sys.stdout.buffer.flush()
        return 0
    for name in ("SIGTERM", "SIGHUP"):  # so that these too remove the unfinished file
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    path = Path(options.out)
    with whole_file(path) as file, closing(pieces()) as values:
        as_npz = path.suffix.lower() == ".npz"
        finish(write_npz(file, values, job.n, details) if as_npz else write_csv(file, values))
    return 0
