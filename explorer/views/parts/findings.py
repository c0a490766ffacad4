"""What stands beside a plot of samples: its key, the verdict and the table of statistics."""

from collections.abc import Sequence

from core.laws import Estimate
from explorer.page.plots import wall_key
from explorer.page.styles import LAW, NEUTRAL, key, literal, scaled
from explorer.runs.pinned import room_for
from explorer.runs.quantities import POSITION
from explorer.runs.statistics import Statistic
from explorer.runs.statistics_text import statistics_note, statistics_rows
from explorer.runs.totals import Reference
from explorer.runs.verdict import Verdict
from explorer.settings.number_text import pretty

STYLES = f"""
.verdict {{ border-left: 5px solid var(--c); border-radius: 0 4px 4px 0; margin-bottom: 5px; line-height: 1.25;
  padding: calc(3px + var(--room, 0px)) 4px calc(3px + var(--room, 0px)) 9px;
  background: color-mix(in srgb, var(--c) 10%, transparent); }}
.verdict strong {{ display: block; font-size: calc({scaled(17)} + var(--room, 0px) / 2); }}
.misfit {{ color: color-mix(in srgb, var(--mui-palette-error-main) 80%, var(--mui-palette-text-primary)); }}
.statistics {{ width: 100%; border-spacing: 0; font-size: {scaled(12)}; line-height: 1.25; color: inherit;
  font-variant-numeric: tabular-nums; }}
.statistics :is(th, td) {{ padding: calc(var(--room, 0px) / 2) 0 calc(var(--room, 0px) / 2) 6px; text-align: right;
  font-weight: normal; overflow-wrap: normal; }}
.statistics thead th {{ border-bottom: 3px solid var(--c, transparent); }}
.statistics tbody th {{ text-align: left; padding-left: 0; }}
.statistics tbody tr > * {{ border-bottom: 1px solid var(--mui-palette-divider); }}
.statistics span {{ white-space: nowrap; }}
.statistics .error {{ color: var(--mui-palette-text-secondary); font-size: {scaled(11)}; }}
.statistics .asked :is(th, .value) {{ font-weight: bold; }}
"""


def verdict_card(title: str, colour: str, verdict: Verdict | None, more: str = "") -> str:
    """Return the verdict in large type, between its subject and its figures. Its pane needs `STYLES`."""
    if verdict is None:  # it keeps the room, so that nothing moves when the verdict comes
        words = '<strong class="quiet">No verdict yet</strong><p class="help">It comes with the first samples.</p>'
        return f'<div class="verdict" style="--c: {colour}">{literal(title)}{words}</div>'
    mark, style = ("✓", "") if verdict.fits else ("✗", ' class="misfit"')
    return (
        f'<div class="verdict" style="--c: {colour}">{literal(title)}<strong{style}>{mark} '
        f'{verdict.headline.capitalize()}</strong><p class="help">{verdict.figures} {literal(more)}</p></div>'
    )


def statistics_table(
    statistics: Sequence[Statistic], samples: Sequence[tuple[str, str, Sequence[Estimate]]], n: int
) -> str:
    """Return the table for samples given as (title, colour, estimates). Its pane needs `STYLES`."""
    heads = [(f'{literal(title)} <span class="error">±\u202fs.e.</span>', colour) for title, colour, _ in samples]
    heads.insert(1, ("True law", LAW))
    lines = []
    for row in statistics_rows(statistics, [estimates for _, _, estimates in samples], n):
        cells = [
            f'<span class="value">{value}</span> <span class="error">{error}</span>' for value, error in row.estimates
        ]
        cells.insert(1, f'<span class="value">{row.truth}</span>')
        if not row.statistic.minor:
            kind, label = ' class="asked"' * row.statistic.asked, literal(row.statistic.label)
            lines.append(f'<tr{kind}><th scope="row">{label}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>')
    usual, asked = (statistics_note([each for each in statistics if each.asked == kind]) for kind in (False, True))
    head = "".join(f'<th scope="col" style="--c: {colour}">{title}</th>' for title, colour in heads)
    return (
        f'<table class="statistics"><thead><tr><td></td>{head}</tr></thead><tbody>{"".join(lines)}</tbody></table>'
        f'<p class="help">{literal(usual)} <span class="misfit" role="status">{literal(asked)}</span></p>'
    )


def law_key(reference: Reference) -> str:
    return key(("line", LAW, f"True law ({reference.law.kind})"))


def landmark_key(reference: Reference) -> str:
    """Return the key of the walls and the thresholds."""
    (low, high), _ = room_for(reference, ())
    walls = wall_key(wall for wall in reference.walls if low <= wall.place <= high)
    places: tuple[float, ...] = reference.law.thresholds if reference.quantity is POSITION else ()
    if len(places) != 1:
        return f"{walls} {key(('┊', NEUTRAL, f'{len(places)} thresholds')) if places else ''}"
    label = "Threshold" if low <= places[0] <= high else f"Threshold at {pretty(places[0], 6)}"
    return f"{walls} {key(('┊', NEUTRAL, label))}"
