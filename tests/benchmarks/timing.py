"""Interleaved timing, and the Euler loops that everything is measured against."""

import statistics
import time

import numpy as np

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


def plain_euler(drift, n=MILLION, steps=100):
    rng, x, dt = np.random.default_rng(0), np.zeros(n), 1 / steps
    for _ in range(steps):
        x += drift(x) * dt + np.sqrt(dt) * rng.standard_normal(n)
    return x
