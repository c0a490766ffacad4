"""Random numbers: NumPy's SFC64 and its ziggurats, with the state in a plain array.

A Generator would give the same values. But numba calls it through a pointer, which is slower, and a Ctrl-C while
it is handed over crashes Python.
"""

import numpy as np
from numba import types
from numba.extending import overload
from numba.np.random import distributions, generator_core
from numpy.random import Generator
from numpy.typing import NDArray

from core.samplers.compiled.jit import OPTIONS, compiled, inlined

State = NDArray[np.uint64]


def seeded_from(rng: Generator) -> State:
    return rng.integers(2**64, size=4, dtype=np.uint64)


@inlined
def _next_bits(state: State) -> np.uint64:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    bits = a + b + counter
    state[0], state[1] = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    state[2], state[3] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits, counter + np.uint64(1)
    return bits


@compiled
def uniform(state: State) -> float:
    return np.int64(_next_bits(state) >> np.uint64(11)) * 2.0**-53


@compiled
def normal(state: State) -> float:
    return distributions.random_standard_normal(state)


@compiled
def exponential(state: State) -> float:
    return distributions.random_standard_exponential(state)


@overload(generator_core.next_uint64, jit_options=OPTIONS)
def _bits_of_state(bitgen):  # type: ignore[no-untyped-def]
    return (lambda bitgen: _next_bits(bitgen)) if isinstance(bitgen, types.Array) else None


@overload(generator_core.next_double, jit_options=OPTIONS)
def _uniform_of_state(bitgen):  # type: ignore[no-untyped-def]
    return (lambda bitgen: uniform(bitgen)) if isinstance(bitgen, types.Array) else None
