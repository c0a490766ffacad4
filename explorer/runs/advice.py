"""Why a run will be long, and the one change that would shorten it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import core
from core.running import Forecast, in_words
from core.samplers import TooSlow, best_delta, methods_for
from explorer.runs.confirmation import NeedsConfirmation
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem
from explorer.settings.state import TUNING

_LONG_SECONDS = 30.0
_WORTHWHILE_SPEEDUP = 4.0
_RELEASES: dict[str | None, dict[str, Any]] = {"shift": {"shift": None}, "method": {"method": "auto"}}
_METHOD_LABELS = {
    "auto": "Choose the method for me",
    "rejection": "Use the paper's algorithm",
    "local": "Use local slices",
    "direct": "Use the direct sampler",
}


@dataclass(frozen=True)
class Advice:
    """A notice, and the label and changes of the button beside it. With no changes, the button restarts."""

    words: str
    label: str = ""
    changes: dict[str, Any] = field(default_factory=dict)


def advice_on(error: core.InputError) -> Advice:
    """Return what to say of a refusal, with the remedy where the error has one."""
    if isinstance(error, NeedsConfirmation):
        return Advice(str(error), "Run it")
    changes: dict[str, Any] = dict(error.remedy) if isinstance(error, TooSlow) else {}
    changes = changes or dict(_RELEASES.get(error.setting, {}))
    label = f"Choose {' and '.join(changes)} for me".replace("delta", "δ") if changes else ""
    if "delta" in changes:
        changes["delta"] = 0.5  # on the page δ is always a number, and ½ is never far from the best
    return Advice(str(error), _METHOD_LABELS[changes["method"]] if "method" in changes else label, changes)


def advice_for(problem: Problem, forecast: Forecast) -> Advice | None:
    """Return a way to shorten a long run, if there is one. An automatic method is the cheapest already."""
    if forecast.seconds < _LONG_SECONDS or problem.method == "auto":
        return None
    why = f"This run is slow with method “{problem.method}”."
    if forecast.slices is not None:
        slices = "one long slice" if forecast.slices == 1 else f"{forecast.slices:,} slices"
        why = f"This run is slow: each sample takes {slices} at δ = {pretty(forecast.delta or 0.0)}."
    for way, label, changes in _options(problem):
        untuned: dict[str, Any] = dict.fromkeys(TUNING) if "method" in changes else {}
        other = replace(problem, **changes, **untuned)
        try:
            seconds = core.forecast(other.sde(), other.n, **other.sampler_arguments()).seconds
        except core.InputError:
            continue
        if forecast.seconds > _WORTHWHILE_SPEEDUP * seconds:
            return Advice(f"{why} {way} it would take about {in_words(seconds)}.", label, changes)
    return None


def _options(problem: Problem) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield the changes to try. The gauges are about the paper's algorithm, so tuning it comes before leaving it."""
    sde = problem.sde()
    if problem.method == "rejection":
        yield "With automatic slices", "Choose slices for me", {"slices": None, "shift": None}
        yield "With the best δ", "Use the best δ", {"delta": best_delta(sde, problem.options)}
    if "direct" in methods_for(sde):
        yield "With the direct sampler", _METHOD_LABELS["direct"], {"method": "direct"}
    else:
        yield "With the cheapest method", _METHOD_LABELS["auto"], {"method": "auto"}
