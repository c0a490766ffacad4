"""Quick logarithms and exponentials on arrays, for the direct sampler and the planner."""

import numpy as np
from numpy.random import Generator

from core.arrays import Floats


def log_uniform(rng: Generator, size: int) -> Floats:
    """log U, or minus an Exp(1) variate: finite, never 0, and faster than NumPy's exponential."""
    uniform = rng.random(size)
    uniform += 2.0**-55
    return np.log(uniform, out=uniform)


def decay(exponent: Floats) -> Floats:
    """exp(exponent), held at 1e-304 where it would underflow, since underflow is ten times slower."""
    floored = np.maximum(exponent, -700.0)
    return np.exp(floored, out=floored) if floored.ndim else np.exp(floored)
