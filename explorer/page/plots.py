"""Bokeh figures for the plots that stream. Updating a source directly is the cheapest way to draw a frame."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure
from numpy.typing import ArrayLike

_TOOLS = "pan,box_zoom,wheel_zoom,reset"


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

    def line(self, name: str, colour: str, **style: Any) -> Any:
        style = {"line_width": 2} | style
        return self.figure.line("x", "y", source=self.source(name, "x", "y"), color=colour, **style)

    def marks(self, name: str, colour: str, **style: Any) -> Any:
        style = {"size": 8} | style
        return self.figure.scatter("x", "y", source=self.source(name, "x", "y"), color=colour, **style)

    def bars(self, name: str, colour: str, **style: Any) -> Any:
        source = self.source(name, "left", "right", "top")
        style = {"bottom": 0, "fill_alpha": 0.45, "line_alpha": 0.5, "line_width": 0.7} | style
        return self.figure.quad(left="left", right="right", top="top", source=source, color=colour, **style)

    def draw(self, name: str, **columns: ArrayLike) -> None:
        self._sources[name].data = {column: np.asarray(values, dtype=float) for column, values in columns.items()}

    def erase(self, *names: str) -> None:
        for name in names:
            source = self._sources[name]
            if any(len(column) for column in source.data.values()):
                source.data = {column: [] for column in source.data}

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        set_range(self.figure.x_range, *x)
        set_range(self.figure.y_range, *y)
