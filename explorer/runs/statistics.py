"""Mean, standard deviation and P(X > threshold) as a table of text, for the page and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.laws import proportion
from explorer.runs.totals import Reference, Summary
from explorer.settings.number_text import pretty

UNKNOWN = "–"
_HEAVY_TAILS = "The tails are so heavy that the moments' errors cannot be trusted."
_MOST_PLACES = 7
_LARGEST_PLAIN = 1e7
_MOST_DIGITS = 14  # a value that needs more is from a run that diverged


@dataclass(frozen=True)
class StatisticsTable:
    """The statistics as text. Each sample has a row of values and one of errors. `note` says what is missing."""

    header: list[str]
    law: list[str]
    samples: list[tuple[list[str], list[str]]]
    note: str


def statistics(reference: Reference, samples: Sequence[Summary], most_levels: int | None = None) -> StatisticsTable:
    """Tabulate the law and each sample. Of more than `most_levels` thresholds, those nearest the median are kept."""
    levels, truths = reference.levels, reference.statistics
    kept = np.sort(np.argsort(np.abs(np.array(truths[2:]) - 0.5), kind="stable")[:most_levels])
    columns = [0, 1, *(kept + 2).tolist()]
    # The digits suit the errors of the finished run, so that they hold still while it streams.
    spread = truths[1] if truths[1] > 0 else float(reference.y[-1] - reference.y[0]) / 8
    places = [1 - math.floor(math.log10(scale / math.sqrt(reference.n))) for scale in (spread, 0.5)]

    def row(numbers: Sequence[float], sign: str = "") -> list[str]:
        return [_cell(numbers[column], places[column > 1], column > 1, sign) for column in columns]

    def rows(summary: Summary) -> tuple[list[str], list[str]]:
        shares = (proportion(int(hits), summary.count) for hits in summary.above)
        estimates = (summary.moments.mean, summary.moments.std, *shares)
        return row([each.value for each in estimates]), row([each.error for each in estimates], "±\u202f")

    notes = [_HEAVY_TAILS] if math.isnan(truths[1]) else []
    if kept.size < len(levels):
        notes.append(f"The report has all {len(levels)} thresholds.")
    symbol = reference.quantity.symbol
    header = ["Mean", "Std. dev.", *(f"P({symbol}\u202f>\u202f{pretty(levels[index], 6)})" for index in kept)]
    return StatisticsTable(header, row(truths), [rows(summary) for summary in samples], " ".join(notes))


def _cell(value: float, places: int, is_probability: bool, sign: str) -> str:
    if not math.isfinite(value):
        return UNKNOWN
    rounded = round(value, places) + 0.0
    if value and not rounded and (sign or is_probability):  # small, yet not nothing
        return sign + pretty(value, 1)
    if abs(value) >= _LARGEST_PLAIN or places > _MOST_PLACES:
        digits = places + 1 + math.floor(math.log10(abs(rounded) or 1))
        return sign + pretty(rounded, 2 if sign else digits if digits <= _MOST_DIGITS else 3)
    return sign + f"{rounded:,.{max(places, 0)}f}".replace("-", "−")
