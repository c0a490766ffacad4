"""Typed equations by the automatic method, beside Euler at equal accuracy. Times include planning."""

import math
from functools import partial

import numba
import numpy as np
from scipy import sparse, stats

import core
from core.laws import critical_distance
from core.samplers.compiled import draws
from core.samplers.compiled.jit import OPTIONS
from tests.benchmarks.timing import MILLION, afresh, exact, forecast_row, medians, row, unit
from tests.reference import GENERAL

COSINE = core.SDE("-pi/2*cos(pi*x/5) + (0 if x > 0 else 3*pi/2)")
# Name: the equation, its drift for Euler with the midpoint at a jump, and the target.
DRIFTS = {
    "the cosine drift": (COSINE, lambda x: 0.75 * np.pi * (1 - np.sign(x)) - np.pi / 2 * np.cos(np.pi / 5 * x), 2.2),
    "dry friction, x = 1, T = 2": (core.SDE("-x - sign(x)", x=1, T=2), lambda x: -x - np.sign(x), 2.0),
    "−x, x = 1, T = 10": (core.SDE("-x", x=1, T=10), lambda x: -x, 0.1),
    "x − x³, x = 0, T = 2": (core.SDE("x - x^3", T=2), lambda x: x - x * x * x, 1.0),
    "dry friction, x = 20, T = 1": (core.SDE("-x - sign(x)", x=20), lambda x: -x - np.sign(x), 2.0),
    "x + sign(x), x = 0, T = 2": (core.SDE("x + sign(x)", T=2), lambda x: x + np.sign(x), 2.0),
}
EQUATIONS = {"two volatilities": 0.3, "threshold prices": 0.5, "three pieces": 3, "two jumps": 1.4, "six layers": 5}
EULER_SAMPLES = 2**15
BLOCK = 256


def euler_bias(sde, drift, steps):
    """The Kolmogorov distance of Euler's own law, propagated on a grid and so free of sampling noise."""
    law, dt, per_root = core.law(sde), sde.T / steps, 6
    root = math.sqrt(dt)
    width = root / per_root
    low, high = min(law.ppf(1e-7), sde.x - 3), max(law.isf(1e-7), sde.x + 3)
    edges = width * np.arange(math.floor(low / width), math.ceil(high / width) + 1)
    y = (edges[1:] + edges[:-1]) / 2
    reach = math.ceil((7 * root + np.abs(drift(y)).max() * dt) / width)
    offsets = np.arange(-reach, reach + 1)
    moves = [width * stats.norm.pdf(offset * width, drift(y) * dt, root) for offset in offsets]
    step = sparse.dia_array((moves, -offsets), shape=(y.size, y.size)).tocsr()
    mass = width * stats.norm.pdf(y, sde.x + drift(sde.x) * dt, root)
    for _ in range(steps - 1):
        mass = step @ mass
        mass[mass < 1e-100] = 0  # subnormal numbers are slow
    return np.abs(np.cumsum(mass) - law.cdf(edges[1:])).max()


def steps_for_equal_accuracy(sde, drift):
    """The bias falls like 1/steps, so this overshoots the fewest that would do by a few per cent."""
    steps, noise = 50, critical_distance(MILLION)
    while (bias := euler_bias(sde, drift, steps)) > noise:
        steps = math.ceil(steps * bias / noise * 1.02)
    return steps


def numba_euler(sde, drift, steps):
    """Paths go in blocks, so that the processor overlaps their steps. It has the sampler's own quick normals."""
    b, dt = numba.njit(drift), sde.T / steps

    @numba.njit(**OPTIONS)
    def advance(ends, rng):
        for first in range(0, ends.size, BLOCK):
            for _ in range(steps):
                for path in range(first, first + BLOCK):
                    ends[path] += b(ends[path]) * dt + math.sqrt(dt) * draws.normal(rng)

    advance(np.empty(0), rng := draws.seeded_from(np.random.default_rng(0)))
    return lambda: advance(np.full(EULER_SAMPLES, sde.x), rng)


def rows():
    cases = {name: (sde, most) for name, (sde, _, most) in DRIFTS.items()}
    cases |= {name: (GENERAL[name][0], most) for name, most in EQUATIONS.items()}
    cases["the optical trap −530x, T = 10"] = core.SDE("-530x", T=10), 0.1
    steps = {name: steps_for_equal_accuracy(sde, drift) for name, (sde, drift, _) in DRIFTS.items()}
    actions = {"E": unit}
    for name, (sde, _) in cases.items():
        actions[name] = exact(sde, MILLION)
        actions[name, "planning"] = afresh(lambda sde=sde: core.forecast(sde, MILLION))
        if name in DRIFTS:
            actions[name, "Euler"] = numba_euler(sde, DRIFTS[name][1], steps[name])
    grids = {"even": np.linspace(0, 1, 1000), "random": np.sort(np.random.default_rng(0).random(1000))}
    actions |= {name: afresh(partial(core.paths, core.SDE("sin(x)"), grid, 100)) for name, grid in grids.items()}
    core.sample(COSINE, 1)
    times = medians(actions, rounds=3)
    in_e = {name: time / times["E"] for name, time in times.items()}
    yield row("E: plain NumPy Euler, 100 steps, 10⁶ samples", times["E"], " s")
    for name, (sde, most) in cases.items():
        yield row(f"{name}: {core.forecast(sde, MILLION).method}", in_e[name], " E", most=most)
        if name in DRIFTS:
            yield row(f"  numba Euler, {steps[name]:,} steps", in_e[name, "Euler"] * MILLION / EULER_SAMPLES, " E")
    yield row("the longest planning", max(in_e[name, "planning"] for name in cases), " E", most=0.15)
    yield row("paths of sin(x) at 1,000 random times, over even ones", times["random"] / times["even"], "×", most=3)
    yield forecast_row([(core.forecast(sde, MILLION).seconds, times[name]) for name, (sde, _) in cases.items()])
