"""Bokeh figures for the plots that stream. Updating a source directly is the cheapest way to draw a frame."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomJSTicker,
    CustomJSTickFormatter,
    HSpan,
    Line,
    LogTicker,
    NoOverlap,
    Quad,
    Range1d,
    Scatter,
    VSpan,
)
from bokeh.models.renderers.glyph_renderer import GlyphRenderer
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from core.equations import Boundary
from explorer.page.styles import WALL, key

_LABELS, _LOG_TICKS = (Path(__file__).with_name(name).read_text("utf-8") for name in ("tick_labels.js", "log_ticks.js"))
_TOOLS = "pan,box_zoom,wheel_zoom,reset"
# Dashes are lengths on and off, in pixels. Pinned laws differ by them as well as by their colours.
PIN_DASHES = ((8, 4), (2, 3), (10, 3, 2, 3), (18, 4))
WALL_WIDTH = 3
WALL_DASHES = {"absorbing": (), "reflecting": (9, 4), "entrance": (2, 4)}
_WALL_KEYS = {"absorbing": ("wall", "Absorbs"), "reflecting": ("dashed wall", "Reflects")}
_WALL_KEYS["entrance"] = ("dotted wall", "Never reached")


def plain_figure(x_label: str, y_label: str, tools: bool = True, **options: Any) -> Any:
    options.setdefault("sizing_mode", "stretch_both")
    for axis in ("x_range", "y_range"):
        options.setdefault(axis, Range1d(start=1, end=10))
    plot = figure(
        x_axis_label=x_label,
        y_axis_label=y_label,
        tools=_TOOLS if tools else "",
        toolbar_location="right" if tools else None,
        **options,
    )
    plot.toolbar.logo = None
    # With a drag tool active, a finger on the plot could not scroll the page.
    plot.toolbar.active_drag = None
    format_ticks(*plot.axis)
    describe(plot, f"A plot of {' against '.join(filter(None, (y_label, x_label)))}.")
    return plot


def format_ticks(*axes: Any, signed: bool = True) -> None:
    """Give linear or logarithmic axes labels that read well at any scale, such as 0, 0.25, 99,800 and 5·10⁻⁹.

    An axis whose lower half is a mirror image is not `signed`.
    """
    formatter, policy = CustomJSTickFormatter(code=_LABELS, args={"signed": signed}), NoOverlap()
    for axis in axes:
        axis.update(formatter=formatter, major_label_policy=policy)
        if isinstance(axis.ticker, LogTicker):
            axis.ticker = CustomJSTicker(major_code=_LOG_TICKS)


def describe(plot: Any, words: str) -> None:
    """Give a Bokeh figure the text that a screen reader says in its place."""
    # An image may hold no buttons.
    plot.html_attributes = {"role": "figure" if plot.toolbar_location else "img", "aria-label": words}


def wall_key(boundaries: Iterable[Boundary | None]) -> str:
    """Return the legend of the lines that `Pen.draw_walls` draws for these boundaries."""
    kinds = dict.fromkeys(boundary.kind for boundary in boundaries if boundary)
    return key(*((shape, WALL, label) for shape, label in map(_WALL_KEYS.__getitem__, kinds)))


def set_range(axis_range: Any, start: float, end: float) -> None:
    """Show this interval, and make it the one that Reset returns to."""
    start, end = float(start), float(end)
    axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


class Pen:
    """A pen draws on a figure through named sources. `prefix` keeps the names of two like plots apart."""

    def __init__(self, plot: Any, prefix: str = "") -> None:
        self.figure, self._prefix = plot, prefix
        self._sources: dict[str, ColumnDataSource] = {}

    def source(self, name: str, *columns: str) -> ColumnDataSource:
        if name not in self._sources:
            self._sources[name] = ColumnDataSource({column: [] for column in columns}, name=self._prefix + name)
        return self._sources[name]

    def add(self, kind: Any, source: ColumnDataSource, y_range_name: str = "default", **style: Any) -> Any:
        """Add one glyph and return its renderer. A figure's own methods make three, which slows the opening."""
        for shared in ("color", "alpha"):
            if shared in style:
                parts = {f"{part}_{shared}" for part in ("line", "fill")} & set(kind.properties())
                style = dict.fromkeys(parts, style.pop(shared)) | style
        renderer = GlyphRenderer(data_source=source, glyph=kind(**style), y_range_name=y_range_name)
        self.figure.renderers.append(renderer)
        return renderer

    def line(self, name: str, colour: str, **style: Any) -> Any:
        style.setdefault("line_width", 2)
        return self.add(Line, self.source(name, "x", "y"), x="x", y="y", color=colour, **style)

    def marks(self, name: str, colour: str, **style: Any) -> Any:
        style.setdefault("size", 8)
        return self.add(Scatter, self.source(name, "x", "y"), x="x", y="y", color=colour, **style)

    def bars(self, name: str, colour: str, **style: Any) -> Any:
        source = self.source(name, "left", "right", "top")
        style = {"bottom": 0, "fill_alpha": 0.45, "line_alpha": 0.5, "line_width": 0.7} | style
        return self.add(Quad, source, left="left", right="right", top="top", color=colour, **style)

    def walls(self, name: str = "walls", axis: str = "x") -> Any:
        """Add the lines that `draw_walls` places. `axis` is the one along which X runs."""
        style: dict[str, Any] = {axis: "place", "line_width": WALL_WIDTH, "line_dash": {"field": "dash"}}
        return self.add(
            VSpan if axis == "x" else HSpan, self.source(name, "place", "kind", "dash"), color=WALL, **style
        )

    def draw_walls(self, boundaries: Iterable[Boundary | None], name: str = "walls") -> None:
        """Draw a line at each of an equation's boundaries, dashed by its kind."""
        walls = [boundary for boundary in boundaries if boundary]
        data: Any = {"place": [wall.place for wall in walls], "kind": [wall.kind for wall in walls]}
        self._sources[name].data = data | {"dash": [list(WALL_DASHES[wall.kind]) for wall in walls]}

    def draw(self, name: str, **columns: ArrayLike) -> None:
        """Set the columns of a source, which hold numbers or text. Only those that have changed are sent."""
        source = self._sources[name]
        data: Any = {column: _column(values) for column, values in columns.items()}
        if data.keys() != source.data.keys() or any(len(data[column]) != len(source.data[column]) for column in data):
            source.data = data
        elif changed := {column: new for column, new in data.items() if not _is_same(new, source.data[column])}:
            source.data.update(changed)

    def erase(self, *names: str) -> None:
        for name in names:
            source = self._sources[name]
            if any(len(column) for column in source.data.values()):
                source.data = {column: [] for column in source.data}

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        set_range(self.figure.x_range, *x)
        set_range(self.figure.y_range, *y)


def _column(values: ArrayLike) -> Any:
    array = np.asarray(values)
    return array.tolist() if array.dtype.kind == "U" else np.array(values, dtype=float)


def _is_same(new: Any, old: Any) -> bool:
    return new == list(old) if isinstance(new, list) else np.array_equal(new, old, equal_nan=True)
