"""The statistics as a table of text, for the page and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from core.laws import Estimate
from explorer.runs.statistics import Statistic
from explorer.settings.number_text import pretty

UNKNOWN = "–"
_MOST_PLACES = 7
_LARGEST_PLAIN = 1e7
_MOST_DIGITS = 14  # a value that needs more is from a run that diverged


@dataclass(frozen=True)
class StatisticsRow:
    """One statistic as text: its true value, and the value and standard error from each set of samples."""

    statistic: Statistic
    truth: str
    estimates: list[tuple[str, str]]


def statistics_rows(
    statistics: Sequence[Statistic], samples: Sequence[Sequence[Estimate]], n: int
) -> list[StatisticsRow]:
    """Write out the statistics. The digits suit the errors of `n` samples, and so hold still while a run streams."""
    rows = []
    for statistic, *estimates in zip(statistics, *samples, strict=True):
        cells = [(_cell(each.value, statistic, n), _cell(each.error, statistic, n, "±\u202f")) for each in estimates]
        rows.append(StatisticsRow(statistic, _cell(statistic.truth, statistic, n), cells))
    return rows


def statistics_note(statistics: Sequence[Statistic]) -> str:
    """Say what the table lacks, and why."""
    return " ".join(dict.fromkeys(each.note for each in statistics if each.note))


def _cell(value: float, statistic: Statistic, n: int, sign: str = "") -> str:
    if value == math.inf and statistic.infinity and not sign:
        return statistic.infinity
    if not math.isfinite(value):
        return UNKNOWN
    if not 0 < statistic.spread < math.inf:
        return sign + pretty(value, 2 if sign else 5)
    places = 1 - math.floor(math.log10(statistic.spread / math.sqrt(n)))
    rounded = round(value, places) + 0.0
    if value and not rounded and (sign or statistic.is_probability):  # small, yet not nothing
        return sign + pretty(value, 1)
    if abs(value) >= _LARGEST_PLAIN or places > _MOST_PLACES:
        digits = places + 1 + math.floor(math.log10(abs(rounded) or 1))
        return sign + pretty(rounded, 2 if sign else max(digits, 1) if digits <= _MOST_DIGITS else 3)
    return sign + f"{rounded:,.{max(places, 0)}f}".replace("-", "−")
