"""What stands beside a plot of samples: its key, the verdict and the table of statistics."""

from collections.abc import Sequence

from explorer.page.styles import LAW, NEUTRAL, key, literal
from explorer.runs.statistics import statistics
from explorer.runs.totals import Reference, Summary
from explorer.runs.verdict import Verdict
from explorer.settings.number_text import pretty

_MOST_LEVELS = 2
STYLES = """
.statistics { width: 100%; border-spacing: 0; font-size: 12px; line-height: 15px; font-variant-numeric: tabular-nums;
  color: inherit; }
.statistics :is(th, td) { padding: 0 0 0 6px; text-align: right; white-space: nowrap; font-weight: normal; }
.statistics thead th { white-space: normal; vertical-align: bottom; padding-bottom: 2px; }
.statistics :is(thead, .errors) { color: var(--mui-palette-text-secondary); }
.statistics tbody th { text-align: left; padding-left: 8px; border-left: 4px solid var(--c); }
.statistics tbody tr:first-child > * { border-top: 1px solid var(--mui-palette-divider); padding-top: 1px; }
"""


def statistics_table(reference: Reference, samples: Sequence[tuple[str, str, Summary]]) -> str:
    """Return the table for samples given as (title, colour, summary). The pane that shows it needs `STYLES`."""
    table = statistics(reference, [summary for _, _, summary in samples], _MOST_LEVELS)

    def row(title: str, cells: list[str], kind: str = "values") -> str:
        return f'<tr class="{kind}"><th>{literal(title)}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'

    groups = [
        (colour, row(title, values) + row("std. error", errors, "errors"))
        for (title, colour, _), (values, errors) in zip(samples, table.samples, strict=True)
    ]
    groups.insert(1, (LAW, row("True law", table.law)))
    head = "".join(f"<th>{literal(name)}</th>" for name in ("", *table.header))
    body = "".join(f'<tbody style="--c: {colour}">{rows}</tbody>' for colour, rows in groups)
    return f'<table class="statistics"><thead><tr>{head}</tr></thead>{body}</table><p class="help">{table.note}</p>'


def law_key(reference: Reference) -> str:
    return key(("line", LAW, f"True law ({reference.law.kind})"))


def threshold_key(reference: Reference) -> str:
    places = reference.law.thresholds
    if len(places) != 1:
        return key(("┊", NEUTRAL, f"{len(places)} thresholds")) if places else ""
    in_view = reference.y[0] <= places[0] <= reference.y[-1]
    return key(("┊", NEUTRAL, "Threshold" if in_view else f"Threshold at {pretty(places[0], 6)}"))


def verdict_card(title: str, colour: str, verdict: Verdict, more: str = "") -> str:
    mark, style = ("✓", "") if verdict.fits else ("✗", ' class="misfit"')
    return (
        f'<div class="card" style="--c: {colour}"><b>{literal(title)}</b><br><b{style}>{mark} '
        f'{verdict.headline.capitalize()}</b><p class="help">{verdict.figures} {literal(more)}</p></div>'
    )
