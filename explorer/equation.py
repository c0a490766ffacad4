"""The equation with its current numbers, and a small plot of a typed drift."""

import math

import numpy as np
import panel as pn

from explorer.look import NEUTRAL
from explorer.plots import Pen, plain_figure
from explorer.problem import Problem, formula
from explorer.state import EQUATION, State
from explorer.widgets import follow

_PLOT_POINTS = 600


class Equation(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._tex = pn.pane.LaTeX(
            renderer="mathjax",
            css_classes=["equation"],
            styles={
                "font-size": "15px",
                "color": "var(--mui-palette-text-primary)",
                "overflow": "auto hidden",
            },
            sizing_mode="stretch_width",
            align="center",
            margin=(2, 0),
        )
        self._drift_plot = pn.Row(css_classes=["drift-plot"])
        self._pen: Pen | None = None
        follow(state, EQUATION, self._update)

    def __panel__(self) -> pn.Row:
        return pn.Row(self._tex, self._drift_plot, sizing_mode="stretch_width", min_height=54)

    def _update(self) -> None:
        problem = self._state.problem()
        self._tex.object = equation_tex(problem)
        self._drift_plot.visible = problem.right is not None
        if problem.right is not None:
            self._draw_drift(problem)

    def _draw_drift(self, problem: Problem) -> None:
        if self._pen is None:
            figure = plain_figure("x", "b(x)", tools=False, width=250, height=96, sizing_mode="fixed")
            figure.axis.ticker.desired_num_ticks = 3
            figure.xaxis.axis_label = None
            figure.vspan(x=[0], color=NEUTRAL, line_dash="dotted")
            self._pen = Pen(figure)
            self._pen.line("drift", NEUTRAL)
            self._drift_plot.objects = [pn.pane.Bokeh(figure, margin=0)]
        reach = 3 + 2 * math.sqrt(problem.T)
        y = np.linspace(min(problem.x, 0) - reach, max(problem.x, 0) + reach, _PLOT_POINTS)
        y = np.union1d(y[y != 0], [-1e-12, 0.0, 1e-12])
        drift = np.where(y == 0, np.nan, problem.drift()(y))  # the gap shows the jump
        self._pen.draw("drift", x=y, y=drift)
        self._pen.frame(x=(y[0], y[-1]), y=_padded(drift[np.isfinite(drift)]))


def _padded(values: np.ndarray) -> tuple[float, float]:
    margin = 0.1 * np.ptp(values) or 1.0
    return values.min() - margin, values.max() + margin


def equation_tex(problem: Problem) -> str:
    if problem.right is None or problem.left is None:
        right, left = _number_tex(problem.theta0), _number_tex(problem.theta1)
    else:
        right, left = formula(problem.right, problem.left).tex
    skew = (
        f"{'+' if problem.beta > 0 else '-'} {_number_tex(abs(problem.beta))}\\,dL_t" if problem.beta else ""
    )
    parts = (
        f"dX_t = dW_t + b(X_t)\\,dt {skew},\\quad",
        f"X_0 = {_number_tex(problem.x)},\\quad T = {_number_tex(problem.T)},\\quad",
        f"b(x) = \\begin{{cases}} {right} & x \\gt 0 \\\\ {left} & x \\lt 0 \\end{{cases}}",
    )
    # Separate pieces can wrap on a narrow page.
    return " ".join(f"\\({part}\\)" for part in parts)


def _number_tex(number: float) -> str:
    mantissa, _, exponent = f"{number:.8g}".partition("e")
    return f"{mantissa} \\cdot 10^{{{int(exponent)}}}" if exponent else mantissa
