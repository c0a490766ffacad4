"""Runs the compiled loop over one interval of time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.running.results import Acceptance, Chunk, Ratio
from core.running.work import Work
from core.samplers import compiler
from core.samplers.tables import LoopTables, as_compiled

TURNS_AT_ONCE = 100_000  # about 5 ms


@dataclass(frozen=True, eq=False)
class LoopSampler:
    """Advances Y by `duration`, in as many slices as the rules make it, or by so many `slices` if that is sooner."""

    tables: LoopTables
    duration: float = math.inf
    slices: int = 2**62

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        """Move the paths on. Those that start where they were absorbed stay there."""
        yield from compiler.wait()
        below, above = self.tables.absorbing
        going = (below < starts) & (starts < above)
        values, exit_times = np.array(starts, dtype=np.float64), np.where(going, np.inf, 0.0)
        chosen = slice(None) if going.all() else going
        positions, times, counts = values[chosen], exit_times[chosen], compiler.code().loop.Counts()
        # Every path that starts is finished. Keeping the first to finish would be biased.
        for _, counts in self.states(positions, times, rng, TURNS_AT_ONCE):  # noqa: B007
            yield
        values[chosen], exit_times[chosen] = positions, times
        acceptance = Acceptance(
            endpoint=Ratio(counts.proposals, counts.endpoint_tries),
            bridge=Ratio(counts.points, counts.bridge_tries),
            skeleton=Ratio(counts.slices, counts.proposals),
        )
        return Chunk(values, acceptance, exit_times)

    def states(self, positions: Floats, exit_times: Floats, rng: Generator, turns: int) -> Iterator[tuple[Any, Any]]:
        """Run the loop on the two arrays in place, and yield its state and its counts after every so many turns."""
        loop, tables = compiler.code().loop, as_compiled(self.tables)
        state, counts = loop.LoopState(rng.standard_exponential()), loop.Counts()
        bits = compiler.code().draws.seeded_from(rng)
        while state.path < positions.size:
            reached, counted = loop.advance(
                tables, positions, exit_times, self.duration, self.slices, state, counts, bits, turns
            )
            state, counts = loop.LoopState(*reached), loop.Counts(*counted)
            yield state, counts
