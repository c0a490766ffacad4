"""Where the samples on Check my samples come from: a visitor's file, or an example for the present equation."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

import core
from core.laws import law_work
from core.running import Work
from explorer.reading import Answers, Samples, check_size, reading_work
from explorer.runs.verdict import FILE_FALSE_ALARM, Verdict

EXAMPLE_SIZE = 2000
_SEED = 1
_EULER_STEPS = 5


@dataclass(eq=False)
class UploadedFile:
    """A visitor's file, read once however often the equation changes. `pieces` is empty if `size` is over the limit."""

    name: str
    size: int
    pieces: list[bytes]
    answers: Answers = field(default_factory=Answers)
    outcome: Samples | core.InputError | None = None

    def answered(self, **answers: str | None) -> "UploadedFile":
        return replace(self, answers=replace(self.answers, **answers), outcome=None)

    def samples_work(self, sde: core.SDE) -> Work[Samples]:
        if self.outcome is None:
            try:
                check_size(self.size)
                self.outcome = yield from reading_work(b"".join(self.pieces), self.answers)
            except core.InputError as error:
                self.outcome = error
        if isinstance(self.outcome, core.InputError):
            raise self.outcome.with_traceback(None)
        if self.answers == Answers():
            self.pieces = []  # no answer can change, so they are not needed again
        return self.outcome


@dataclass(frozen=True)
class Example:
    """Samples that are made for the present equation, either right or with a bias that the test finds."""

    biased: bool

    @property
    def name(self) -> str:
        return "The biased example" if self.biased else "The right example"

    def samples_work(self, sde: core.SDE) -> Work[Samples]:
        law = yield from law_work(sde)
        right = law.ppf(np.random.default_rng(_SEED).random(EXAMPLE_SIZE))
        if not self.biased:
            return Samples(right, notes=("These values were drawn by inverting the true CDF.",))
        with suppress(core.InputError):  # such long steps can diverge, or leave the interval where σ is positive
            coarse = core.euler(sde, EXAMPLE_SIZE, _EULER_STEPS, _SEED, at_zero="right", workers=1).values
            tally = core.Tally(law)
            tally.add(coarse)
            if not Verdict(tally.fit(), FILE_FALSE_ALARM).fits:
                return Samples(coarse, notes=(f"These values come from Euler's scheme with {_EULER_STEPS} steps.",))
        low, middle, high = np.percentile(right, [25, 50, 75])
        note = "These are right samples with too little spread, moved a little to the right."
        return Samples(middle + 0.8 * (right - middle) + 0.1 * (high - low), notes=(note,))
