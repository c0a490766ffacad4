"""The main plot as a PNG or SVG file. Matplotlib draws it, since Bokeh's export needs a browser on the server."""

import io
import textwrap
import threading

from matplotlib.figure import Figure

from explorer.exports.snapshot import Snapshot
from explorer.page.styles import EULER, EXACT, LAW, NEUTRAL

# Matplotlib's font caches are shared, and not safe across threads.
_drawing = threading.Lock()


def picture(snapshot: Snapshot, kind: str) -> bytes:
    with _drawing:
        file = io.BytesIO()
        _figure(snapshot).savefig(file, format=kind, dpi=160)
        return file.getvalue()


def _figure(snapshot: Snapshot) -> Figure:
    frame = snapshot.frame
    reference, bins = frame.reference, frame.reference.bins
    figure = Figure(figsize=(9, 6), layout="constrained")
    main, below = figure.subplots(2, 1, sharex=True, height_ratios=(3.2, 1))
    series = [("Exact samples", EXACT, "o", frame.exact.summary)]
    if frame.euler and frame.euler.summary.count:
        euler = frame.euler.summary
        series.append((f"Euler, {frame.euler_steps:,} steps, {euler.count:,} samples", EULER, "D", euler))

    is_density = snapshot.plot == "density"
    for label, colour, marker, summary in series:
        is_exact = colour == EXACT
        style = {"label": label, "color": colour, "alpha": 0.5 if is_exact else 1}
        if is_density:
            main.stairs(bins.density(summary.counts), bins.edges, fill=is_exact, **style)
        else:
            main.plot(bins.edges, bins.cumulative(summary.counts), linewidth=5 if is_exact else 1.5, **style)
        centres = (bins.edges[1:] + bins.edges[:-1]) / 2
        below.plot(centres, bins.residuals(summary.counts), marker, color=colour, markersize=3)
    if snapshot.with_law:
        curve = reference.density if is_density else reference.cumulative
        main.plot(reference.y, curve, color=LAW, label=f"True law ({reference.law.kind})")

    main.set(yscale="log" if snapshot.log else "linear", ylabel="Density" if is_density else "P(X ≤ y)")
    main.set(xlim=snapshot.x_range, ylim=snapshot.y_range)
    below.axhspan(-2, 2, color=NEUTRAL, alpha=0.2, linewidth=0)
    below.set(xlabel="y, the value of X at time T", ylabel="Residual")
    lines = [*textwrap.wrap(frame.problem.in_words(), 110), f"Seed {frame.problem.seed}: {snapshot.extent}"]
    main.set_title("\n".join(lines), fontsize=10, parse_math=False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
