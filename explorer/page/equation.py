"""The equation with its current numbers, and a small plot of a typed drift."""

import math
from typing import Any

import numpy as np
import panel as pn

from core.running import Floats
from explorer.page.layout import wrapping_row
from explorer.page.plots import Pen, plain_figure
from explorer.page.styles import NEUTRAL, text
from explorer.page.widgets import follow
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem, formula
from explorer.settings.state import EQUATION, State

_PLOT_POINTS = 600
_STYLES = """
.equation { font: 19px/1.15 "Latin Modern Math", "STIX Two Text", "Times New Roman", "Liberation Serif", serif;
  display: flex; flex-wrap: wrap; align-items: center; column-gap: 1.1em; }
.equation > span { white-space: nowrap; }
.cases { display: flex; align-items: center; }
.brace { font-size: 46px; line-height: 46px; transform: scaleX(0.6) translateY(-4px); margin-right: -2px; }
sub { line-height: 0; } table { border-spacing: 0; font: inherit; color: inherit; } td { padding: 0 0.7em 0 0; }
"""


class Equation(pn.viewable.Viewer):
    """Numbers are set in HTML, since MathJax would add a tenth of a second to each move of a slider."""

    def __init__(self, state: State, visit: Any = None) -> None:
        super().__init__()
        self._state = state
        self._numbers = text(name="equation", styles=_STYLES, align="center", sizing_mode=None, margin=(0, 18, 0, 0))
        self._numbers.styles = {"flex": "0 1 auto", "min-width": "0"}
        self._typed: _TypedDrift | None = None
        self._row = wrapping_row(self._numbers, min_height=54)
        follow(state, EQUATION, self._update)

    def __panel__(self) -> pn.Row:
        return self._row

    def _update(self) -> None:
        problem = self._state.problem()
        self._numbers.object = _markup(problem)
        parts: list[Any] = [self._numbers]
        if problem.right is not None and problem.left is not None:
            self._typed = self._typed or _TypedDrift()
            self._typed.draw(problem, *formula(problem.right, problem.left).tex)
            parts += self._typed.parts
        if self._row.objects != parts:
            self._row.objects = parts


class _TypedDrift:
    def __init__(self) -> None:
        self._tex = pn.pane.LaTeX(
            renderer="mathjax",
            css_classes=["typeset"],
            styles={
                "font-size": "14px",
                "color": "var(--mui-palette-text-primary)",
                "overflow": "auto",
                "max-width": "min(100%, 440px)",
                "max-height": "110px",
            },
            align="center",
            margin=(2, 8, 2, 0),
        )
        figure = plain_figure("", "b(x)", tools=False, width=230, height=90, sizing_mode="fixed")
        figure.axis.ticker.desired_num_ticks = 3
        figure.vspan(x=[0], color=NEUTRAL, line_dash="dotted")
        self._pen = Pen(figure)
        self._pen.line("drift", NEUTRAL)
        self.parts = [
            self._tex,
            pn.HSpacer(),
            pn.pane.Bokeh(figure, css_classes=["drift-plot"], align="center", margin=0),
        ]

    def draw(self, problem: Problem, right: str, left: str) -> None:
        self._tex.object = rf"\(b(x) = \begin{{cases}} {right} & x \gt 0 \\ {left} & x \lt 0 \end{{cases}}\)"
        reach = 3 + 2 * math.sqrt(problem.T)
        y = np.linspace(min(problem.x, 0) - reach, max(problem.x, 0) + reach, _PLOT_POINTS)
        y = np.union1d(y, [-1e-12, 0.0, 1e-12])
        drift = np.where(y == 0, np.nan, problem.sde().drift(y))  # the gap shows the jump
        self._pen.draw("drift", x=y, y=drift)
        self._pen.frame(x=(y[0], y[-1]), y=_padded(drift[np.isfinite(drift)]))


def _padded(values: Floats) -> tuple[float, float]:
    margin = 0.1 * np.ptp(values) or 1.0
    return values.min() - margin, values.max() + margin


def _markup(problem: Problem) -> str:
    skew = f" {'+' if problem.beta > 0 else '−'} {pretty(abs(problem.beta), 8)} <i>dL</i>" if problem.beta else ""
    parts = [
        f"<span><i>dX</i> = <i>dW</i> + <i>b</i>(<i>X</i>) <i>dt</i>{skew},</span>",
        f"<span><i>X</i><sub>0</sub> = {pretty(problem.x, 8)}, &ensp;<i>T</i> = {pretty(problem.T, 8)},</span>",
    ]
    if problem.right is None:
        cases = ((problem.theta0, "&gt;"), (problem.theta1, "&lt;"))
        rows = "".join(f"<tr><td>{pretty(theta, 8)}</td><td><i>x</i> {sign} 0</td></tr>" for theta, sign in cases)
        brace = '<span><i>b</i>(<i>x</i>) =</span><span class="brace">{</span>'
        parts.append(f'<span class="cases">{brace}<table>{rows}</table></span>')
    return f'<div class="equation">{"".join(parts)}</div>'
