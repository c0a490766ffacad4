"""Interleaved timing, and the Euler loop that everything is measured against."""

import statistics
import sys
import time

import numpy as np

import core

MILLION = 10**6


def seconds(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def medians(actions, rounds=5):
    """Each round runs every action once, so that a slow spell of the machine touches all of them alike."""
    times = [{name: seconds(action) for name, action in actions.items()} for _ in range(rounds)]
    return {name: statistics.median(row[name] for row in times) for name in actions}


def row(case, value, unit="", most=None, least=None):
    target = f"≤ {most:g}{unit}" if most is not None else f"≥ {least:g}{unit}" if least is not None else ""
    missed = (most is not None and value > most) or (least is not None and value < least)
    return case, f"{float(f'{value:.3g}'):g}{unit}", target + " (missed)" * missed


def forecast_row(forecasts_and_times):
    factor = max(max(forecast / real, real / forecast) for forecast, real in forecasts_and_times)
    return row("the forecast's worst factor, either way", factor, "×", most=2)


def unit():
    """E: 100 steps of Euler for 10⁶ samples of figure 3, as one would write it in NumPy."""
    rng, x, dt = np.random.default_rng(0), np.zeros(MILLION), 0.01
    for _ in range(100):
        x += np.where(x > 0, 2.0, -1.0) * dt + np.sqrt(dt) * rng.standard_normal(MILLION)


def afresh(action):
    """The action, after every plan and table of `core` has been forgotten."""
    modules = [module for name, module in sys.modules.items() if name.startswith("core.")]
    caches = {value for module in modules for value in vars(module).values() if hasattr(value, "cache_clear")}

    def act():
        for cached in caches:
            cached.cache_clear()
        action()

    return act


def exact(sde, n, method="auto", **options):
    return afresh(lambda: core.sample(sde, n, rng=1, method=method, **options))
