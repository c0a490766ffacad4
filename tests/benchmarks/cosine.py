"""The paper's cosine drift, against Euler at 100 steps and at equal accuracy."""

import itertools

import numpy as np
from scipy import sparse, stats

import core
from core.laws.fit import critical_distance
from core.laws.forward import forward_law
from tests.benchmarks.timing import MILLION, medians, plain_euler, row

SDE = core.SDE(core.Formula("-pi/2*cos(pi*x/5)", "3*pi/2 - pi/2*cos(pi*x/5)"))
SCALED_FROM = 20_000


def drift(x):
    return 0.75 * np.pi * (1 - np.sign(x)) - np.pi / 2 * np.cos(np.pi / 5 * x)


def euler_bias(steps):
    """The Kolmogorov distance of Euler's own law, propagated on a grid and so free of sampling noise."""
    root, per_root = steps**-0.5, 6
    width = root / per_root
    edges = width * np.arange(-round(3 / width), round(5 / width) + 1)
    y = (edges[1:] + edges[:-1]) / 2
    offsets = np.arange(-7 * per_root, 7 * per_root + 1)
    moves = [width * stats.norm.pdf(offset * width, drift(y) / steps, root) for offset in offsets]
    step = sparse.dia_array((moves, -offsets), shape=(y.size, y.size)).tocsr()
    mass = width * stats.norm.pdf(y, drift(0.0) / steps, root)
    for _ in range(steps - 1):
        mass = step @ mass
    return np.abs(np.cumsum(mass) - core.law(SDE).cdf(edges[1:])).max()


def rows():
    steps = next(steps for steps in itertools.count(500, 500) if euler_bias(steps) < critical_distance(MILLION))
    times = medians(
        {
            "E": lambda: plain_euler(drift),
            "exact": lambda: core.sample(SDE, MILLION, rng=1),
            "fine": lambda: plain_euler(drift, SCALED_FROM, steps),
            "law": lambda: forward_law(SDE),
        },
        rounds=3,
    )
    yield row("E: plain NumPy Euler on this drift, 100 steps, 10⁶ samples", times["E"], " s")
    yield row("its Kolmogorov distance to the true law", euler_bias(100))
    yield row("rejection, automatic", times["exact"] / times["E"], " E", most=4)
    fine = times["fine"] * MILLION / SCALED_FROM / times["E"]
    yield row(f"Euler with {steps:,} steps, whose bias is below the noise level of 10⁶ samples", fine, " E")
    yield row("the numerical law", times["law"], " s", most=0.3)
