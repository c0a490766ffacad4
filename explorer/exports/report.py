"""A report in one HTML file, with no script and no outside reference."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from importlib.metadata import version

from explorer.exports.picture import picture
from explorer.exports.snapshot import Snapshot
from explorer.exports.snippet import python_snippet
from explorer.runs.pinned import room_for
from explorer.runs.ratios import exactness, pooling, readings
from explorer.runs.statistics import statistics
from explorer.settings.number_text import percent

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 54rem; margin: 2rem auto; padding: 0 1rem; color: #222; }
table { border-collapse: collapse; } img { width: 100%; } pre { background: #f3f4f6; padding: 1rem; overflow: auto; }
td, th { text-align: left; padding: 0.2rem 1.2rem 0.2rem 0; border-bottom: 1px solid #ddd; }
"""


def report(snapshot: Snapshot) -> str:
    """Return the page that reports on a run: its verdicts, statistics, plots, ratios and settings."""
    frame = snapshot.frame
    problem, reference, used = frame.problem, frame.reference, frame.forecast
    assert used is not None
    chosen = {"method": used.method, "delta": used.delta, "slices": used.slices, "shift": used.shift}
    settings = problem.settings()
    settings |= {
        name: f"{value} (automatic)"
        for name, value in chosen.items()
        if value is not None and settings.get(name) != value
    }

    # The plot as it was being looked at, then the other kind in full.
    whole, top = room_for(reference, snapshot.pins)
    other = ("cdf", 1.04) if snapshot.plot == "density" else ("density", 1.15 * top)
    plots = (snapshot, replace(snapshot, plot=other[0], log=False, x_range=whole, y_range=(0.0, other[1])))
    cut = "" if snapshot.complete else f"values = values[:{snapshot.count}]"
    verdicts = [(title, f"{each.fit.size:,.0f}", each.headline, each.figures) for _, title, each in frame.verdicts]
    sections = [
        "<h1>exactdrift report</h1>",
        f"<p>{escape(problem.in_words())}.</p>",
        f"<p>It holds {escape(snapshot.extent)}. The true law is {reference.law.kind}. "
        f"{escape(reference.caveats(frame.exact.summary))} {exactness(used)}</p>",
        "<h2>Verdict</h2>",
        _table(("Samples", "Count", "Verdict", "Kolmogorov test"), verdicts),
        "<h2>Statistics</h2>",
        _statistics(snapshot),
        "<h2>Plots</h2>",
        *map(_image, plots),
        "<h2>Acceptance ratios</h2>",
        _table(("Step", "Observed", "Accepted", "Proposed", "Predicted", "Paper", "Meaning"), _ratio_rows(snapshot)),
        "" if used.method == "direct" else f"<p>{escape(pooling(frame))}</p>",
        "<h2>Parameters</h2>",
        _table(("Name", "Value"), settings.items()),
        f"<h2>To reproduce it with exactdrift {version('exactdrift')}</h2>",
        f"<pre>{escape(python_snippet(problem))}{cut}</pre>",
    ]
    head = f'<meta charset="utf-8"><title>exactdrift report</title><style>{_STYLE}</style>'
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n' + "\n".join(sections) + "\n</body></html>\n"


def _statistics(snapshot: Snapshot) -> str:
    frame = snapshot.frame
    table = statistics(frame.reference, [part.summary for part in frame.samplers.values()])
    columns = [[" ".join(pair) for pair in zip(*rows, strict=True)] for rows in table.samples]
    rows = zip(table.header, table.law, *columns, strict=True)
    return (
        _table(("", "True law", *(f"{name} ± standard error" for name in frame.samplers)), rows)
        + f"<p>{table.note}</p>"
    )


def _ratio_rows(snapshot: Snapshot) -> Iterable[Sequence[object]]:
    for reading in readings(snapshot.frame):
        ratio = reading.ratio
        observed, predicted = ("–" if value is None else percent(value) for value in (ratio.rate, ratio.predicted))
        published = f"{reading.published}\u00a0%" if reading.published else "–"
        counts = f"{ratio.accepted:,}", f"{ratio.proposed:,}"
        yield reading.name, observed, *counts, predicted, published, reading.remark


def _image(snapshot: Snapshot) -> str:
    data = base64.b64encode(picture(snapshot, "svg")).decode("ascii")
    return f'<img alt="The samples against the true law: {snapshot.plot}" src="data:image/svg+xml;base64,{data}">'


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return "<table>" + line(header, "th") + "".join(line(row, "td") for row in rows) + "</table>"
