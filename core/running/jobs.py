"""A run cut into chunks, each with its own seed. Neither sizes nor seeds depend on who does the work."""

import reprlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any, Protocol

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from core.arrays import Floats
from core.errors import InputError
from core.running.results import Chunk
from core.running.work import Work

MAX_N = 10**15

_FIRST_CHUNK_SECONDS = 0.01
_EARLY_CHUNK_SECONDS = 0.05
_LATE_CHUNK_SECONDS = 0.16
_SMALLEST_CHUNK = 16
_LARGEST_CHUNK = 2**18


class Sampler(Protocol):
    """Takes paths from their starts over a fixed interval of time."""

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

    def chunk_size(self, done: int) -> int:
        """The size of the chunk that follows `done` samples.

        The first is small, for a quick answer. The next are about a frame's work, while the picture still
        moves. In the long run they grow until the cost of each chunk as such is a small share.
        """
        early = max(_EARLY_CHUNK_SECONDS - self.per_chunk, 1.5 * self.per_chunk)
        worked = done * self.per_sample
        seconds = max(early, min(worked / 25, _LATE_CHUNK_SECONDS), min(worked / 8, 20 * self.per_chunk))
        if not done:
            seconds = max(_FIRST_CHUNK_SECONDS, self.per_chunk / 4)
        return int(min(max(seconds / self.per_sample, _SMALLEST_CHUNK), _LARGEST_CHUNK))

    def seconds(self, n: int) -> float:
        done = chunks = 0
        while done < n and chunks < 100:  # by then the sizes have levelled
            done, chunks = done + self.chunk_size(done), chunks + 1
        return n * self.per_sample + (chunks + max(n - done, 0) / self.chunk_size(done)) * self.per_chunk

    def first_chunk_seconds(self, n: int) -> float:
        return self.seconds(min(n, self.chunk_size(0)))


@dataclass(frozen=True, eq=False)
class Task:
    """The work of one chunk, in a form that can be pickled."""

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
        _keep_freed_memory()
        done = index = 0
        while done < self.n:
            size = min(self.cost.chunk_size(done), self.n - done)
            seed = SeedSequence(self.seed.entropy, spawn_key=(*self.seed.spawn_key, index))
            yield Task(self.sampler, self.start, size, seed)
            done, index = done + size, index + 1


def root_seed(rng: Any, purpose: Purpose) -> SeedSequence:
    """The seed of a run, from anything that numpy.random.default_rng takes."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be None, a whole number ≥ 0 or a NumPy generator, not {reprlib.repr(rng)}.", "rng"
        ) from error
    return SeedSequence(generator.integers(2**32, size=8).tolist(), spawn_key=(int(purpose),))


@cache
def _keep_freed_memory() -> None:
    """glibc gives freed memory back at once unless it has seen a larger block freed.

    Faulting those pages in again took a third of the samplers' time. The block is never touched.
    """
    np.empty(24 * 2**20, dtype=np.uint8)
