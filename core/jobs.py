"""A run cut into chunks, each with its own seed. Neither sizes nor seeds depend on who does the work."""

import reprlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from core.arrays import Floats
from core.errors import InputError
from core.results import Chunk
from core.work import Work

MAX_N = 10**15

_CHUNK_SECONDS = 0.06
_FIRST_CHUNK_SECONDS = 0.01
_GROWTH = 4
_LARGEST_CHUNK = 2**16  # larger arrays fall out of the cache


class Sampler(Protocol):
    """Takes paths from their starts over a fixed stretch of time."""

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]: ...


class Purpose(IntEnum):
    """Keeps apart the random numbers of runs that share a seed, so that they can be compared."""

    EXACT = 0
    EULER = 1
    PATHS = 2
    TRACE = 3


@dataclass(frozen=True)
class Cost:
    """Nominal seconds for each sample, and for each chunk whatever its size."""

    per_sample: float = 0.0
    per_chunk: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.per_sample + other.per_sample, self.per_chunk + other.per_chunk)

    def chunk_sizes(self) -> tuple[int, int]:
        """The first size, small for a quick first answer, and the one that sizes grow to."""
        steady = max(_CHUNK_SECONDS, 8 * self.per_chunk) / self.per_sample
        first = max(_FIRST_CHUNK_SECONDS, self.per_chunk / 4) / self.per_sample
        return _power_of_two(first, 16, 2**13), _power_of_two(steady, 16, _LARGEST_CHUNK)

    def seconds(self, n: int) -> float:
        first, steady = self.chunk_sizes()
        chunks = 1 if n <= first else 2 + n // steady
        return n * self.per_sample + chunks * self.per_chunk

    def first_chunk_seconds(self, n: int) -> float:
        return self.seconds(min(n, self.chunk_sizes()[0]))


@dataclass(frozen=True, eq=False)
class Task:
    """One chunk's work. It can be pickled."""

    sampler: Sampler
    start: float
    size: int
    seed: SeedSequence

    def work(self) -> Work[Chunk]:
        return self.sampler.advance(np.full(self.size, self.start), Generator(SFC64(self.seed)))


@dataclass(frozen=True, eq=False)
class Job:
    sampler: Sampler
    cost: Cost
    start: float
    n: int
    seed: SeedSequence

    def tasks(self) -> Iterator[Task]:
        size, steady = self.cost.chunk_sizes()
        left, index = self.n, 0
        while left:
            seed = SeedSequence(self.seed.entropy, spawn_key=(*self.seed.spawn_key, index))
            yield Task(self.sampler, self.start, min(size, left), seed)
            left, index, size = max(left - size, 0), index + 1, min(size * _GROWTH, steady)


def root_seed(rng: Any, purpose: Purpose) -> SeedSequence:
    """The seed of a run, from anything that numpy.random.default_rng takes."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be None, a whole number ≥ 0 or a NumPy generator, not {reprlib.repr(rng)}.", "rng"
        ) from error
    return SeedSequence(generator.integers(2**32, size=8).tolist(), spawn_key=(int(purpose),))


def _power_of_two(size: float, least: int, most: int) -> int:
    return 2 ** round(np.log2(min(max(size, least), most)))
