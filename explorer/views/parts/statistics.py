"""The table beside a verdict."""

from collections.abc import Sequence

from explorer.page.styles import LAW, literal
from explorer.runs.statistics import statistics
from explorer.runs.totals import Reference, Summary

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
    """From (title, colour, summary). The pane that shows it needs `STYLES`."""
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
