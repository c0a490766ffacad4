"""Copies of a tab's Bokeh figures as plain data, from which any thread can draw a picture."""

import csv
import html
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from bokeh.core.property.vectorization import Field, Value
from bokeh.models import ContinuousColorMapper, FixedTicker, LogColorMapper, LogScale
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.legends import ColorBar
from numpy.typing import ArrayLike

from core.running import Work

_KEY_ENTRY = re.compile(r'<span class="key" style="--c: ([^"]*)">(?:<b>(.)</b>|<i class="([^"]*)"></i>)(.*?)</span>')
_TAG = re.compile(r"<[^>]*>")
_ROWS_AT_ONCE = 1000


@dataclass(frozen=True)
class ColourScale:
    """A colour mapper. `below` and `above` are the colours beyond its ends, and `ticks` label its bar."""

    palette: tuple[str, ...]
    low: float
    high: float
    log: bool
    below: str | None
    above: str | None
    ticks: Mapping[float, str]


@dataclass(frozen=True)
class GlyphCopy:
    """One layer of a plot. `kind` is Bokeh's name for it, and a property is one value or a list with one per row."""

    kind: str
    rows: int
    shared: Mapping[str, Any]
    columns: Mapping[str, list[Any]]
    scale: ColourScale | None = None
    y_limits: tuple[float, float] | None = None  # of a second y-axis

    def column(self, name: str) -> list[Any]:
        return self.columns[name] if name in self.columns else [self.shared.get(name)] * self.rows


@dataclass(frozen=True)
class AxisCopy:
    """An axis as it is on show. `ticks` is None where they are automatic."""

    label: str
    limits: tuple[float, float]
    log: bool
    is_labelled: bool
    ticks: Mapping[float, str] | None
    is_mirrored: bool  # labels leave out the minus sign


@dataclass(frozen=True)
class PlotCopy:
    """A figure with its caption, and its legend as (shape, colour, label)."""

    x: AxisCopy
    y: AxisCopy
    glyphs: tuple[GlyphCopy, ...]
    caption: str
    legend: tuple[tuple[str, str, str], ...]


@dataclass(frozen=True)
class Sheet:
    """All that a tab exports of its plots: a grid of them under a title, and their numbers as one table.

    `stem` begins the files' names. `heights` and `widths` are the shares of the rows and columns, and a cell may be
    None. `holds` ends the sentence "Saved …, with".
    """

    stem: str
    title: str
    grid: Sequence[Sequence[PlotCopy | None]]
    numbers: Mapping[str, ArrayLike] = field(default_factory=dict)
    heights: Sequence[float] | None = None
    widths: Sequence[float] | None = None
    holds: str = ""


def copy_plot(figure: Any, key_markup: str = "") -> PlotCopy:
    """Copy what a figure shows now. `key_markup` is its legend from `styles.key`, and other words in it a caption.

    An axis with the tag "mirrored" is labelled without signs.
    """
    bar = next(iter(figure.select(ColorBar)), None)
    glyphs = [_copy_glyph(figure, renderer, bar) for renderer in figure.renderers if renderer.visible]
    glyphs += [_copy_span(span) for span in figure.center if isinstance(span, Span) and span.visible]
    legend = tuple(
        (sign or shape, colour, _plain(label)) for colour, sign, shape, label in _KEY_ENTRY.findall(key_markup)
    )
    return PlotCopy(
        _copy_axis(figure.xaxis[0], figure.x_range, figure.x_scale),
        _copy_axis(figure.yaxis[0], figure.y_range, figure.y_scale),
        tuple(glyph for glyph in glyphs if glyph.rows),
        _plain(_KEY_ENTRY.sub("", key_markup)),
        legend,
    )


def long_table(curves: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> dict[str, ArrayLike]:
    """Stack curves of different lengths in the columns `curve`, `x` and `y`."""
    xs, ys = ([np.atleast_1d(np.asarray(curve[axis], float)) for curve in curves.values()] for axis in (0, 1))
    return {"curve": np.repeat(list(curves), [x.size for x in xs]), "x": np.concatenate(xs), "y": np.concatenate(ys)}


def write_numbers(file: IO[bytes], numbers: Mapping[str, ArrayLike]) -> Work[None]:
    """Write columns of equal length as CSV with every digit. NaN is an empty cell."""
    columns = [np.asarray(column).tolist() for column in numbers.values()]
    rows = [tuple(numbers), *zip(*columns, strict=True)]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        piece = io.StringIO()
        filled = (["" if cell != cell else cell for cell in row] for row in rows[start : start + _ROWS_AT_ONCE])
        csv.writer(piece, lineterminator="\n").writerows(filled)
        file.write(piece.getvalue().encode())
        yield


def _plain(markup: str) -> str:
    return " ".join(html.unescape(_TAG.sub("", markup)).split())


def _copy_axis(axis: Any, shown: Any, scale: Any) -> AxisCopy:
    is_labelled = axis.visible and axis.major_label_text_alpha != 0
    ticks = _fixed_ticks(axis) if isinstance(axis.ticker, FixedTicker) else None
    limits = (shown.start, shown.end)
    return AxisCopy(
        axis.axis_label or "", limits, isinstance(scale, LogScale), is_labelled, ticks, "mirrored" in axis.tags
    )


def _fixed_ticks(labelled: Any) -> dict[float, str]:
    return {tick: str(labelled.major_label_overrides.get(tick, f"{tick:g}")) for tick in labelled.ticker.ticks}


def _copy_glyph(figure: Any, renderer: Any, bar: Any) -> GlyphCopy:
    data, shared, columns, scale = renderer.data_source.data, {}, {}, None
    rows = len(next(iter(data.values()), ()))
    for name, given in renderer.glyph.properties_with_values(include_undefined=True).items():
        if not isinstance(given, Field):
            shared[name] = given.value if isinstance(given, Value) else given
        elif given.field in data:
            columns[name] = list(data[given.field])
            if isinstance(given.transform, ContinuousColorMapper):
                scale = _colour_scale(given.transform, _fixed_ticks(bar) if bar else {})
    second = figure.extra_y_ranges.get(renderer.y_range_name)
    return GlyphCopy(type(renderer.glyph).__name__, rows, shared, columns, scale, second and (second.start, second.end))


def _colour_scale(mapper: Any, ticks: Mapping[float, str]) -> ColourScale:
    is_log = isinstance(mapper, LogColorMapper)
    return ColourScale(
        tuple(mapper.palette), mapper.low, mapper.high, is_log, mapper.low_color, mapper.high_color, ticks
    )


def _copy_span(span: Any) -> GlyphCopy:
    kind, axis = ("VSpan", "x") if span.dimension == "height" else ("HSpan", "y")
    style = {name: getattr(span, name) for name in ("line_color", "line_alpha", "line_width", "line_dash")}
    return GlyphCopy(kind, int(span.location is not None), style | {axis: span.location}, {})
