"""Where the samples on Check my samples come from: a visitor's file, or an example for the present equation."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import core
from core.running import Chunk, Floats, Work
from explorer.reading import Answers, Samples, check_size, reading_work
from explorer.runs.quantities import POSITION, Quantity
from explorer.runs.spool import TemporaryBytes
from explorer.runs.verdict import FILE_FALSE_ALARM, Verdict

EXAMPLE_SIZE = 2000
_SEED = 1
_EULER_STEPS = {"position": 5, "exit": 30}


@dataclass(eq=False)
class UploadedFile:
    """A visitor's file, read once however often the equation changes. It has no `contents` if it is over the limit."""

    name: str
    size: int
    contents: TemporaryBytes = field(default_factory=TemporaryBytes)
    answers: Answers = field(default_factory=Answers)
    outcome: Samples | core.InputError | None = None

    def answered(self, **answers: Any) -> "UploadedFile":
        """Return the same file, to be read again with these answers."""
        return replace(self, answers=replace(self.answers, **answers), outcome=None)

    def samples_work(self, sde: core.SDE, quantity: Quantity) -> Work[Samples]:
        if self.outcome is None:
            try:
                check_size(self.size)
                if self.contents.size < self.size:
                    raise core.InputError("The browser could not read the file to its end. Choose it again.")
                self.outcome = yield from reading_work(self.contents.read(0, self.size), self.answers)
            except core.InputError as error:
                self.outcome = error
        if isinstance(self.outcome, core.InputError):
            raise self.outcome.with_traceback(None)
        return self.outcome


@dataclass(frozen=True)
class Example:
    """Samples that are made for the present equation, either right or with a bias that the test finds."""

    biased: bool

    @property
    def name(self) -> str:
        return "The biased example" if self.biased else "The right example"

    def samples_work(self, sde: core.SDE, quantity: Quantity = POSITION) -> Work[Samples]:
        law: Any = yield from quantity.law_work(sde)
        levels = np.random.default_rng(_SEED).random(EXAMPLE_SIZE)
        values, note = law.ppf(levels), "These values were drawn by inverting the true CDF."
        if self.biased:
            for values, note in _biased(sde, quantity, law, levels):  # noqa: B007 (the last one tried is used)
                tally = core.Tally(law)
                tally.add(values)
                if not Verdict(tally.fit(), FILE_FALSE_ALARM).fits:
                    break
        if quantity is POSITION:
            return Samples(values, notes=(note,))
        sides = np.copysign(np.inf, values) if law.mirrored else None
        return Samples(np.abs(values), notes=(note,), side_labels=sides)


def _biased(sde: core.SDE, quantity: Quantity, law: Any, levels: Floats) -> Iterator[tuple[Floats, str]]:
    """Yield ever cruder mistakes, each with its description."""
    steps = _EULER_STEPS[quantity.name]
    with suppress(core.InputError):  # such long steps can diverge, or leave the interval where σ is positive
        run = core.euler(sde, EXAMPLE_SIZE, steps, _SEED, at_zero="right", workers=1)
        coarse = quantity.of(law, Chunk(run.values, exit_times=run.exit_times))
        yield coarse, f"These values come from Euler's scheme with only {steps} steps."
    yield law.ppf(levels**0.7), "These values invert the true CDF at random numbers that lean towards 1."
    # Only a law that is nearly all one atom comes this far.
    right = law.ppf(levels)
    stray = sde.x if quantity is POSITION else sde.T / 2
    yield np.where(levels < 0.1, stray, right), f"A tenth of these right values were replaced by {stray:g}."
