"""Someone's own samples against the true law. The page and the command line share this."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

import core
from core.equations import coefficients
from core.laws import Estimate
from core.running import Chunk, Floats, Work
from explorer.reading import Samples, with_sides
from explorer.runs.quantities import EXIT_TIME, POSITION, ExitTime, Quantity
from explorer.runs.rounding import repeats_warning, rounding_of, with_atoms_restored
from explorer.runs.statistics import Statistic, statistics_work
from explorer.runs.totals import Reference, Summary, Totals, exit_places, reference_work
from explorer.runs.verdict import FILE_FALSE_ALARM, Verdict
from explorer.settings.number_text import pretty
from explorer.settings.problem import Equation, parse_equation

_PIECE = 2**17


@dataclass(frozen=True, eq=False)
class Check:
    """The verdict on some samples, and `warnings` against it. `made_for` is the file's own equation, if another."""

    reference: Reference
    summary: Summary
    statistics: tuple[Statistic, ...]
    estimates: tuple[Estimate, ...]
    verdict: Verdict
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    made_for: Equation | None

    @property
    def figures(self) -> dict[str, float]:
        """The main statistics by name, each followed by its true value. What cannot be known is NaN."""
        figures: dict[str, float] = {}
        for statistic, estimate in zip(self.statistics, self.estimates, strict=True):
            if statistic.name:
                # A true mean of 0 comes out as rounding error, at the law's own scale.
                is_zero = not statistic.is_probability and abs(statistic.truth) < 1e-8 * statistic.spread
                figures |= {
                    statistic.name: estimate.value,
                    f"true {statistic.name}": 0.0 if is_zero else statistic.truth,
                }
        return figures


def check_work(samples: Samples, equation: Equation, quantity: Quantity = POSITION, log_x: bool = False) -> Work[Check]:
    """Judge the samples against the quantity's true law, allowing for rounded values."""
    sde, n = equation.sde(), samples.values.size
    if quantity is POSITION:
        reference = yield from reference_work(sde, n, quantity, log_x)
        samples = with_atoms_restored(samples, reference.law)
        paths = Chunk(samples.values)
    else:
        yield from quantity.law_work(sde)  # it refuses an equation with no exit before the sides are blamed
        samples, paths = _exits(samples, sde)
        quantity = ExitTime(sides=False) if samples.sides is None else EXIT_TIME
        reference = yield from reference_work(sde, n, quantity, log_x)
    return (yield from _judged(samples, paths, reference, equation))


def _judged(samples: Samples, paths: Chunk, reference: Reference, equation: Equation) -> Work[Check]:
    values, notes = reference.quantity.of(reference.law, paths), samples.notes
    if rounded := rounding_of(values, reference.law):
        reference = replace(reference, bins=rounded.bins_like(reference), blank_tally=core.Tally(rounded))
        notes = (rounded.note(), *notes)
    totals, times = Totals(reference), paths.exit_times
    statistics = yield from statistics_work(reference, timed=times is not None)
    estimators = [statistic.estimator() for statistic in statistics]
    for start in range(0, values.size, _PIECE):
        part = slice(start, start + _PIECE)
        chunk = Chunk(paths.values[part], exit_times=None if times is None else times[part])
        totals.add(chunk)
        for statistic, estimator in zip(statistics, estimators, strict=True):
            estimator.add(statistic.pick(chunk))
        yield
    verdict = Verdict(totals.tally.fit(), FILE_FALSE_ALARM)
    stored = parse_equation(samples.parameters)
    differences = Equation(**stored).differences_from(equation) if stored else []
    warnings = [*samples.warnings, *_mismatches(samples, equation)]
    if differences:
        warnings.append(f"The file was made for another equation: {', '.join(differences)}.")
    if not verdict.fits:
        warnings += _beyond_walls(values, reference) if times is None else ()
        warnings += filter(None, [repeats_warning(values, verdict.fit, reference.law, rounded)])
    estimates, made_for = tuple(each.estimate for each in estimators), Equation(**stored) if differences else None
    return Check(reference, totals.summary, statistics, estimates, verdict, notes, tuple(warnings), made_for)


def _exits(samples: Samples, sde: core.SDE) -> tuple[Samples, Chunk]:
    """Match a file's sides to the walls, and return its paths as a run would hold them. An unknown place is NaN."""
    places = exit_places(sde)
    samples = with_sides(samples, places.get("below"), places.get("above"), sde.T)
    ends = np.array([np.nan, places.get("above", np.nan), places.get("below", np.nan)])
    if samples.sides is None and len(places) > 1 and not samples.side_columns:
        note = "The file tells no sides, so the times are judged for an exit at either wall."
        samples = replace(samples, notes=(*samples.notes, note))
    sides = np.zeros(samples.values.size, int) if samples.sides is None else samples.sides
    return samples, Chunk(ends[sides], exit_times=samples.values)


def _beyond_walls(values: Floats, reference: Reference) -> Iterator[str]:
    """Yield a warning for each boundary that values have passed, as those of an Euler scheme often have."""
    for boundary in filter(None, coefficients(reference.sde).boundaries):
        beyond = values < boundary.place if boundary.side == "below" else values > boundary.place
        if count := int(beyond.sum()):
            advice = " Give a stopped path exactly that value." if boundary.kind == "absorbing" else ""
            where = f"{boundary.side} {pretty(boundary.place, 8)}"
            yield f"The file has {count:,} value{'s' * (count != 1)} {where}, where no path can go.{advice}"


def _mismatches(samples: Samples, equation: Equation) -> Iterator[str]:
    """Yield a warning if the file's time or start is not the equation's. Both are often printed with few digits."""
    if samples.time is not None and not math.isclose(samples.time, equation.T, rel_tol=1e-4):
        yield f"The file has these values at time {pretty(samples.time, 6)}, but T = {pretty(equation.T, 6)}."
    if samples.start is not None and not math.isclose(samples.start, equation.x, rel_tol=1e-4):
        yield f"The file's paths start at {pretty(samples.start, 6)}, but x = {pretty(equation.x, 6)}."
