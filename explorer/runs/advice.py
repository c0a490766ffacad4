"""Why a run will be long, and the one change that would shorten it."""

from dataclasses import dataclass, field, replace
from typing import Any

import core
from core.running import Forecast, in_words
from core.samplers import Planner, TooSlow, Tuning
from explorer.runs.consent import NeedsConsent
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem

_LONG_SECONDS = 30.0
_WORTHWHILE_SPEEDUP = 4.0


@dataclass(frozen=True)
class Advice:
    """A notice, and the label and changes of the button beside it. With no changes, the button restarts."""

    words: str
    label: str = ""
    changes: dict[str, Any] = field(default_factory=dict)


def advice_on(error: Exception) -> Advice:
    """What to say of a failure, with the remedy where the error has one."""
    if isinstance(error, NeedsConsent):
        return Advice(str(error), "Run it")
    if not isinstance(error, core.InputError):
        return Advice(f"This run failed: {error}")
    changes: dict[str, Any] = dict(error.remedy) if isinstance(error, TooSlow) else {}
    if error.setting == "shift" and not changes:
        changes = {"shift": None}
    label = f"Choose {' and '.join(changes)} for me".replace("delta", "δ") if changes else ""
    if "delta" in changes:
        changes["delta"] = 0.5  # on the page δ is always a number, and ½ is never far from the best
    return Advice(str(error), "Use the direct sampler" if "method" in changes else label, changes)


def best_delta(problem: Problem) -> float:
    return Planner(problem.sde(), Tuning(None, problem.slices, problem.shift)).best_delta()


def advice_for(problem: Problem, forecast: Forecast) -> Advice | None:
    if forecast.seconds < _LONG_SECONDS or forecast.slices is None:
        return None
    slices = "one long slice" if forecast.slices == 1 else f"{forecast.slices:,} slices"
    why = f"This run is slow: each sample takes {slices} at δ = {pretty(forecast.delta or 0.0)}."
    # The gauges are about the paper's algorithm, so a better tuning of it comes before the direct sampler.
    options: list[tuple[str, str, dict[str, Any]]] = [
        ("With automatic slices", "Choose slices for me", {"slices": None, "shift": None}),
        ("With the best δ", "Use the best δ", {"delta": best_delta(problem)}),
    ]
    if problem.right is None:
        options.append(("With the direct sampler", "Use the direct sampler", {"method": "direct"}))
    for way, label, changes in options:
        other = replace(problem, **changes)
        arguments = changes if other.method == "direct" else other.sampler_arguments()
        try:
            seconds = core.forecast(other.sde(), other.n, **arguments).seconds
        except core.InputError:
            continue
        if forecast.seconds > _WORTHWHILE_SPEEDUP * seconds:
            return Advice(f"{why} {way} it would take about {in_words(seconds)}.", label, changes)
    return None
