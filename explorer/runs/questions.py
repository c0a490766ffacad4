"""A visitor's own questions, as rows of the statistics: P(X > c), a quantile, and the mean of f(X)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from core import InputError
from core.formula import TypedFunction
from core.laws import RunningQuantile
from explorer.runs.quantities import POSITION
from explorer.runs.statistics import Statistic, exit_times, probability
from explorer.runs.totals import Reference
from explorer.settings.number_text import exact_text, pretty

_FAINT_TAIL = 1e-9


def answer(reference: Reference, question: str, value: Any) -> Statistic:
    """Return the statistic that the setting `question`, with this value, asks for."""
    return replace(QUESTIONS[question](reference, value), asked=True)


def _above(reference: Reference, level: float) -> Statistic:
    """Ask for P(X > c). A survivor's exit time is above every c up to T, and nobody knows more of it."""
    quantity, law = reference.quantity, reference.law
    label = f"P({quantity.symbol}\u202f>\u202f{pretty(level, 8)})"
    if quantity is POSITION:
        return probability(label, law.sf(level), lambda chunk: chunk.values > level)
    if level > reference.sde.T:
        return _unanswered(label, "Paths are followed only up to T, so c must not be above it.")
    either = law.given()
    truth = law.survival + (either.probability * either.sf(level) if either else 0.0)
    return probability(label, truth, lambda chunk: quantity.stored(chunk) > level)


def _quantile(reference: Reference, level: float) -> Statistic:
    """Ask for a quantile. That of the exit time counts the survivors as later than T."""
    law, share = (reference.law, 1.0) if reference.quantity is POSITION else _of_those_that_stop(reference)
    label, pick = f"{exact_text(level)}-quantile", reference.quantity.stored
    row = Statistic(label, math.inf, math.nan, pick, partial(RunningQuantile, level), infinity="after T")
    if level >= share:
        return row
    if not min(law.cdf(law.resolved[0]), _FAINT_TAIL) <= level / share <= 1 - min(law.sf(law.resolved[1]), _FAINT_TAIL):
        return replace(row, truth=math.nan, note="The true law does not resolve so far a tail.")
    step = min(level, share - level) / 50
    low, truth, high = law.ppf(np.array([level - step, level, level + step]) / share)
    return replace(row, truth=float(truth), spread=(high - low) / (2 * step) * math.sqrt(level * (1 - level)))


def _mean_of(reference: Reference, text: str) -> Statistic:
    """Ask for E f(X). A survivor has no exit time, so the mean of f(τ) is over the paths that stop by T."""
    is_position = reference.quantity is POSITION
    law, share = (reference.law, 1.0) if is_position else _of_those_that_stop(reference)
    label, pick = ("E f(X)", POSITION.stored) if is_position else ("E[f(τ) | τ\u202f≤\u202fT]", exit_times)
    try:
        f = TypedFunction(text, dict(reference.sde.parameters), "x" if is_position else "t")
        breaks = f.breakpoints(*law.ppf([_FAINT_TAIL, 1 - _FAINT_TAIL])) if law else []
    except InputError as error:
        return _unanswered(label, str(error))
    if not law:
        return Statistic(label, math.nan, math.nan, lambda chunk: f(pick(chunk)))
    with np.errstate(over="ignore", invalid="ignore"):
        truth = law.expectation(f, breaks)
        variance = law.expectation(lambda y: (f(y) - truth) ** 2, breaks)
    note = ""
    if not math.isfinite(truth):
        note = "The true law gives no mean of f: f is undefined or too large at values that paths can take."
    elif not math.isfinite(variance):
        note = "f has such heavy tails that its standard error cannot be trusted."
    spread = math.sqrt(variance / share) if variance > (1e-9 * truth) ** 2 else math.nan
    return Statistic(label, truth, spread, lambda chunk: f(pick(chunk)), note=note, meaning=f"f(x) = {text}.")


def _of_those_that_stop(reference: Reference) -> tuple[Any, float]:
    """Return the law of the exit time given that it is at most T, or None, and the probability of that."""
    either = reference.law.given()
    return either, either.probability if either else 0.0


def _unanswered(label: str, why: str) -> Statistic:
    return Statistic(label, math.nan, math.nan, lambda chunk: np.empty(0), note=why)


QUESTIONS: dict[str, Callable[[Reference, Any], Statistic]] = {"above": _above, "quantile": _quantile, "f": _mean_of}
