"""Small plots of b and σ over where the paths go, with the thresholds and the walls marked."""

from typing import Any

import panel as pn

from explorer.page.inspector import Inspector
from explorer.page.plots import Pen, describe, plain_figure
from explorer.page.runner import Runner
from explorer.page.styles import NEUTRAL
from explorer.page.visit import Delayed, Visit
from explorer.runs.inspection import Bulk, Curves, curve_frames
from explorer.settings.number_text import pretty
from explorer.settings.problem import Equation

_LABELS = {"drift": "b(x)", "sigma": "σ(x)"}
_FOLLOW_SECONDS = 0.1


class CoefficientPlots:
    """The curves follow a drag on fixed axes. The axes take the law, so they move when the hand rests."""

    def __init__(self, visit: Visit, inspector: Inspector) -> None:
        self._equation, self._inspector = Equation(), inspector
        self._bulk: Bulk | None = None
        self._runner = Runner(visit, self._draw)
        self._following = Delayed(visit, _FOLLOW_SECONDS, self._start)
        self._pens = {name: _pen(name, label) for name, label in _LABELS.items()}
        panes = (pn.pane.Bokeh(pen.figure, css_classes=[f"{name}-plot"], margin=0) for name, pen in self._pens.items())
        self.row = pn.Row(*panes, align="center", margin=0)
        inspector.on_answer(self._rescale)

    def show(self, equation: Equation) -> None:
        if (equation.drift_line, equation.sigma) != (self._equation.drift_line, self._equation.sigma):
            self._erase()
        self._equation, self.row.visible = equation, has_plots(equation)
        self._following.ask()

    def _rescale(self) -> None:
        if self._inspector.found and self._inspector.found.bulk:
            self._bulk = self._inspector.found.bulk
            self._start()
        elif self._inspector.error:  # the tab says why
            self._erase()

    def _start(self) -> None:
        if self._bulk is not None and self.row.visible:
            self._runner.start(curve_frames(self._equation, self._bulk))

    def _draw(self) -> None:
        curves: Curves | None = self._runner.frame
        if self._runner.status == "failed":
            self._erase()
        elif curves is not None:
            for name, pen in self._pens.items():
                pen.draw(name, x=curves.x, y=curves.values[name])
                pen.draw(f"{name}_thresholds", x=curves.thresholds)
                pen.draw(f"{name}_zero", y=[0.0])
                pen.draw_walls(curves.boundaries, f"{name}_walls")
                pen.frame(x=curves.span, y=curves.heights[name])
                pen.figure.axis.visible = True
                low, high = (pretty(end, 3) for end in curves.span)
                describe(pen.figure, f"A plot of {_LABELS[name]} from {low} to {high}, where the paths go.")

    def _erase(self) -> None:
        self._bulk = None
        self._runner.cancel()
        for name, pen in self._pens.items():
            pen.erase(name, f"{name}_thresholds", f"{name}_zero", f"{name}_walls")
            pen.figure.axis.visible = False


def has_plots(equation: Equation) -> bool:
    """Tell whether the plots would show more than θ₀ and θ₁ already say."""
    return equation.is_typed or bool(equation.walls)


def _pen(name: str, label: str) -> Pen:
    figure: Any = plain_figure("", label, tools=False, name=f"{name}_plot", width=200, height=84, sizing_mode="fixed")
    figure.axis.ticker.desired_num_ticks = 3
    figure.axis.minor_tick_line_color = None
    figure.axis.major_tick_out = figure.axis.major_tick_in = 0
    figure.axis.major_label_standoff = 3
    figure.axis.visible = figure.grid.visible = False
    pen = Pen(figure)
    figure.hspan(y="y", source=pen.source(f"{name}_zero", "y"), color=NEUTRAL, alpha=0.5)
    figure.vspan(x="x", source=pen.source(f"{name}_thresholds", "x"), color=NEUTRAL, line_dash="dotted")
    pen.walls(f"{name}_walls")
    pen.line(name, NEUTRAL)
    return pen
