"""Samples over the true law and any pinned laws, with each bin's residual below."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import CustomJSHover, FixedTicker, HoverTool, MultiLine, VSpan, VStrip

from core.running import Floats
from explorer.exports.plots import PlotCopy, copy_plot
from explorer.page.plots import PIN_DASHES, Pen, describe, format_ticks, plain_figure, set_range
from explorer.page.styles import EULER, LAW, NEUTRAL, PIN_COLOURS
from explorer.runs.bin_table import bin_table
from explorer.runs.pinned import PinnedLaw, room_for
from explorer.runs.quantities import POSITION
from explorer.runs.totals import Reference, Summary
from explorer.settings.number_text import pretty
from explorer.views.parts.height_axis import HeightAxis
from explorer.views.parts.questions import LevelLine
from explorer.views.parts.residuals import Residuals
from explorer.views.parts.stems import Canvas, PlottedSamples, Stems, label_places

_LOG_FLOOR = 1e-200  # where the bars stand on a log axis
_MARGIN = 0.02  # of the span, so that a wall or a stem at its end is seen whole
_BORDERS: dict[str, Any] = {"min_border_left": 72, "min_border_right": 34}
# The word in braces reaches the formatter as `format`.
_TIP = "<b>@left{edge} to @right{edge}</b><br>Count @count{count}<br>Expected @expected{count}"
_TIP_FORMAT = """
const extreme = value != 0 && Math.abs(Math.log10(Math.abs(value)) - 2) > 7
const digits = format == "edge" ? {maximumSignificantDigits: 9, useGrouping: false}
    : value < 10 ? {maximumSignificantDigits: 2} : {maximumFractionDigits: 1}
const notation = extreme ? "scientific" : "standard"
return value.toLocaleString("en-US", {notation, ...digits}).replaceAll("-", "−").replace("E", "e")
"""


class Comparison(pn.viewable.Viewer):
    """The main plot and its residuals. `name` is the samples' word in labels, and `prefix` starts each source's."""

    def __init__(self, name: str, colour: str, prefix: str = "", level: LevelLine | None = None) -> None:
        super().__init__()
        self._name, self._colour, self._prefix, self._level = name, colour, prefix, level
        self._drawn: tuple[Reference, Summary, Summary | None] | None = None
        self._pins: Sequence[PinnedLaw] = ()
        self._plot, self._log, self._with_law = "density", False, True
        self._tallest_bar = 0.0
        self._main = pn.pane.Bokeh(sizing_mode="stretch_both", min_height=170, margin=0)
        self._below = pn.pane.Bokeh(sizing_mode="stretch_width", margin=0)
        self._pen, self._residuals = Pen(None, prefix), Residuals(colour, prefix)
        self._stems = Stems(self._pen)
        self._build(False, HeightAxis(False, False, 0.0, 0.0, 1.0))

    def __panel__(self) -> pn.Column:
        return pn.Column(self._main, self._below, sizing_mode="stretch_both")

    @property
    def _zoom(self) -> dict[str, float]:
        return {"start": self._pen.figure.x_range.start, "end": self._pen.figure.x_range.end}

    def copy_plots(self, key: str, other_kind: bool = False) -> tuple[PlotCopy, PlotCopy]:
        """Copy the two plots for an export: as they are, or with the CDF and the density exchanged, and no zoom."""
        if other_kind and self._drawn:
            other = Comparison(self._name, self._colour)
            other.set_mode("cdf" if self._plot == "density" else "density", False, self._with_law)
            other.set_pins(self._pins)
            other.draw(*self._drawn)
            return other.copy_plots(key)
        main = copy_plot(self._pen.figure, key)
        if self._level and not self._level.is_asked:
            main = replace(main, glyphs=main.glyphs[:-1])
        return main, copy_plot(self._residuals.figure)

    def set_mode(self, plot: str, log: bool, with_law: bool) -> None:
        """Show the density or the CDF, on either scale. The zoom along x is kept."""
        if (self._plot, self._log, self._with_law) != (plot, log, with_law):
            self._plot, self._log, self._with_law = plot, log, with_law
            if self._drawn:
                zoom = self._zoom
                self._draw_anew(*self._drawn)
                self._pen.figure.x_range.update(**zoom)

    def set_pins(self, pins: Sequence[PinnedLaw]) -> None:
        before, self._pins = self._pins, pins
        if self._drawn:
            zoom, reference = self._zoom, self._drawn[0]
            self._draw_anew(*self._drawn)
            if room_for(reference, self._fitting(pins)) == room_for(reference, self._fitting(before)):
                self._pen.figure.x_range.update(**zoom)
        elif first := next((pin.reference for pin in pins if pin.reference), None):
            self._lay_out(first)  # the present equation may have no law to draw

    def draw(self, reference: Reference, samples: Summary, euler: Summary | None = None) -> None:
        # Ranges are set once a run, so that a zoom outlasts the streaming.
        is_new = not self._drawn or reference is not self._drawn[0]
        self._drawn = (reference, samples, euler)
        if is_new:
            self._tallest_bar = 0.0
        (self._draw_anew if is_new or self._needs_room(*self._drawn) else self._draw_samples)(*self._drawn)

    def _build(self, log_x: bool, heights: HeightAxis) -> None:
        """Make new figures for the same sources, since Bokeh does not redraw a glyph on another scale."""
        pen, colour, self._scales = self._pen, self._colour, (log_x, heights.log, heights.folded)
        if pen.figure:
            pen.figure.name = None  # the browser keeps a removed figure for a while, and names must not repeat
        options: dict[str, Any] = _BORDERS | {"x_axis_type": "log" if log_x else "linear"}
        y_axis_type = "log" if heights.log else "linear"
        pen.figure = main = plain_figure(
            "", "Density", y_axis_type=y_axis_type, min_height=170, name=self._prefix + "main", **options
        )
        if heights.folded:
            main.yaxis.ticker = main.ygrid.ticker = FixedTicker()
        pen.add(VSpan, pen.source("thresholds", "x"), x="x", color=NEUTRAL, line_dash=[3, 7], line_width=1.5)
        pen.walls()
        # The target is a bin's whole column, since a bar in a tail is too low to point at.
        columns = ("left", "right", "count", "expected")
        strips = pen.add(VStrip, pen.source("histogram", "top", *columns), x0="left", x1="right", color=None)
        strips.hover_glyph = strips.glyph.clone(fill_color=NEUTRAL, fill_alpha=0.2)
        formatters: Any = dict.fromkeys((f"@{name}" for name in (*columns, "euler")), CustomJSHover(code=_TIP_FORMAT))
        self._tip = HoverTool(renderers=[strips], formatters=formatters, point_policy="follow_mouse", visible=False)
        main.add_tools(self._tip)
        self._samples = {
            "density": [pen.bars("histogram", colour, bottom=_LOG_FLOOR * heights.log), pen.line("euler", EULER)],
            "cdf": [pen.line("sample_cdf", colour, line_width=6, alpha=0.55), pen.line("euler_cdf", EULER)],
        }
        pins = pen.source("pins", "x", "y", "dash", "colour")
        pen.add(MultiLine, pins, xs="x", ys="y", color="colour", line_width=2, line_dash={"field": "dash"})
        self._law = {
            "density": [pen.line("density", LAW, line_width=2.5), pen.marks("jump", LAW, fill_alpha=0, line_width=2)],
            "cdf": [pen.line("cdf", LAW)],
        }
        self._stems.add_glyphs()
        if self._level:
            self._level.add_to(main, log_x)
        self._residuals.build(x_range=main.x_range, **options)
        self._main.object, self._below.object = main, self._residuals.figure

    def _fitting(self, pins: Sequence[PinnedLaw]) -> Sequence[PinnedLaw]:
        """Return the pins, or none while they are still those of another quantity or axis."""
        if not self._drawn:
            return pins
        kinds = {(law.quantity, law.log_x) for law in (self._drawn[0], *(pin.reference for pin in pins)) if law}
        return pins if len(kinds) == 1 else ()

    @property
    def _pinned(self) -> list[tuple[Reference, str, tuple[int, ...]]]:
        styled = zip(self._fitting(self._pins), PIN_COLOURS, PIN_DASHES, strict=False)
        return [(pin.reference, colour, dash) for pin, colour, dash in styled if pin.reference]

    def _curve(self, reference: Reference, beside: Reference) -> tuple[Floats, Floats]:
        """Return a law's curve. That of a lone lower exit is mirrored too, if it is pinned beside two exits."""
        x, y = (reference.y, reference.density) if self._plot == "density" else reference.cdf_curve
        return x, -y if beside.mirrored and set(reference.exit_places) == {"below"} else y

    def _lay_out(self, reference: Reference, with_euler: bool = False) -> None:
        """Set the scales, the ranges and the labels, and draw the pins."""
        pinned = [law for law, _, _ in self._pinned]
        curves = [self._curve(law, reference) for law in (reference, *pinned)]
        mirrored = any(law.mirrored for law in (reference, *pinned))
        span, highest = room_for(reference, self._fitting(self._pins))
        if self._plot == "density":
            # A bar of a few samples stands far from the curve.
            noise = 1 / np.sqrt(max(reference.n * reference.bins.probabilities[1:-1].max(), 1))
            highest = max(reference.bins.ceiling * (1 + 3 * noise), self._tallest_bar, highest) or 1.0
        else:
            highest = 1.0
        heights = HeightAxis.fitting(curves, highest, self._log, mirrored)
        places = label_places(reference, span, self._plot == "density")
        heights = heights.with_room(reference, curves[0], span, places, 3 + with_euler + len(pinned))
        self._heights, self._span, log_x = heights, span, reference.log_x
        if (log_x, heights.log, heights.folded) != self._scales:
            self._build(log_x, heights)
        figure, axis = self._pen.figure, self._pen.figure.yaxis[0]
        ends = np.log(span) if log_x else np.array(span)
        ends += (ends[1] - ends[0]) * np.array([-_MARGIN, _MARGIN]) * bool(reference.landmarks)
        set_range(figure.x_range, *(np.exp(ends) if log_x else ends))
        set_range(figure.y_range, heights.bottom, heights.top)
        if mirrored != ("mirrored" in axis.tags):
            format_ticks(axis, signed=not mirrored)
            axis.tags = ["mirrored"] * mirrored
        if heights.folded:
            axis.ticker.ticks, axis.major_label_overrides = list(heights.folded_ticks), heights.folded_ticks
        if self._level:
            self._level.rest_in(span, log_x)
        self._pen.source("pins").data = {
            "x": [x for x, _ in curves[1:]],
            "y": [self._heights.of(y) for _, y in curves[1:]],
            "dash": [list(dash) for _, _, dash in self._pinned],
            "colour": [colour for _, colour, _ in self._pinned],
        }
        for plot in self._law:
            for renderer in (*self._samples[plot], *self._law[plot]):
                renderer.visible = plot == self._plot and (self._with_law or renderer in self._samples[plot])
        density = "Probability per decade" if log_x else "Density"
        figure.yaxis.axis_label = label = density if self._plot == "density" else reference.quantity.cdf_label
        describe(figure, _description(reference, label, span))

    def _draw_anew(self, reference: Reference, samples: Summary, euler: Summary | None) -> None:
        self._lay_out(reference, euler is not None)
        pen, (x, y) = self._pen, self._curve(reference, reference)
        pen.draw("density", x=reference.y, y=self._heights.of(reference.density))
        pen.draw(self._plot, x=x, y=self._heights.of(y))
        pen.draw("jump", x=reference.jump_ends[0], y=reference.jump_ends[1])
        pen.draw("thresholds", x=reference.law.thresholds if reference.quantity is POSITION else ())
        pen.draw_walls(reference.walls)
        self._draw_samples(reference, samples, euler)

    def _draw_samples(self, reference: Reference, samples: Summary, euler: Summary | None) -> None:
        bins, pen = reference.bins, self._pen
        euler = euler if euler and euler.count else None
        lines = _TIP + ("<br>Euler's count @euler{count}" if euler else "")
        side = "@side<br>" * reference.mirrored
        self._tip.tooltips = f'<div class="bin-tip" style="font-size: 12px; color: #222">{side}{lines}</div>'
        count, hangs = int(bins.is_bar.sum()), (bins.edges[:-1] < 0)[bins.is_bar] & reference.mirrored
        ours, theirs = (
            {name: each[:count] for name, each in bin_table(reference, part).items()}
            for part in (samples, euler or samples)
        )
        if samples.count:
            columns = {name: ours[name] for name in ("left", "right", "count", "expected")}
            columns |= {"euler": theirs["count"]} if euler else {}
            columns |= {"side": ours["kind"]} if side else {}
            pen.draw("histogram", top=self._heights.of(ours["top"]), **columns)
        else:
            pen.erase("histogram")
        if euler:  # the outline runs back along a mirrored exit, as the true curve does
            ends = np.column_stack([theirs["left"], theirs["right"]])
            pen.draw(
                "euler",
                x=np.where(hangs[:, None], ends[:, ::-1], ends).ravel(),
                y=self._heights.of(theirs["top"]).repeat(2),
            )
        else:
            pen.erase("euler")
        for name, part in (("sample_cdf", samples), ("euler_cdf", euler)):
            if part and part.count and self._plot == "cdf":
                x, y = reference.as_drawn(bins.edges, bins.cumulative(part.counts))
                pen.draw(name, x=x, y=self._heights.of(y))
            else:
                pen.erase(name)
        series = [
            PlottedSamples(self._name, self._colour, samples),
            *([PlottedSamples("Euler", EULER, euler)] if euler else []),
        ]
        canvas = Canvas(self._span, self._heights, self._plot == "cdf")
        self._stems.draw(reference, series, [(law, colour) for law, colour, _ in self._pinned], canvas)
        self._residuals.draw(reference, samples, euler)

    def _needs_room(self, reference: Reference, *samples: Summary | None) -> bool:
        """Biased samples can tower over the law. Tell whether to raise the axis, which is not done to a zoomed one."""
        bins, figure = reference.bins, self._pen.figure
        parts = [part for part in samples if part and part.count >= min(reference.n, 5000)]
        tops = [np.delete(bins.bars(part.counts)[2], list(bins.poles.values())) for part in parts]
        tallest = min(max((top.max(initial=0.0) for top in tops), default=0.0), 3 * bins.ceiling)
        is_zoomed = any(
            (axis.start, axis.end) != (axis.reset_start, axis.reset_end) for axis in (figure.x_range, figure.y_range)
        )
        if self._plot != "density" or self._log or is_zoomed or tallest <= max(figure.y_range.end, self._tallest_bar):
            return False
        self._tallest_bar = tallest
        return True


def _description(reference: Reference, label: str, span: tuple[float, float]) -> str:
    """Say what the plot shows, for those who cannot see it."""
    peak = reference.y[np.nanargmax(np.abs(reference.density))]
    words = f"{label} of the samples and of the true law, against {reference.quantity.axis_label}, "
    words += f"from {pretty(span[0])} to {pretty(span[1])}. The true density is highest near {pretty(peak, 3)}."
    for atom, mass in reference.law.atoms.items():
        where = "still going at T" if atom == np.inf else f"stopped at {pretty(atom)}"
        words += f" A stem shows the paths {where}, with probability {pretty(mass, 3)}."
    return words + " The lower exit is mirrored below the axis." * reference.mirrored
