"""Samples over the true law, with each bin's residual below."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, FixedTicker, LogAxis, LogScale, Range1d

from explorer.page.plots import Pen, plain_figure, set_range
from explorer.page.styles import EULER, LAW, NEUTRAL, key, literal
from explorer.runs.totals import Reference, Summary
from explorer.runs.verdict import Verdict
from explorer.settings.number_text import pretty

_LOG_FLOOR = 1e-30  # where the bars stand on a log axis
_SPARSE = 5  # below this expected count, a residual is far from Gaussian
_USUAL_RESIDUAL = 5.0
_LEFT_BORDER = 72


class Comparison(pn.viewable.Viewer):
    def __init__(self, colour: str, prefix: str = "") -> None:
        super().__init__()
        self._reference: Reference | None = None
        self._mode = ("density", False, True)
        self._residual_limit = self._tallest_bar = 0.0

        main = plain_figure("", "Density", min_height=200, min_border_left=_LEFT_BORDER, min_border_right=34)
        main.name = prefix + "main"
        main.extra_y_ranges, main.extra_y_scales = {"log": Range1d(start=0.1, end=1)}, {"log": LogScale()}
        self._linear_axis, self._log_axis = main.yaxis[0], LogAxis(y_range_name="log", visible=False)
        main.add_layout(self._log_axis, "left")
        main.vspan(x=[0], color=NEUTRAL, line_dash="dotted")
        self._main = pen = Pen(main, prefix)
        self._samples = [
            pen.bars("histogram", colour),
            pen.line("sample_cdf", colour, line_width=6, alpha=0.55),
        ]
        self._eulers = [pen.line("euler", EULER), pen.line("euler_cdf", EULER)]
        self._laws = [pen.line("density", LAW, line_width=2.5), pen.line("cdf", LAW)]
        self._jump = pen.marks("jump", LAW, fill_alpha=0, line_width=2)
        # Bokeh does not redraw a glyph that is moved to another scale, so the log axis has glyphs of its own.
        on_log: dict[str, Any] = {"y_range_name": "log", "visible": False}
        self._log_samples = [
            pen.bars("histogram", colour, bottom=_LOG_FLOOR, **on_log),
            pen.line("sample_cdf", colour, line_width=6, alpha=0.55, **on_log),
        ]
        self._log_eulers = [pen.line("euler", EULER, **on_log), pen.line("euler_cdf", EULER, **on_log)]
        self._log_laws = [pen.line("density", LAW, line_width=2.5, **on_log), pen.line("cdf", LAW, **on_log)]

        below = plain_figure(
            "y, the value of X at time T",
            "Residual",
            tools=False,
            x_range=main.x_range,
            height=160,
            sizing_mode="stretch_width",
            min_border_left=_LEFT_BORDER,
            min_border_right=34,
        )
        self._residual_axis = below.yaxis[0]
        self._residual_axis.ticker = below.ygrid.ticker = FixedTicker()
        below.hstrip(y0=[_compressed(-2)], y1=[_compressed(2)], color=NEUTRAL, alpha=0.2, line_color=None)
        self._below = Pen(below, prefix)
        for name, shade, marker in (("euler_residuals", EULER, "diamond"), ("residuals", colour, "circle")):
            source: ColumnDataSource = self._below.source(name, "x", "residual", "y", "alpha")
            below.scatter("x", "y", source=source, color=shade, alpha="alpha", marker=marker, size=6, line_width=0)
        self.set_mode(*self._mode)

    def __panel__(self) -> pn.Column:
        main = pn.pane.Bokeh(self._main.figure, sizing_mode="stretch_both", min_height=200, margin=0)
        below = pn.pane.Bokeh(self._below.figure, sizing_mode="stretch_width", margin=0)
        return pn.Column(main, below, sizing_mode="stretch_both")

    @property
    def visible_ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """What the visitor has zoomed to."""
        figure = self._main.figure
        y_range = figure.extra_y_ranges["log"] if self._mode[1] else figure.y_range
        return (figure.x_range.start, figure.x_range.end), (y_range.start, y_range.end)

    def set_mode(self, plot: str, log: bool, with_law: bool) -> None:
        self._mode = (plot, log, with_law)
        for on_log, groups in (
            (False, (self._samples, self._eulers, self._laws)),
            (True, (self._log_samples, self._log_eulers, self._log_laws)),
        ):
            for group, wanted in zip(groups, (True, True, with_law), strict=True):
                for renderer, kind in zip(group, ("density", "cdf"), strict=True):
                    renderer.visible = wanted and on_log == log and kind == plot
        self._jump.visible = self._laws[0].visible
        self._linear_axis.visible, self._log_axis.visible = not log, log
        self._linear_axis.axis_label = self._log_axis.axis_label = "Density" if plot == "density" else "P(X ≤ y)"
        self._main.figure.ygrid.visible = not log
        if self._reference is not None:
            self._fit_heights(self._reference)

    def draw(self, reference: Reference, samples: Summary, euler: Summary | None = None) -> None:
        if reference is not self._reference:
            self._show_law(reference)
        bins, pen = reference.bins, self._main
        if samples.count:
            pen.draw("histogram", left=bins.edges[:-1], right=bins.edges[1:], top=bins.density(samples.counts))
            pen.draw("sample_cdf", x=bins.edges, y=bins.cumulative(samples.counts))
        else:
            pen.erase("histogram", "sample_cdf")
        if euler and euler.count:
            pen.draw("euler", x=bins.edges.repeat(2)[1:-1], y=bins.density(euler.counts).repeat(2))
            pen.draw("euler_cdf", x=bins.edges, y=bins.cumulative(euler.counts))
        else:
            pen.erase("euler", "euler_cdf")
        largest = max(
            self._show_residuals(name, part) for name, part in (("residuals", samples), ("euler_residuals", euler))
        )
        self._make_room([part for part in (samples, euler) if part and part.count >= min(reference.n, 5000)])
        if largest > self._residual_limit:
            self._fit_residuals(2 * largest)

    def _show_law(self, reference: Reference) -> None:
        """Ranges are set here, once a run, so that a zoom outlasts the streaming."""
        self._reference, self._tallest_bar = reference, 0.0
        self._main.draw("density", x=reference.y, y=reference.density)
        self._main.draw("cdf", x=reference.y, y=reference.cumulative)
        beside_zero = (np.abs(reference.y) < 1e-200) & (reference.sde.beta != 0)
        self._main.draw("jump", x=reference.y[beside_zero], y=reference.density[beside_zero])
        set_range(self._main.figure.x_range, reference.y[0], reference.y[-1])
        self._fit_residuals(_USUAL_RESIDUAL)
        self._fit_heights(reference)

    def _make_room(self, parts: list[Summary]) -> None:
        """Biased samples can tower over the law. Raise the axis for them, unless the visitor has zoomed."""
        assert self._reference is not None
        tallest = max((self._reference.bins.density(part.counts).max() for part in parts), default=0.0)
        tallest = min(tallest, 3 * self._reference.density.max())
        heights = self._main.figure.y_range
        if self._mode[:2] == ("density", False) and heights.reset_end == heights.end < tallest:
            self._tallest_bar = tallest
            self._fit_heights(self._reference)

    def _fit_residuals(self, limit: float) -> None:
        if limit == self._residual_limit:
            return
        self._residual_limit = limit
        set_range(self._below.figure.y_range, _compressed(-limit), _compressed(limit))
        outer = float(f"{0.8 * limit:.1g}")
        ticks = [-outer, -2, 2, outer] if limit > 30 else [-outer, -2, 0, 2, outer]
        labels = {float(_compressed(tick)): pretty(tick) for tick in ticks}
        self._residual_axis.ticker.ticks, self._residual_axis.major_label_overrides = list(labels), labels

    def _fit_heights(self, reference: Reference) -> None:
        curve, top = reference.cumulative, 1.0
        if self._mode[0] == "density":
            curve = reference.density
            noise = 1 / np.sqrt(reference.n * reference.bins.probabilities.max())
            top = max(curve.max() * (1 + 3 * noise), self._tallest_bar)
        set_range(self._main.figure.y_range, 0, 1.05 * top)
        set_range(self._main.figure.extra_y_ranges["log"], max(curve.min() / 3, top * 1e-7), 2 * top)

    def _show_residuals(self, name: str, samples: Summary | None) -> float:
        """Return the largest that is not just the roughness of a nearly empty bin."""
        assert self._reference is not None
        if samples is None or not samples.count:
            self._below.erase(name)
            return 0.0
        bins = self._reference.bins
        residuals = bins.residuals(samples.counts)
        solid = (bins.expected(samples.counts) >= _SPARSE) | (samples.counts[1:-1] >= 3 * _SPARSE)
        self._below.draw(
            name,
            x=(bins.edges[1:] + bins.edges[:-1]) / 2,
            residual=residuals,
            y=_compressed(residuals),
            alpha=np.where(solid, 0.9, 0.3),
        )
        return float(np.abs(residuals[solid]).max(initial=0.0))


def _compressed(residual: Any) -> Any:
    """About even up to 3 and logarithmic beyond, so that Euler's residuals of 100 leave the band in sight."""
    return np.arcsinh(residual / 3)


def law_key(reference: Reference) -> str:
    return key(("line", LAW, f"True law ({reference.law.kind})"))


def verdict_card(title: str, colour: str, verdict: Verdict, more: str = "") -> str:
    mark, style = ("✓", "") if verdict.fits else ("✗", ' class="misfit"')
    return (
        f'<div class="card" style="--c: {colour}"><b>{literal(title)}</b><br><b{style}>{mark} '
        f'{verdict.headline.capitalize()}</b><p class="help">{verdict.figures} {literal(more)}</p></div>'
    )
