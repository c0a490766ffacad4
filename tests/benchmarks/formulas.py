"""Seeded random drifts of depth 3, with T up to 2: how many are slow."""

import statistics

import numpy as np

import core
from tests.benchmarks.timing import row, seconds
from tests.random_formulas import random_drifts

COUNT = 1000
SLOW = 3000  # samples a second


def rate(sde):
    """Samples a second over about 30 ms, after planning. It is 0 for a refused run."""
    try:
        n = int(np.clip(0.03 * 10**4 / core.forecast(sde, 10**4).seconds, 4, 10**5))
    except core.InputError:
        return 0.0
    return n / seconds(lambda: core.sample(sde, n, rng=1))


def rows():
    rng = np.random.default_rng(0)
    rates = [rate(core.SDE(text, x=rng.uniform(-2, 2), T=rng.uniform(0.1, 2))) for text in random_drifts(COUNT)]
    slow = 100 * statistics.mean(each < SLOW for each in rates)
    yield row(f"of {COUNT:,} drifts, those refused or drawn at under {SLOW:,} samples a second", slow, " %", most=5)
    yield row("the median rate, in samples a second", statistics.median(rates))
