"""Each bin's count against its expected count, in a strip below the histogram."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker, HStrip

from core.laws import Bins
from explorer.page.plots import Pen, plain_figure, set_range
from explorer.page.styles import EULER, NEUTRAL
from explorer.runs.totals import Summary
from explorer.settings.number_text import pretty

_SPARSE = 5  # below this expected count, a residual is far from Gaussian
_USUAL_LIMIT = 5.0


class Residuals:
    """The strip of residuals. Its sources outlast its figure, which `build` makes anew for each scale."""

    def __init__(self, colour: str, prefix: str) -> None:
        self._colour, self._pen = colour, Pen(None, prefix)

    def build(self, **options: Any) -> None:
        self.figure = plain_figure("", "Residual", tools=False, height=144, sizing_mode="stretch_width", **options)
        self._axis = self.figure.yaxis[0]
        self._axis.ticker = self.figure.ygrid.ticker = FixedTicker()
        pen, self._pen.figure = self._pen, self.figure
        pen.add(HStrip, pen.source("band", "y0", "y1"), y0="y0", y1="y1", color=NEUTRAL, alpha=0.2, line_color=None)
        pen.draw("band", y0=[_compressed(-2)], y1=[_compressed(2)])
        for name, shade, marker in (("euler_residuals", EULER, "diamond"), ("residuals", self._colour, "circle")):
            pen.source(name, "x", "residual", "y", "alpha")
            pen.marks(name, shade, alpha="alpha", marker=marker, size=6, line_width=0)
        self._bins: Bins | None = None
        self._limit = 0.0

    def draw(self, bins: Bins, samples: Summary, euler: Summary | None) -> None:
        """Draw the residuals of the samples and of Euler's. The axis only grows during a run."""
        limit = self._limit if bins is self._bins else _USUAL_LIMIT
        self._bins = bins
        largest = max(self._draw("residuals", bins, samples), self._draw("euler_residuals", bins, euler))
        self._fit(2 * largest if largest > limit else limit)

    def _draw(self, name: str, bins: Bins, samples: Summary | None) -> float:
        """Draw one set of residuals, and return the largest that is not just the roughness of a nearly empty bin."""
        if samples is None or not samples.count:
            self._pen.erase(name)
            return 0.0
        residuals = bins.residuals(samples.counts)
        solid = (bins.expected(samples.counts) >= _SPARSE) | (samples.counts[1:-1] >= 3 * _SPARSE)
        centres = (bins.edges[1:] + bins.edges[:-1]) / 2
        self._pen.draw(name, x=centres, residual=residuals, y=_compressed(residuals), alpha=np.where(solid, 0.9, 0.3))
        return float(np.abs(residuals[solid]).max(initial=0.0))

    def _fit(self, limit: float) -> None:
        if limit == self._limit:
            return
        self._limit = limit
        set_range(self.figure.y_range, _compressed(-limit), _compressed(limit))
        outer = float(f"{0.8 * limit:.1g}")
        # The band narrows as the axis grows, until it has room for one label.
        inner = [-2, 0, 2] if limit < 12 else [-2, 2] if limit < 60 else [0]
        ticks = [-outer, *inner, outer]
        labels = {float(_compressed(tick)): pretty(tick) for tick in ticks}
        self._axis.ticker.ticks, self._axis.major_label_overrides = list(labels), labels


def _compressed(residual: Any) -> Any:
    """Return a residual's height: even up to 3 and logarithmic beyond, so that one of 100 leaves the band in sight."""
    return np.arcsinh(residual / 3)
