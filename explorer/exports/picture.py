"""The main plot as a PNG or SVG file. Matplotlib draws it, since Bokeh's export needs a browser on the server."""

import io
import textwrap
import threading

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from explorer.exports.snapshot import Snapshot
from explorer.page.plots import PIN_ALPHA, PIN_DASHES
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
    series = [("Exact samples", EXACT, "o", frame.exact.summary)] if snapshot.count else []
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
        if is_density:
            main.plot(*reference.jump_ends, "o", color=LAW, fillstyle="none")
    _draw_pins(main, snapshot)
    thresholds = [place for place in reference.law.thresholds if snapshot.x_range[0] <= place <= snapshot.x_range[1]]
    for number, place in enumerate(thresholds):
        main.axvline(place, color=NEUTRAL, linestyle="dotted", linewidth=1, label=None if number else "Threshold")

    main.set(yscale="log" if snapshot.log else "linear", ylabel="Density" if is_density else "P(X ≤ y)")
    main.set(xlim=snapshot.x_range, ylim=snapshot.y_range)
    below.axhspan(-2, 2, color=NEUTRAL, alpha=0.2, linewidth=0)
    below.ticklabel_format(axis="x", useOffset=False)  # prices near 100 read as they are
    below.set(xlabel="y, the value of X at time T", ylabel="Residual")
    equation, _, coefficients = frame.problem.in_words().partition("; ")
    run = f"Seed {frame.problem.seed}: {snapshot.extent}" if snapshot.count else ""
    lines = [line for words in (equation, coefficients, run) for line in textwrap.wrap(words, 100)]
    main.set_title("\n".join(lines), fontsize=10, parse_math=False)
    legend = figure.legend(loc="outside lower center", ncols=2 if snapshot.pins else 4, frameon=False, handlelength=3)
    for entry in legend.get_texts():
        entry.set_parse_math(False)
    return figure


def _draw_pins(axes: Axes, snapshot: Snapshot) -> None:
    for law, dash in zip(snapshot.pins, PIN_DASHES, strict=False):
        if pinned := law.reference:
            label = textwrap.fill(f"Pinned: {law.label(snapshot.frame.problem, snapshot.x_range)}", 50)
            curve = pinned.density if snapshot.plot == "density" else pinned.cumulative
            axes.plot(pinned.y, curve, color=LAW, alpha=PIN_ALPHA, linewidth=1, dashes=dash, label=label)
