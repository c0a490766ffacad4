"""Runs the compiled loop over one interval of time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from core.arrays import Floats
from core.running.results import Acceptance, Chunk, Ratio
from core.running.work import Work
from core.samplers import compiler
from core.samplers.tables import LoopTables, as_compiled


@dataclass(frozen=True, eq=False)
class LoopSampler:
    """Advances Y by `duration`, in as many slices as the rules make it, or else by so many `slices`."""

    tables: LoopTables
    duration: float = math.inf
    slices: int = 2**62

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        yield from compiler.wait()
        draws, loop = compiler.code().draws, compiler.code().loop
        tables, positions = as_compiled(self.tables), np.array(starts, dtype=np.float64)
        place, counts = loop.LoopState(0, self.duration, self.slices, rng.standard_exponential()), loop.Counts()
        state = draws.seeded_from(rng)
        # Every path that starts is finished. Keeping the first to finish would be biased.
        while place.path < positions.size:
            reached, counted = loop.advance(tables, positions, self.duration, self.slices, place, counts, state)
            place, counts = loop.LoopState(*reached), loop.Counts(*counted)
            yield
        acceptance = Acceptance(
            endpoint=Ratio(counts.proposals, counts.endpoint_tries),
            bridge=Ratio(counts.points, counts.bridge_tries),
            skeleton=Ratio(counts.slices, counts.proposals),
        )
        return Chunk(positions, acceptance)
