"""Small plots of b and σ over where the paths go, with the thresholds marked."""

from typing import Any

import panel as pn

from explorer.page.plots import Pen, plain_figure
from explorer.page.runner import Runner
from explorer.page.styles import NEUTRAL
from explorer.page.visit import Delayed, Visit
from explorer.runs.coefficient_curves import Bulk, Curves, curve_frames
from explorer.settings.problem import Equation

_LABELS = {"drift": "b(x)", "sigma": "σ(x)"}
_FOLLOW_SECONDS, _REST_SECONDS = 0.1, 0.4


class CoefficientPlots:
    """The curves follow a drag on fixed axes. The axes take the law, so they move when the hand rests."""

    def __init__(self, visit: Visit) -> None:
        self._equation = Equation()
        self._bulk: Bulk | None = None
        self._runner = Runner(visit, self._draw)
        self._following = Delayed(visit, _FOLLOW_SECONDS, lambda: self._start(self._bulk))
        self._resting = Delayed(visit, _REST_SECONDS, lambda: self._start(None), debounce=True)
        self._pens = {name: _pen(name, label) for name, label in _LABELS.items()}
        panes = (pn.pane.Bokeh(pen.figure, css_classes=[f"{name}-plot"], margin=0) for name, pen in self._pens.items())
        self.row = pn.Row(*panes, align="center", margin=(2, 0, 0, 0))

    def show(self, equation: Equation) -> None:
        if (equation.drift_line, equation.sigma) != (self._equation.drift_line, self._equation.sigma):
            self._runner.stop()
            self._erase()
        self._equation, self.row.visible = equation, equation.is_typed
        if not equation.is_typed:
            self._following.cancel()
            self._resting.cancel()
            return
        if self._bulk is not None:
            self._following.ask()
        self._resting.ask()

    def _start(self, bulk: Bulk | None) -> None:
        self._runner.start(curve_frames(self._equation, bulk))

    def _draw(self) -> None:
        curves: Curves | None = self._runner.frame
        if self._runner.status == "failed":  # the tab says why
            self._erase()
        elif curves is not None:
            self._bulk = curves.bulk
            for name, pen in self._pens.items():
                pen.draw(name, x=curves.x, y=curves.values[name])
                pen.draw(f"{name}_thresholds", x=curves.thresholds)
                pen.draw(f"{name}_zero", y=[0.0])
                pen.frame(x=curves.bulk.shown, y=curves.heights[name])
                pen.figure.axis.visible = True

    def _erase(self) -> None:
        self._bulk = None
        for name, pen in self._pens.items():
            pen.erase(name, f"{name}_thresholds", f"{name}_zero")
            pen.figure.axis.visible = False


def _pen(name: str, label: str) -> Pen:
    figure: Any = plain_figure("", label, tools=False, name=f"{name}_plot", width=215, height=96, sizing_mode="fixed")
    figure.axis.ticker.desired_num_ticks = 3
    figure.axis.minor_tick_line_color = None
    figure.axis.major_tick_out = figure.axis.major_tick_in = 0
    figure.axis.major_label_standoff = 3
    figure.axis.major_label_text_font_size = "10px"
    figure.yaxis.axis_label_standoff = 2
    figure.grid.visible = False
    pen = Pen(figure)
    figure.hspan(y="y", source=pen.source(f"{name}_zero", "y"), color=NEUTRAL, alpha=0.5)
    figure.vspan(x="x", source=pen.source(f"{name}_thresholds", "x"), color=NEUTRAL, line_dash="dotted")
    pen.line(name, NEUTRAL)
    return pen
