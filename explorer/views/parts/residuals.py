"""Each bin's count against its expected count, in a strip below the histogram."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker, HStrip

from explorer.page.plots import Pen, describe, plain_figure, set_range
from explorer.page.styles import EULER, NEUTRAL
from explorer.runs.bin_table import bin_table
from explorer.runs.totals import Reference, Summary
from explorer.settings.number_text import pretty

_SPARSE = 5  # below this expected count, a residual is far from Gaussian
_USUAL_LIMIT = 5.0
_MARKERS = {"upper exit": "triangle", "lower exit": "inverted_triangle", "atom": "square", "still going": "square"}


class Residuals:
    """The strip of residuals. Its sources outlast its figure, which `build` makes anew for each scale."""

    def __init__(self, colour: str, prefix: str) -> None:
        self._colour, self._pen = colour, Pen(None, prefix)

    def build(self, **options: Any) -> None:
        self.figure = plain_figure("", "Residual", tools=False, height=132, sizing_mode="stretch_width", **options)
        self._axis = self.figure.yaxis[0]
        self._axis.ticker = self.figure.ygrid.ticker = FixedTicker()
        pen, self._pen.figure = self._pen, self.figure
        pen.add(HStrip, pen.source("band", "y0", "y1"), y0="y0", y1="y1", color=NEUTRAL, alpha=0.2, line_color=None)
        pen.draw("band", y0=[_compressed(-2)], y1=[_compressed(2)])
        pen.walls("residual_walls")
        for name, shade in (("euler_residuals", EULER), ("residuals", self._colour)):
            pen.source(name, "x", "residual", "y", "alpha", "marker")
            pen.marks(name, shade, alpha="alpha", marker="marker", size=6, line_width=0)
        self._reference: Reference | None = None
        self._limit = 0.0

    def draw(self, reference: Reference, samples: Summary, euler: Summary | None) -> None:
        """Draw the residuals of the samples and of Euler's. The axis only grows during a run."""
        limit = self._limit
        if reference is not self._reference:
            self._reference, limit = reference, _USUAL_LIMIT
            self.figure.xaxis.axis_label = label = reference.quantity.axis_label
            describe(self.figure, f"Each bin's count less its expected count, in standard deviations, against {label}.")
            self._pen.draw_walls(reference.walls, "residual_walls")
        parts = (("residuals", samples, "circle"), ("euler_residuals", euler, "diamond"))
        largest = max(self._draw(reference, *part) for part in parts)
        self._fit(2 * largest if largest > limit else limit)

    def _draw(self, reference: Reference, name: str, samples: Summary | None, marker: str) -> float:
        """Draw one set of residuals, and return the largest that is not just the roughness of a nearly empty bin."""
        if samples is None or not samples.count:
            self._pen.erase(name)
            return 0.0
        table = bin_table(reference, samples)
        left, right, residuals = table["left"], table["right"], table["residual"]
        solid = (table["expected"] >= _SPARSE) | (table["count"] >= 3 * _SPARSE)
        self._pen.draw(
            name,
            x=np.sqrt(left) * np.sqrt(right) if reference.log_x else (left + right) / 2,
            residual=residuals,
            y=_compressed(residuals),
            alpha=np.where(solid, 0.9, 0.3),
            marker=[_MARKERS.get(kind, marker) for kind in table["kind"]],
        )
        return float(np.abs(residuals[solid]).max(initial=0.0))

    def _fit(self, limit: float) -> None:
        if limit == self._limit:
            return
        self._limit = limit
        set_range(self.figure.y_range, _compressed(-limit), _compressed(limit))
        decade = 10 ** np.floor(np.log10(0.8 * limit))
        outer = float(0.8 * limit // decade * decade)
        # The band narrows as the axis grows, until it has room for one label.
        inner = [-2, 0, 2] if limit < 12 else [-2, 2] if limit < 30 else [0]
        ticks = [-outer, *inner, outer]
        labels = {float(_compressed(tick)): pretty(tick) for tick in ticks}
        self._axis.ticker.ticks, self._axis.major_label_overrides = list(labels), labels


def _compressed(residual: Any) -> Any:
    """Return a residual's height: even up to 3 and logarithmic beyond, so that one of 100 leaves the band in sight."""
    return np.arcsinh(residual / 3)
