"""Someone's own samples against the true law. The page and the command line share this."""

from dataclasses import dataclass

import numpy as np

import core
from core.running import Work
from explorer.reading import Samples
from explorer.runs.totals import Reference, Summary, Totals, reference_work
from explorer.runs.verdict import FILE_FALSE_ALARM, Verdict
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem
from explorer.settings.state import EQUATION_KEYS

_PIECE = 2**17


@dataclass(frozen=True, eq=False)
class Check:
    reference: Reference
    summary: Summary
    mean: float
    verdict: Verdict


def check_work(samples: Samples, sde: core.SDE) -> Work[Check]:
    values = samples.values
    reference = yield from reference_work(sde, values.size)
    totals = Totals(reference)
    for start in range(0, values.size, _PIECE):
        totals.add(values[start : start + _PIECE])
        yield
    # Dividing first keeps a diverged simulator's huge values from overflowing the sum.
    mean = float(np.sum(values / values.size))
    return Check(reference, totals.summary, mean, Verdict(totals.tally.fit(), FILE_FALSE_ALARM))


def notes_on(samples: Samples, problem: Problem) -> list[str]:
    """What the reader assumed, and whether the file itself says that it is for another equation."""
    stored, settings = samples.parameters, problem.settings()
    other = {name: stored[name] for name in EQUATION_KEYS if name in stored and stored[name] != settings.get(name)}
    listed = ", ".join(
        f"{name} = {value if isinstance(value, str) else pretty(value, 8)}" for name, value in other.items()
    )
    return [*samples.notes, *([f"The file was made for another equation: {listed}."] if other else [])]
