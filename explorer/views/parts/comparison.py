"""Samples over the true law and any pinned laws, with each bin's residual below."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import LogAxis, LogScale, MultiLine, Range1d, VSpan

from explorer.page.plots import PIN_ALPHA, PIN_DASHES, Pen, plain_figure, set_range
from explorer.page.styles import EULER, LAW, NEUTRAL, key, literal
from explorer.runs.pinned import PinnedLaw, room_for
from explorer.runs.totals import Reference, Summary
from explorer.runs.verdict import Verdict
from explorer.settings.number_text import pretty
from explorer.views.parts import bin_hover
from explorer.views.parts.residuals import Residuals

_LOG_FLOOR = 1e-30  # where the bars stand on a log axis
_BORDERS: dict[str, Any] = {"min_border_left": 72, "min_border_right": 34}


class Comparison(pn.viewable.Viewer):
    def __init__(self, colour: str, prefix: str = "") -> None:
        super().__init__()
        self._colour = colour
        self._drawn: tuple[Reference, Summary, Summary | None] | None = None
        self._pins: Sequence[PinnedLaw] = ()
        self._mode = ("density", False, True)
        self._tallest_bar = 0.0
        self._layers: dict[tuple[str, bool], tuple[list[Any], list[Any]]] = {}

        main = plain_figure("", "Density", min_height=200, name=prefix + "main", **_BORDERS)
        main.extra_y_ranges, main.extra_y_scales = {"log": Range1d(start=0.1, end=1)}, {"log": LogScale()}
        self._linear_axis, self._log_axis = main.yaxis[0], LogAxis(y_range_name="log", visible=False)
        main.add_layout(self._log_axis, "left")
        self._pen = pen = Pen(main, prefix)
        pen.add(VSpan, pen.source("thresholds", "x"), x="x", color=NEUTRAL, line_dash=[3, 7], line_width=1.5)
        self._hover = bin_hover.BinHover(pen, pen.source("histogram", "top", *bin_hover.COLUMNS))
        self._residuals = Residuals(colour, prefix, x_range=main.x_range, **_BORDERS)
        self.set_mode(*self._mode)

    def __panel__(self) -> pn.Column:
        main = pn.pane.Bokeh(self._pen.figure, sizing_mode="stretch_both", min_height=200, margin=0)
        below = pn.pane.Bokeh(self._residuals.figure, sizing_mode="stretch_width", margin=0)
        return pn.Column(main, below, sizing_mode="stretch_both")

    @property
    def visible_ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """What the visitor has zoomed to."""
        figure = self._pen.figure
        y_range = figure.extra_y_ranges["log"] if self._mode[1] else figure.y_range
        return (figure.x_range.start, figure.x_range.end), (y_range.start, y_range.end)

    def set_mode(self, plot: str, log: bool, with_law: bool) -> None:
        if self._layers and self._mode == (plot, log, with_law):
            return
        self._mode = (plot, log, with_law)
        # Bokeh does not redraw a glyph that is moved to another scale, so each mode has glyphs of its own.
        for mode in {("density", False), (plot, log)} - self._layers.keys():
            self._layers[mode] = self._new_layer(*mode)
        for mode, (always, laws) in self._layers.items():
            for renderer in (*always, *laws):
                renderer.visible = mode == (plot, log) and (with_law or renderer in always)
        self._linear_axis.visible, self._log_axis.visible = not log, log
        self._linear_axis.axis_label = self._log_axis.axis_label = "Density" if plot == "density" else "P(X ≤ y)"
        self._pen.figure.ygrid.visible = not log
        if self._drawn:
            self._draw_law(self._drawn[0])
            self._draw_samples(*self._drawn)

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

    def _new_layer(self, plot: str, log: bool) -> tuple[list[Any], list[Any]]:
        """Its renderers: those that always show, and those of the true law."""
        pen, colour = self._pen, self._colour
        scale: dict[str, Any] = {"y_range_name": "log"} if log else {}
        if plot == "density":
            always = [
                pen.bars("histogram", colour, bottom=_LOG_FLOOR * log, **scale),
                pen.line("euler", EULER, **scale),
            ]
        else:
            always = [pen.line("sample_cdf", colour, line_width=6, alpha=0.55, **scale)]
            always.append(pen.line("euler_cdf", EULER, **scale))
        pins = pen.source("pins", "x", "density", "cdf", "dash")
        faint: dict[str, Any] = {"color": LAW, "alpha": PIN_ALPHA, "line_width": 1.5, "line_dash": {"field": "dash"}}
        always.append(pen.add(MultiLine, pins, xs="x", ys=plot, **faint, **scale))
        if plot == "cdf":
            return always, [pen.line("cdf", LAW, **scale)]
        curve = pen.line("density", LAW, line_width=2.5, **scale)
        return always, [curve, pen.marks("jump", LAW, fill_alpha=0, line_width=2, **scale)]

    def _draw_law(self, reference: Reference) -> None:
        pen = self._pen
        pen.draw("density", x=reference.y, y=reference.density)
        pen.draw("jump", x=reference.jump_ends[0], y=reference.jump_ends[1])
        pen.draw("thresholds", x=reference.law.thresholds)
        if self._mode[0] == "cdf":
            pen.draw("cdf", x=reference.y, y=reference.cumulative)
        self._fit_heights(reference)

    def _draw_samples(self, reference: Reference, samples: Summary, euler: Summary | None) -> None:
        bins, pen = reference.bins, self._pen
        euler = euler if euler and euler.count else None
        self._hover.show_euler(euler is not None)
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
        if euler:
            pen.draw("euler", x=bins.edges.repeat(2)[1:-1], y=bins.density(euler.counts).repeat(2))
        else:
            pen.erase("euler")
        for name, part in (("sample_cdf", samples), ("euler_cdf", euler)) if self._mode[0] == "cdf" else ():
            if part and part.count:
                pen.draw(name, x=bins.edges, y=bins.cumulative(part.counts))
            else:
                pen.erase(name)

    def _make_room(self, reference: Reference, parts: list[Summary]) -> None:
        """Biased samples can tower over the law. Raise the axis for them, unless the visitor has zoomed."""
        tallest = max((reference.bins.density(part.counts).max() for part in parts), default=0.0)
        tallest = min(tallest, 3 * reference.density.max())
        heights = self._pen.figure.y_range
        if self._mode[:2] == ("density", False) and heights.reset_end == heights.end < tallest:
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
        if self._mode[1]:
            set_range(figure.extra_y_ranges["log"], max(curve.min() / 3, top * 1e-7), 2 * top)
        else:
            set_range(figure.y_range, 0, 1.05 * top)


def law_key(reference: Reference) -> str:
    return key(("line", LAW, f"True law ({reference.law.kind})"))


def threshold_key(reference: Reference) -> str:
    places = reference.law.thresholds
    if len(places) != 1:
        return key(("┊", NEUTRAL, f"{len(places)} thresholds")) if places else ""
    in_view = reference.y[0] <= places[0] <= reference.y[-1]
    return key(("┊", NEUTRAL, "Threshold" if in_view else f"Threshold at {pretty(places[0], 6)}"))


def verdict_card(title: str, colour: str, verdict: Verdict, more: str = "") -> str:
    mark, style = ("✓", "") if verdict.fits else ("✗", ' class="misfit"')
    return (
        f'<div class="card" style="--c: {colour}"><b>{literal(title)}</b><br><b{style}>{mark} '
        f'{verdict.headline.capitalize()}</b><p class="help">{verdict.figures} {literal(more)}</p></div>'
    )
