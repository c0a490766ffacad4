"""Whether a tab can show the paper's algorithm, and the settings that it takes in place of refused ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import core
from core.equations import coefficients, without_unreached_walls
from core.running import Work
from core.samplers import FirstSlice, TooSlow, compiler, first_slice, methods_for
from explorer.runs.advice import Advice, advice_on
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem

_AUTOMATIC = {"slices": "automatic slices", "shift": "an automatic shift"}


@dataclass(frozen=True)
class NotThePapers:
    """The paper's algorithm cannot sample this equation. `reason` is a clause that begins with its verb."""

    reason: str


def first_slice_of(problem: Problem) -> FirstSlice:
    return first_slice(problem.sde(), replace(problem.options, method="rejection"))


def for_the_paper(
    problem: Problem, attempt: Callable[[Problem], object] = first_slice_of
) -> Work[tuple[Problem, Advice | None] | NotThePapers]:
    """Return the problem, unless the paper's algorithm cannot sample it.

    If `attempt` refuses only its tuning, the remedy is applied, and comes with a notice that says so.
    """
    if "rejection" not in methods_for(problem.sde()):
        return NotThePapers(_obstacle(problem.sde()))
    yield from compiler.wait()
    try:
        attempt(problem)
    except core.InputError as error:
        advice = advice_on(error)
        if isinstance(error, TooSlow) and "method" in advice.changes:
            return NotThePapers("would never finish on this equation, whatever its slices")
        if advice.changes and "method" not in advice.changes:
            why = str(error)
            if isinstance(error, TooSlow):
                settings = " and ".join(f"{name} = {pretty(getattr(problem, name))}" for name in advice.changes)
                why = f"With {settings.replace('delta', 'δ')}, even one sample would take too long."
            used = " and ".join(_AUTOMATIC.get(name) or f"δ = {value}" for name, value in advice.changes.items())
            return replace(problem, **advice.changes), replace(advice, words=f"{why} This tab shows {used} instead.")
    return problem, None


def which_slice(sde: core.SDE, slices: int, h: float, origin: float, places: str) -> str:
    """Say what the steps are steps of, unless it is all of X. `places` begins a sentence, and Y = 0 at `origin`."""
    words = [f"The steps are those of the first of {slices:,} slices, of length {pretty(h, 3)}."] * (slices > 1)
    if coefficients(sde).constant_sigma != 1 or origin:
        words.append(f"{places} in unit-noise coordinates, with 0 at x\u00a0=\u00a0{pretty(origin, 6)}.")
    return " ".join(words)


def _obstacle(sde: core.SDE) -> str:
    found = coefficients(without_unreached_walls(sde))
    if boundary := next(filter(None, found.boundaries), None):
        return f"knows no {'end where σ vanishes' if boundary.bessel else 'wall'}, and here {boundary}"
    return f"takes one threshold, and this equation has {len(found.thresholds)}"
