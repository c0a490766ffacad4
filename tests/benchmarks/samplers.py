"""The two-valued drift. Sampler times include planning."""

import itertools
import multiprocessing
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import core
from core.samplers import SamplerOptions
from core.samplers.sampling import exact_job
from tests.benchmarks.timing import MILLION, afresh, exact, forecast_row, medians, row, seconds, unit

FIGURE_3 = core.SDE(core.TwoValued(2, -1))
MEMORY = """
import core, psutil
sde, process = core.SDE(core.TwoValued(2, -1)), psutil.Process()
core.sample(sde, 1, method="rejection")
idle = process.memory_info().rss
used = [process.memory_info().rss - idle for _ in core.stream(sde, 10**7, rng=1, method="rejection")]
print(max(used[: len(used) // 2]) / 1e6, max(used) / 1e6)
"""
COMPILING = """
import timeit
from core.samplers import compiler
print(timeit.timeit(compiler.require, number=1))
"""


def first_chunk(sde):
    return afresh(lambda: next(core.stream(sde, 10**4, rng=1, method="rejection")))


def corners(beta):
    """With 0 for θ, which is the hardest partner. A negative x mirrors a positive one."""
    for theta0, theta1, x, T in itertools.product((-5, 0, 5), (-5, 0, 5), (0, 5), (0.05, 10)):
        yield core.SDE(core.TwoValued(theta0, theta1), x, T, beta)


def slowest(action, problems):
    return max(problems, key=lambda sde: seconds(lambda: action(sde)))


def named(sde):
    words = f"θ = ({sde.drift.theta0:g}, {sde.drift.theta1:g}), x = {sde.x:g}, T = {sde.T:g}, β = {sde.beta:g}"
    return words.replace("-", "−")


def rows():
    yield from one_thread()
    yield from two_workers()
    half, whole = map(float, subprocess.check_output([sys.executable, "-c", MEMORY]).split())
    yield row("streaming 10⁷ samples: memory above idle, in the first half", half, " MB")
    yield row("the same, in all", whole, " MB", most=200)
    yield from patience()
    yield from compiling()


def one_thread():
    skewed = [*corners(0.95), *corners(-0.95)]
    direct = slowest(lambda sde: core.sample(sde, 50_000, rng=1), [*corners(0), *skewed])
    skew = core.SDE(core.TwoValued(-5, 0), T=10, beta=0.95)
    core.sample(skew, 1, method="rejection")
    times = medians(
        {
            "E": unit,
            "euler": lambda: core.euler(FIGURE_3, MILLION, rng=1),
            "direct": exact(FIGURE_3, MILLION, "direct"),
            "direct corner": exact(direct, MILLION, "direct"),
            "rejection": exact(FIGURE_3, MILLION, "rejection"),
            "paper": exact(FIGURE_3, MILLION, "rejection", delta=0.5, slices=1, shift=0),
            "tenth": exact(FIGURE_3, MILLION // 10, "rejection"),
            "long": exact(core.SDE(FIGURE_3.drift, T=10), MILLION, "rejection"),
            "skew": exact(skew, 10**4, "rejection"),
            "first": first_chunk(skew),
        }
    )
    in_e = {name: time / times["E"] for name, time in times.items()}
    yield row("E: plain NumPy Euler, 100 steps, 10⁶ samples", times["E"], " s")
    yield row("`core.euler`", in_e["euler"], " E")
    yield row("direct, θ = (2, −1), T = 1", in_e["direct"], " E", most=0.2)
    yield row(f"direct, slowest corner: {named(direct)}", in_e["direct corner"], " E", most=0.7)
    yield row("rejection, automatic, θ = (2, −1), T = 1", in_e["rejection"], " E", most=0.3)
    yield row("rejection, the paper's settings", in_e["paper"], " E", most=0.8)
    yield row(f"rejection, automatic, 10⁴ samples at {named(skew)}", in_e["skew"], " E", most=2)
    yield row("its first chunk", times["first"], " s", most=0.5)
    yield row("rejection, ten times n", times["rejection"] / times["tenth"], "×", most=12)
    yield row("rejection, ten times T", times["long"] / times["rejection"], "×", most=12)
    forecasts = {
        "direct": core.forecast(FIGURE_3, MILLION),
        "rejection": core.forecast(FIGURE_3, MILLION, method="rejection"),
        "paper": core.forecast(FIGURE_3, MILLION, delta=0.5, slices=1, shift=0),
        "skew": core.forecast(skew, 10**4, method="rejection"),
    }
    yield forecast_row([(forecast.seconds, times[name]) for name, forecast in forecasts.items()])


def two_workers():
    def normals(seed):
        rng, block = np.random.default_rng(seed), np.empty(MILLION)
        for _ in range(40):
            rng.standard_normal(out=block)

    sizes = {"direct": 10 * MILLION, "rejection": 5 * MILLION, "local": MILLION}
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        actions = {
            (method, count): exact(FIGURE_3, n, method, workers=count)
            for method, n in sizes.items()
            for count in (1, 2)
        }
        actions["processes"] = exact(FIGURE_3, sizes["rejection"], "rejection", executor=processes)
        actions["normals", 1] = lambda: list(map(normals, (0, 1)))
        actions["normals", 2] = lambda: list(threads.map(normals, (0, 1)))
        times = medians(actions)
    for method, least in {"direct": 1.5, "rejection": 1.7, "local": 1.7}.items():
        yield row(f"two threads over one, {method}", times[method, 1] / times[method, 2], "×", least=least)
    yield row("two processes over one thread, rejection", times["rejection", 1] / times["processes"], "×")
    yield row(
        "two threads over one, NumPy's normals alone: the machine's ceiling",
        times["normals", 1] / times["normals", 2],
        "×",
    )


def patience():
    def refuse():
        with pytest.raises(core.InputError, match="slices"):
            exact(core.SDE(core.TwoValued(5, 0), T=10), 1000, "rejection", slices=1)()

    yield row("refusing one slice at θ = (5, 0), T = 10", medians({"refusal": refuse})["refusal"], " s", most=1)
    pauses = []
    hard = core.SDE(core.TwoValued(-20, 10), T=100)
    for sde, method in ((FIGURE_3, "direct"), (hard, "rejection"), (hard, "local")):
        job = exact_job(sde, 10**9, 1, SamplerOptions(method=method))
        work = next(itertools.islice(job.tasks(), 90, None)).work()
        pauses += [seconds(lambda work=work: next(work, None)) for _ in range(50)]
    yield row("longest stretch that Stop or Ctrl-C cannot interrupt", max(pauses), " s", most=0.5)


def compiling():
    command = [sys.executable, "-c", COMPILING]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        first, later = (float(subprocess.check_output(command, env=environment)) for _ in range(2))
    yield row("compiling the loop, once", first, " s", most=15)
    yield row("loading numba and the compiled loop, in each later process", later, " s")
