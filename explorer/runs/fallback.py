"""Settings that a teaching tab can show in place of refused ones, so that it is never empty."""

from collections.abc import Callable
from dataclasses import replace

from core import InputError
from core.running import Work
from core.samplers import FirstSlice, TooSlow, compiler, first_slice
from explorer.runs.advice import Advice, advice_on
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem

_AUTOMATIC = {"slices": "automatic slices", "shift": "an automatic shift"}


def first_slice_of(problem: Problem) -> FirstSlice:
    return first_slice(problem.sde(), problem.options)


def showable(
    problem: Problem, attempt: Callable[[Problem], object] = first_slice_of
) -> Work[tuple[Problem, Advice | None]]:
    """If `attempt` refuses the tuning, the problem with the remedy applied, and a notice that says so."""
    yield from compiler.wait()
    try:
        attempt(problem)
    except InputError as error:
        advice = advice_on(error)
        if advice.changes and "method" not in advice.changes:
            why = str(error)
            if isinstance(error, TooSlow):
                settings = " and ".join(f"{name} = {pretty(getattr(problem, name))}" for name in advice.changes)
                why = f"With {settings.replace('delta', 'δ')}, even one sample would take too long."
            used = " and ".join(_AUTOMATIC.get(name) or f"δ = {value}" for name, value in advice.changes.items())
            return replace(problem, **advice.changes), replace(advice, words=f"{why} This tab shows {used} instead.")
    return problem, None
