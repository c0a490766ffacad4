"""Samples over the true law and any pinned laws, with each bin's residual below."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import CustomJSHover, HoverTool, MultiLine, VSpan, VStrip

from explorer.page.plots import PIN_ALPHA, PIN_DASHES, Pen, plain_figure, set_range
from explorer.page.styles import EULER, LAW, NEUTRAL
from explorer.runs.pinned import PinnedLaw, room_for
from explorer.runs.totals import Reference, Summary
from explorer.views.parts.residuals import Residuals

_LOG_FLOOR = 1e-30  # where the bars stand on a log axis
_BORDERS: dict[str, Any] = {"min_border_left": 72, "min_border_right": 34}
# The word in braces reaches the formatter as `format`.
_TIP = "<b>@left{edge} to @right{edge}</b><br>Count @count{count}<br>Expected @expected{count}"
_TIP_FORMAT = """
const digits = format == "edge" ? {maximumSignificantDigits: 9, useGrouping: false}
    : value < 10 ? {maximumSignificantDigits: 2} : {maximumFractionDigits: 1}
return value.toLocaleString("en-US", digits).replace("-", "−")
"""


class Comparison(pn.viewable.Viewer):
    """The main plot and its residuals. `prefix` keeps the names of two such plots' sources apart."""

    def __init__(self, colour: str, prefix: str, plot: str, log: bool) -> None:
        super().__init__()
        self._colour, self._prefix, self._mode = colour, prefix, (plot, log)
        self._drawn: tuple[Reference, Summary, Summary | None] | None = None
        self._pins: Sequence[PinnedLaw] = ()
        self._tallest_bar = 0.0
        self._main = pn.pane.Bokeh(sizing_mode="stretch_both", min_height=200, margin=0)
        self._below = pn.pane.Bokeh(sizing_mode="stretch_width", margin=0)
        self._pen, self._residuals = Pen(None, prefix), Residuals(colour, prefix)
        self._build(plot, log)

    def __panel__(self) -> pn.Column:
        return pn.Column(self._main, self._below, sizing_mode="stretch_both")

    @property
    def visible_ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The intervals of the two axes that the visitor has zoomed to."""
        figure = self._pen.figure
        return (figure.x_range.start, figure.x_range.end), (figure.y_range.start, figure.y_range.end)

    def set_mode(self, plot: str, log: bool, with_law: bool) -> None:
        """Show the density or the CDF, on either scale. A new mode gets new figures, and keeps the zoom along x."""
        if self._mode != (plot, log):
            self._mode, drawn, self._drawn, (start, end) = (plot, log), self._drawn, None, self.visible_ranges[0]
            self._build(plot, log)
            self.set_pins(self._pins)
            if drawn:
                self.draw(*drawn)
                self._pen.figure.x_range.update(start=start, end=end)
        for renderer in self._law:
            renderer.visible = with_law

    def set_pins(self, pins: Sequence[PinnedLaw]) -> None:
        before, self._pins = self._pins, pins
        curves = [(pin.reference, dash) for pin, dash in zip(pins, PIN_DASHES, strict=False) if pin.reference]
        self._pen.source("pins").data = {
            "x": [reference.y for reference, _ in curves],
            "density": [reference.density for reference, _ in curves],
            "cdf": [reference.cumulative for reference, _ in curves],
            "dash": [list(dash) for _, dash in curves],
        }
        if not self._drawn and curves:  # the present equation may have no law to draw
            self._fit(curves[0][0])
        elif self._drawn and room_for(self._drawn[0], pins) != room_for(self._drawn[0], before):
            self._fit(self._drawn[0])

    def draw(self, reference: Reference, samples: Summary, euler: Summary | None = None) -> None:
        # Ranges are set once a run, so that a zoom outlasts the streaming.
        if not self._drawn or reference is not self._drawn[0]:
            self._tallest_bar = 0.0
            self._draw_law(reference)
            self._fit(reference)
        self._drawn = (reference, samples, euler)
        self._draw_samples(reference, samples, euler)
        self._residuals.draw(reference.bins, samples, euler)
        self._make_room(reference, [part for part in (samples, euler) if part and part.count >= min(reference.n, 5000)])

    def _build(self, plot: str, log: bool) -> None:
        label, scale = "Density" if plot == "density" else "P(X ≤ y)", "log" if log else "linear"
        main = plain_figure("", label, y_axis_type=scale, min_height=200, name=self._prefix + "main", **_BORDERS)
        if (pen := self._pen).figure:
            pen.figure.name = None  # the browser keeps a removed figure for a while, and names must not repeat
        pen.figure = main
        pen.add(VSpan, pen.source("thresholds", "x"), x="x", color=NEUTRAL, line_dash=[3, 7], line_width=1.5)
        # The target is a bin's whole column, since a bar in a tail is too low to point at.
        columns = ("left", "right", "count", "expected")
        strips = pen.add(VStrip, pen.source("histogram", "top", *columns), x0="left", x1="right", color=None)
        strips.hover_glyph = strips.glyph.clone(fill_color=NEUTRAL, fill_alpha=0.2)
        formatters: Any = dict.fromkeys((f"@{name}" for name in (*columns, "euler")), CustomJSHover(code=_TIP_FORMAT))
        self._tip = HoverTool(renderers=[strips], formatters=formatters, point_policy="follow_mouse", visible=False)
        main.add_tools(self._tip)
        if plot == "density":
            pen.bars("histogram", self._colour, bottom=_LOG_FLOOR * log)
        else:
            pen.line("sample_cdf", self._colour, line_width=6, alpha=0.55)
        pen.line("euler" if plot == "density" else "euler_cdf", EULER)
        faint: dict[str, Any] = {"color": LAW, "alpha": PIN_ALPHA, "line_width": 1.5, "line_dash": {"field": "dash"}}
        pen.add(MultiLine, pen.source("pins", "x", "density", "cdf", "dash"), xs="x", ys=plot, **faint)
        self._law = [pen.line(plot, LAW, line_width=2.5), pen.marks("jump", LAW, fill_alpha=0, line_width=2)]
        self._residuals.build(x_range=main.x_range, **_BORDERS)
        self._main.object, self._below.object = main, self._residuals.figure

    def _draw_law(self, reference: Reference) -> None:
        pen, plot = self._pen, self._mode[0]
        pen.draw(plot, x=reference.y, y=reference.density if plot == "density" else reference.cumulative)
        pen.draw("thresholds", x=reference.law.thresholds)
        if plot == "density":
            pen.draw("jump", x=reference.jump_ends[0], y=reference.jump_ends[1])
        self._residuals.figure.xaxis.axis_label = reference.quantity.axis_label

    def _draw_samples(self, reference: Reference, samples: Summary, euler: Summary | None) -> None:
        bins, pen, is_cdf = reference.bins, self._pen, self._mode[0] == "cdf"
        euler = euler if euler and euler.count else None
        lines = _TIP + ("<br>Euler's count @euler{count}" if euler else "")
        self._tip.tooltips = f'<div class="bin-tip" style="font-size: 12px; color: #222">{lines}</div>'
        if samples.count:
            pen.draw(
                "histogram",
                left=bins.edges[:-1],
                right=bins.edges[1:],
                top=bins.density(samples.counts),
                count=samples.counts[1:-1],
                expected=bins.expected(samples.counts),
                **({"euler": euler.counts[1:-1]} if euler else {}),
            )
        else:
            pen.erase("histogram")
        for name, part in (("sample_cdf", samples), ("euler_cdf", euler)) if is_cdf else (("euler", euler),):
            if not (part and part.count):
                pen.erase(name)
            elif is_cdf:
                pen.draw(name, x=bins.edges, y=bins.cumulative(part.counts))
            else:
                pen.draw(name, x=bins.edges.repeat(2)[1:-1], y=bins.density(part.counts).repeat(2))

    def _make_room(self, reference: Reference, parts: list[Summary]) -> None:
        """Biased samples can tower over the law. Raise the axis for them, unless the visitor has zoomed."""
        tallest = max((reference.bins.density(part.counts).max() for part in parts), default=0.0)
        tallest = min(tallest, 3 * reference.density.max())
        heights = self._pen.figure.y_range
        if self._mode == ("density", False) and heights.reset_end == heights.end < tallest:
            self._tallest_bar = tallest
            self._fit_heights(reference)

    def _fit(self, reference: Reference) -> None:
        set_range(self._pen.figure.x_range, *room_for(reference, self._pins)[0])
        self._fit_heights(reference)

    def _fit_heights(self, reference: Reference) -> None:
        curve, top, figure = reference.cumulative, 1.0, self._pen.figure
        if self._mode[0] == "density":
            curve = reference.density
            noise = 1 / np.sqrt(reference.n * reference.bins.probabilities.max())
            top = max(curve.max() * (1 + 3 * noise), self._tallest_bar, room_for(reference, self._pins)[1])
        set_range(figure.y_range, *((max(curve.min() / 3, top * 1e-7), 2 * top) if self._mode[1] else (0, 1.05 * top)))
