"""Someone's own samples against the true law. The page and the command line share this."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import core
from core.running import Work
from explorer.reading import Samples
from explorer.runs.quantities import POSITION, Quantity
from explorer.runs.rounding import repeats_warning, rounding_of
from explorer.runs.totals import Reference, Summary, Totals, reference_work
from explorer.runs.verdict import FILE_FALSE_ALARM, Verdict
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, UNIT_NOISE, Equation
from explorer.settings.state import parse_setting

_PIECE = 2**17


@dataclass(frozen=True, eq=False)
class Check:
    """The verdict on some samples, and `warnings` against it. `made_for` is the file's own equation, if another."""

    reference: Reference
    summary: Summary
    verdict: Verdict
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    made_for: Equation | None


def check_work(samples: Samples, equation: Equation, quantity: Quantity = POSITION) -> Work[Check]:
    """Judge the samples against the quantity's true law, allowing for rounded values."""
    values, notes = samples.values, samples.notes
    reference = yield from reference_work(equation.sde(), values.size, quantity)
    if rounded := rounding_of(values, reference.law):
        reference, notes = replace(reference, bins=rounded.bins_like(reference.bins)), (rounded.note(), *notes)
    totals = Totals(reference)
    if rounded:
        totals.tally = core.Tally(rounded)
    for start in range(0, values.size, _PIECE):
        totals.add(values[start : start + _PIECE])
        yield
    verdict = Verdict(totals.tally.fit(), FILE_FALSE_ALARM)
    made_for = _stored_equation(samples)
    warnings = [*samples.warnings, *_mismatches(samples, equation)]
    if differences := made_for and _differences(made_for, equation):
        warnings.append(f"The file was made for another equation: {differences}.")
    if not verdict.fits and (repeats := repeats_warning(values, verdict.fit, rounded)):
        warnings.append(repeats)
    return Check(reference, totals.summary, verdict, notes, tuple(warnings), made_for if differences else None)


def _mismatches(samples: Samples, equation: Equation) -> Iterator[str]:
    """Yield a warning if the file's time or start is not the equation's. Both are often printed with few digits."""
    if samples.time is not None and not math.isclose(samples.time, equation.T, rel_tol=1e-4):
        yield f"The file has these values at time {pretty(samples.time, 6)}, but T = {pretty(equation.T, 6)}."
    if samples.start is not None and not math.isclose(samples.start, equation.x, rel_tol=1e-4):
        yield f"The file's paths start at {pretty(samples.start, 6)}, but x = {pretty(equation.x, 6)}."


def _stored_equation(samples: Samples) -> Equation | None:
    stored = {name: parse_setting(name, str(value)) for name, value in samples.parameters.items() if name in EQUATION}
    return Equation(**stored) if stored else None


def _differences(stored: Equation, present: Equation) -> str:
    """List the stored settings that differ. The order of parameters, and those that are left over, do not count."""
    theirs, ours = (
        {"sigma": UNIT_NOISE} | equation.equation_settings() | {"parameters": ""} for equation in (stored, present)
    )
    other = [(name, value) for name, value in theirs.items() if value != ours.get(name)]
    other += [pair for pair in stored.parameters if pair not in present.parameters]
    return ", ".join(f"{name} = {value if isinstance(value, str) else pretty(value, 8)}" for name, value in other)
