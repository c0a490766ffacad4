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

StreamState = NDArray[np.uint64]

_SIGNED_WIDTHS = np.concatenate([distributions.wi_double, -distributions.wi_double])


def seeded_from(rng: Generator) -> StreamState:
    return rng.integers(2**64, size=4, dtype=np.uint64)


@inlined
def _coming_bits(state: StreamState) -> np.uint64:
    return state[0] + state[1] + state[3]


@inlined
def _next_bits(state: StreamState) -> np.uint64:
    bits, b, c, counter = _coming_bits(state), state[1], state[2], state[3]
    state[0], state[1] = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    state[2], state[3] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits, counter + np.uint64(1)
    return bits


@compiled
def uniform(state: StreamState) -> float:
    return np.int64(_next_bits(state) >> np.uint64(11)) * 2.0**-53


@compiled
def normal(state: StreamState) -> float:
    """The ziggurat's usual case, with the sign in the table: a branch on it would be mispredicted half the time."""
    bits = _coming_bits(state)
    size = (bits >> np.uint64(9)) & np.uint64(2**52 - 1)
    if size >= distributions.ki_double[bits & np.uint64(255)]:
        return distributions.random_standard_normal(state)
    return np.int64(size) * _SIGNED_WIDTHS[_next_bits(state) & np.uint64(511)]


@compiled
def exponential(state: StreamState) -> float:
    return distributions.random_standard_exponential(state)


@compiled
def standard_gamma(shape: float, state: StreamState) -> float:
    return distributions.random_standard_gamma(state, shape)


@overload(generator_core.next_uint64, jit_options=OPTIONS)
def _bits_of_state(bitgen):  # type: ignore[no-untyped-def]
    return (lambda bitgen: _next_bits(bitgen)) if isinstance(bitgen, types.Array) else None


@overload(generator_core.next_double, jit_options=OPTIONS)
def _uniform_of_state(bitgen):  # type: ignore[no-untyped-def]
    return (lambda bitgen: uniform(bitgen)) if isinstance(bitgen, types.Array) else None
