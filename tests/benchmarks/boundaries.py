"""Walls and ends where σ vanishes, by the automatic method. Times include planning."""

import math

import numba
import numpy as np

import core
from core.samplers.compiled import draws
from core.samplers.compiled.jit import OPTIONS
from tests.benchmarks.timing import MILLION, exact, forecast_row, medians, row, unit
from tests.reference import ENDS, WALLS

TARGETS = {
    "decision": 0.12,
    "leaky decision": 0.35,
    "dividends": 1.6,
    "two barriers": 1.9,
    "queue": 6,
    "fixation": 5,
    "threshold rate that touches 0": 5,
}
LEAKS = {"decision": 0.0, "leaky decision": 1.0}  # b = 1 − leak·x, between walls at ±1
EULER_STEP = 0.001
EULER_SAMPLES = 2**18


@numba.njit(**OPTIONS)
def euler_exits(times, leak, T, rng):
    """Euler as people write it, with the sampler's own quick normals."""
    for path in range(times.size):
        x, steps = 0.0, 0
        while abs(x) < 1 and steps * EULER_STEP < T:
            x, steps = x + (1 - leak * x) * EULER_STEP + math.sqrt(EULER_STEP) * draws.normal(rng), steps + 1
        times[path] = steps * EULER_STEP if abs(x) >= 1 else math.inf


def rows():
    cases = {name: (WALLS | ENDS)[name].sde for name in TARGETS}
    rate = ENDS["rate that touches 0"].sde
    scale = 0.5**2 * -math.expm1(-0.1 * rate.T) / (4 * 0.1)
    rng, bits = np.random.default_rng(0), draws.seeded_from(np.random.default_rng(0))
    exits = {name: np.empty(EULER_SAMPLES) for name in LEAKS}
    actions = {"E": unit, **{name: exact(sde, MILLION) for name, sde in cases.items()}}
    quick = {"rate": exact(rate, MILLION)}
    quick["NumPy"] = lambda: scale * rng.noncentral_chisquare(0.16, rate.x * math.exp(-0.5) / scale, MILLION)
    for name, leak in LEAKS.items():
        actions[name, "Euler"] = lambda name=name, leak=leak: euler_exits(exits[name], leak, cases[name].T, bits)
    euler_exits(np.empty(0), 0.0, 1.0, bits)
    core.sample(rate, 1)
    times = medians(actions, rounds=3) | medians(quick, rounds=15)  # a tenth of a second needs more rounds
    yield row("E: plain NumPy Euler, 100 steps, 10⁶ samples", times["E"], " s")
    for name, most in TARGETS.items():
        yield row(name, times[name] / times["E"], " E", most=most)
        if name in LEAKS:
            in_e = times[name, "Euler"] / times["E"] * MILLION / EULER_SAMPLES
            late = exits[name][np.isfinite(exits[name])].mean() / core.exit_law(cases[name]).mean() - 1
            yield row(f"  numba Euler, steps of {EULER_STEP}", in_e, " E")
            yield row("  its mean exit time is late by", 100 * late, " %")
    yield row("the square-root rate, over NumPy's `noncentral_chisquare`", times["rate"] / times["NumPy"], "×", most=3)
    yield forecast_row([(core.forecast(sde, MILLION).seconds, times[name]) for name, sde in cases.items()])
