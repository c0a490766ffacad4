"""Bokeh figures for the plots that stream. Updating a source directly is the cheapest way to draw a frame."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Line, Quad, Range1d, Scatter
from bokeh.models.renderers.glyph_renderer import GlyphRenderer
from bokeh.plotting import figure
from numpy.typing import ArrayLike

_TOOLS = "pan,box_zoom,wheel_zoom,reset"
# Pinned laws keep the true law's colour, and differ by their dashes: lengths on and off, in pixels.
PIN_DASHES = ((8, 4), (2, 3), (10, 3, 2, 3), (18, 4))
PIN_ALPHA = 0.7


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
    return plot


def set_range(axis_range: Any, start: float, end: float) -> None:
    """Show this interval, and make it the one that Reset returns to."""
    start, end = float(start), float(end)
    axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


class Pen:
    """Draws on a figure through named sources. `prefix` keeps the names of two like plots apart."""

    def __init__(self, plot: Any, prefix: str = "") -> None:
        self.figure, self._prefix = plot, prefix
        self._sources: dict[str, ColumnDataSource] = {}

    def source(self, name: str, *columns: str) -> ColumnDataSource:
        if name not in self._sources:
            self._sources[name] = ColumnDataSource({column: [] for column in columns}, name=self._prefix + name)
        return self._sources[name]

    def add(self, kind: Any, source: ColumnDataSource, y_range_name: str = "default", **style: Any) -> Any:
        """One glyph and its renderer. A figure's own methods make three glyphs, which slows the page's opening."""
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

    def draw(self, name: str, **columns: ArrayLike) -> None:
        """Only the columns that have changed are sent."""
        source = self._sources[name]
        data: Any = {column: np.array(values, dtype=float) for column, values in columns.items()}
        if data.keys() != source.data.keys() or any(len(data[key]) != len(source.data[key]) for key in data):
            source.data = data
        elif changed := {key: new for key, new in data.items() if not np.array_equal(new, source.data[key], True)}:
            source.data.update(changed)

    def erase(self, *names: str) -> None:
        for name in names:
            source = self._sources[name]
            if any(len(column) for column in source.data.values()):
                source.data = {column: [] for column in source.data}

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        set_range(self.figure.x_range, *x)
        set_range(self.figure.y_range, *y)
