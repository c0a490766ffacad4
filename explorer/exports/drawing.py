"""A tab's plots as a PNG or SVG file. Matplotlib draws it, since Bokeh's export needs a browser on the server."""

import io
import textwrap
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter

from explorer.exports.plots import AxisCopy, ColourScale, GlyphCopy, PlotCopy, Sheet
from explorer.page.styles import NEUTRAL

# Matplotlib's font caches are shared, and not safe across threads.
_drawing = threading.Lock()
_POINTS_PER_PIXEL = 0.75
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "inverted_triangle": "v", "diamond": "d", "star": "*"}
_MARKERS |= {"x": "x", "cross": "+", "dash": "_"}
_SIGNS = {
    "●": "o",
    "■": "s",
    "□": "s",
    "▲": "^",
    "△": "^",
    "▼": "v",
    "◆": "d",
    "★": "*",
    "✕": "x",
    "dot": "o",
    "ring": "o",
}
_DASHES = {"solid": (), "dashed": (6, 6), "dotted": (2, 4), "dotdash": (2, 4, 6, 4), "dashdot": (6, 4, 2, 4)}


def picture(sheet: Sheet, kind: str) -> bytes:
    """Return the file of this kind, "png" or "svg"."""
    with _drawing:
        file = io.BytesIO()
        drawn(sheet).savefig(file, format=kind, dpi=160)
        return file.getvalue()


def drawn(sheet: Sheet) -> Figure:
    """Return the sheet as a Matplotlib figure."""
    rows, columns = len(sheet.grid), len(sheet.grid[0])
    figure = Figure(figsize=(9 if columns == 1 else 11, 6 if rows == 1 else 7), layout="constrained")
    cells = figure.add_gridspec(rows, columns, height_ratios=sheet.heights, width_ratios=sheet.widths)
    widths = np.array(sheet.widths or [1] * columns)
    for row, plots in enumerate(sheet.grid):
        for column, plot in enumerate(plots):
            if plot:
                _draw_plot(figure.add_subplot(cells[row, column]), plot, widths[column] / widths.sum())
    lines = (line for words in sheet.title.split("\n") for line in textwrap.wrap(words, 100))
    figure.suptitle("\n".join(lines), fontsize=10, parse_math=False)
    return figure


def _draw_plot(axes: Axes, plot: PlotCopy, share_of_width: float) -> None:
    axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
    axes.set(xlim=plot.x.limits, ylim=plot.y.limits, axisbelow=True)
    axes.grid(color=NEUTRAL, alpha=0.15)
    _label(axes.xaxis, plot.x)
    _label(axes.yaxis, plot.y)
    for order, glyph in enumerate(plot.glyphs, 2):
        target = axes
        if glyph.y_limits:
            target = axes.inset_axes((0, 0, 1, 1), sharex=axes, ylim=glyph.y_limits, zorder=order)
            target.set_axis_off()
        before = set(target.get_children())
        _GLYPHS[glyph.kind](target, glyph)
        for artist in set(target.get_children()) - before:
            artist.set_zorder(order)
        if glyph.scale and glyph.scale.ticks:
            bar = axes.figure.colorbar(_mappable(glyph.scale), ax=axes)
            bar.set_ticks(list(glyph.scale.ticks), labels=list(glyph.scale.ticks.values()))
            bar.minorticks_off()
    if not plot.legend:
        axes.set_title(plot.caption, fontsize=9, loc="left", parse_math=False)
        return
    labels = [textwrap.fill(label, 60) for _, _, label in plot.legend]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    legend = axes.legend(
        [_swatch(shape, colour) for shape, colour, _ in plot.legend],
        labels,
        title=plot.caption or None,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(1, int(135 * share_of_width / (widest + 8))),
        alignment="left",
        frameon=False,
        fontsize=8,
        title_fontsize=9,
        borderaxespad=0.1,
        columnspacing=1.2,
    )
    for words in (*legend.get_texts(), legend.get_title()):
        words.set_parse_math(False)


def _label(axis: Any, copy: AxisCopy) -> None:
    axis.set_label_text(copy.label, parse_math=False)
    if not copy.is_labelled:
        axis.set_tick_params(which="both", label1On=False, tick1On=False)
    elif copy.ticks is not None:
        low, high = sorted(copy.limits)
        shown = {tick: words for tick, words in copy.ticks.items() if low <= tick <= high}
        axis.set_ticks(list(shown), list(shown.values()))
        axis.set_minor_formatter(NullFormatter())
    elif copy.is_mirrored:
        axis.set_major_formatter(FuncFormatter(lambda tick, _: f"{abs(tick):g}"))
    elif not copy.log:
        axis.get_major_formatter().set_useOffset(False)  # prices near 100 read as they are


def _swatch(shape: str, colour: str) -> Any:
    if shape == "area":
        return Patch(color=_rgba(colour, 0.5), linewidth=0)
    if shape in _SIGNS:
        is_hollow = shape in ("ring", "□", "△")
        return Line2D([], [], color=_rgba(colour), marker=_SIGNS[shape], ls="", mfc="none" if is_hollow else None)
    return Line2D([], [], color=_rgba(colour), ls="--" if "dashed" in shape else ":" if "dotted" in shape else "-")


def _rgba(colour: Any, alpha: float | None = 1.0) -> tuple[float, float, float, float]:
    """Convert a colour. One that only the browser knows, such as the theme's, becomes dark grey."""
    if colour is None or colour == "transparent":
        return (0, 0, 0, 0)
    red, green, blue, own = colors.to_rgba(colour if colors.is_color_like(colour) else "#444444")
    return red, green, blue, own * (1.0 if alpha is None else alpha)


def _mappable(scale: ColourScale) -> ScalarMappable:
    shades = colors.ListedColormap(scale.palette).with_extremes(under=scale.below, over=scale.above, bad=(0, 0, 0, 0))
    return ScalarMappable((colors.LogNorm if scale.log else colors.Normalize)(scale.low, scale.high), shades)


def _colours(glyph: GlyphCopy, part: str) -> Any:
    given = glyph.column(f"{part}_color")
    if glyph.scale and f"{part}_color" in glyph.columns:
        return _mappable(glyph.scale).to_rgba(np.array(given, float))
    return list(map(_rgba, given, glyph.column(f"{part}_alpha")))


def _strokes(glyph: GlyphCopy) -> dict[str, Any]:
    """Return the style of each row's outline. Matplotlib measures dashes in line widths."""
    widths = [_POINTS_PER_PIXEL * (width or 0) for width in glyph.column("line_width")]
    dashes = [_DASHES.get(dash, ()) if isinstance(dash, str) else dash for dash in glyph.column("line_dash")]
    styles = [
        (0, [_POINTS_PER_PIXEL * length / width for length in [*dash] * 2])
        if width and np.size(dash) and np.any(dash)
        else "-"
        for dash, width in zip(dashes, widths, strict=True)
    ]
    return {"edgecolors": _colours(glyph, "line"), "linewidths": widths, "linestyles": styles}


def _lines(axes: Axes, glyph: GlyphCopy, curves: list[Any]) -> None:
    for curve, *style in zip(curves, *_strokes(glyph).values(), strict=False):
        axes.plot(*curve, color=style[0], linewidth=style[1], linestyle=style[2], scalex=False, scaley=False)


def _shapes(axes: Axes, glyph: GlyphCopy, outlines: list[Any]) -> None:
    style = {name: values[: len(outlines)] for name, values in _strokes(glyph).items()}
    corners = [np.column_stack(outline).astype(float) for outline in outlines]
    axes.add_collection(PolyCollection(corners, facecolors=_colours(glyph, "fill"), **style), autolim=False)


def _rows(glyph: GlyphCopy, *names: str) -> list[Any]:
    return list(zip(*map(glyph.column, names), strict=True))


def _boxes(axes: Axes, glyph: GlyphCopy, sides: list[Any]) -> None:
    floor = axes.get_ylim()[0] / 10 if axes.get_yscale() == "log" else -np.inf
    boxes = [(left, right, max(bottom, floor), max(top, floor)) for left, right, bottom, top in sides]
    _shapes(axes, glyph, [([left, right, right, left], [low, low, top, top]) for left, right, low, top in boxes])


def _marks(axes: Axes, glyph: GlyphCopy) -> None:
    for (x, y, marker, size, width), fill, line in zip(
        _rows(glyph, "x", "y", "marker", "size", "line_width"),
        _colours(glyph, "fill"),
        _colours(glyph, "line"),
        strict=True,
    ):
        sizes = {"markersize": _POINTS_PER_PIXEL * size, "markeredgewidth": _POINTS_PER_PIXEL * width}
        axes.plot(x, y, marker=_MARKERS.get(marker, "o"), mfc=fill, mec=line, **sizes)


def _words(axes: Axes, glyph: GlyphCopy) -> None:
    rows = _rows(glyph, "x", "y", "text", "x_offset", "y_offset", "text_align", "text_baseline")
    for (x, y, words, right, down, align, baseline), colour in zip(rows, _colours(glyph, "text"), strict=True):
        offset = (_POINTS_PER_PIXEL * right, -_POINTS_PER_PIXEL * down)
        place = {"ha": align, "va": {"top": "top", "middle": "center"}.get(baseline, "bottom")}
        axes.annotate(
            words, (x, y), offset, textcoords="offset points", color=colour, fontsize=8, parse_math=False, **place
        )


_GLYPHS: dict[str, Callable[[Axes, GlyphCopy], None]] = {
    "Line": lambda axes, glyph: _lines(axes, glyph, [(glyph.column("x"), glyph.column("y"))]),
    "MultiLine": lambda axes, glyph: _lines(axes, glyph, _rows(glyph, "xs", "ys")),
    "Segment": lambda axes, glyph: _lines(axes, glyph, [(x[:2], x[2:]) for x in _rows(glyph, "x0", "x1", "y0", "y1")]),
    "VSpan": lambda axes, glyph: _lines(axes, glyph, [((x, x), axes.get_ylim()) for x in glyph.column("x")]),
    "HSpan": lambda axes, glyph: _lines(axes, glyph, [(axes.get_xlim(), (y, y)) for y in glyph.column("y")]),
    "Quad": lambda axes, glyph: _boxes(axes, glyph, _rows(glyph, "left", "right", "bottom", "top")),
    "HStrip": lambda axes, glyph: _boxes(axes, glyph, [(*axes.get_xlim(), *y) for y in _rows(glyph, "y0", "y1")]),
    "VStrip": lambda axes, glyph: _boxes(axes, glyph, [(*x, *axes.get_ylim()) for x in _rows(glyph, "x0", "x1")]),
    "Patch": lambda axes, glyph: _shapes(axes, glyph, [(glyph.column("x"), glyph.column("y"))]),
    "Patches": lambda axes, glyph: _shapes(axes, glyph, _rows(glyph, "xs", "ys")),
    "Scatter": _marks,
    "Text": _words,
}
