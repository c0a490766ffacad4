"""A report in one HTML file, with no script and no outside reference."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib.metadata import version

from core.equations import coefficients
from explorer.exports.drawing import picture
from explorer.exports.plots import Sheet
from explorer.exports.snippet import python_snippet
from explorer.runs.ratios import exactness, pooling, readings
from explorer.runs.run_frame import RunFrame
from explorer.runs.statistics_text import statistics_rows
from explorer.settings.number_text import percent

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 54rem; margin: 2rem auto; padding: 0 1rem; color: #222; }
table { border-collapse: collapse; } img { width: 100%; }
pre { background: #f3f4f6; padding: 1rem; white-space: pre-wrap; }
pre, p, td:last-child { overflow-wrap: anywhere; }
td, th { text-align: left; padding: 0.2rem 1.2rem 0.2rem 0; border-bottom: 1px solid #ddd; }
"""


def report(frame: RunFrame, extent: str, sheets: Sequence[Sheet]) -> str:
    """Return the page that reports on a run: its verdicts, statistics, plots, ratios and settings."""
    problem, reference, used = frame.problem, frame.reference, frame.forecast
    assert used is not None
    chosen = {"method": used.method, "delta": used.delta, "slices": used.slices, "shift": used.shift}
    settings = problem.settings()
    settings |= {
        name: f"{value} (automatic)"
        for name, value in chosen.items()
        if value is not None and settings.get(name) != value
    }
    count = frame.exact.summary.count
    cut = "" if count == problem.n else f"values = values[:{count}]"
    ends = "".join(f" {str(each).capitalize()}." for each in coefficients(reference.sde).boundaries if each)
    verdicts = [(title, f"{each.fit.size:,.0f}", each.headline, each.figures) for _, title, each in frame.verdicts]
    sections = [
        "<h1>exactdrift report</h1>",
        f"<p>{escape(problem.in_words())}.{escape(ends)}</p>",
        f"<p>It holds {escape(extent)}. The true law is {reference.law.kind}. "
        f"{escape(reference.caveats(frame.exact.summary))} {exactness(used)}</p>",
        f"<h2>Verdict on {reference.quantity.subject}</h2>",
        _table(("Samples", "Count", "Verdict", "Kolmogorov test"), verdicts),
        "<h2>Statistics</h2>",
        _statistics(frame),
        "<h2>Plots</h2>",
        *map(_image, sheets),
        "<h2>Acceptance ratios</h2>",
        _table(("Step", "Observed", "Accepted", "Proposed", "Predicted", "Paper", "Meaning"), _ratio_rows(frame)),
        "" if used.method == "direct" else f"<p>{escape(pooling(frame))}</p>",
        "<h2>Parameters</h2>",
        _table(("Name", "Value"), settings.items()),
        f"<h2>To reproduce it with exactdrift {version('exactdrift')}</h2>",
        f"<pre>{escape(python_snippet(problem))}{cut}</pre>",
    ]
    head = f'<meta charset="utf-8"><title>exactdrift report</title><style>{_STYLE}</style>'
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n' + "\n".join(sections) + "\n</body></html>\n"


def _statistics(frame: RunFrame) -> str:
    rows = statistics_rows(frame.statistics, [part.estimates for part in frame.samplers.values()], frame.problem.n)
    cells = [(row.statistic.label, row.truth, *map(" ".join, row.estimates)) for row in rows]
    notes = [each.note for each in frame.statistics if each.note and not each.minor]
    table = _table(("", "True law", *(f"{name} ± standard error" for name in frame.samplers)), cells)
    return f"{table}<p>{escape(' '.join([*notes, *(each.meaning for each in frame.statistics)]))}</p>"


def _ratio_rows(frame: RunFrame) -> Iterable[Sequence[object]]:
    for reading in readings(frame):
        ratio = reading.ratio
        observed, predicted = ("–" if value is None else percent(value) for value in (ratio.rate, ratio.predicted))
        published = f"{reading.published}\u00a0%" if reading.published else "–"
        counts = f"{ratio.accepted:,}", f"{ratio.proposed:,}"
        yield reading.name, observed, *counts, predicted, published, reading.remark


def _image(sheet: Sheet) -> str:
    data = base64.b64encode(picture(sheet, "svg")).decode("ascii")
    label = escape(plot.y.label if (plot := sheet.grid[0][0]) else "")
    return f'<img alt="The samples against the true law: {label}" src="data:image/svg+xml;base64,{data}">'


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return "<table>" + line(header, "th") + "".join(line(row, "td") for row in rows) + "</table>"
