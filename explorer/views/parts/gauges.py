"""Three rings for the acceptance ratios, each with its counts and its meaning."""

import math
from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from explorer.page.styles import EXACT, LAW, NEUTRAL, literal, text
from explorer.runs.live_run import RunFrame
from explorer.runs.ratios import NAMES, Reading, pooling, readings
from explorer.settings.number_text import percent

_ROW, _WIDTH = 88, 88  # pixels, which are also the figure's units
_INNER, _OUTER = 28, 36
_TOP = math.pi / 2
_MARK = 0.04  # half the angle of a tick
_STYLES = f".gauge {{ height: {_ROW}px; display: flex; flex-direction: column; justify-content: center; }}"


class Gauges(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._centres = [_ROW * (2.5 - row) for row in range(len(NAMES))]
        self._source = ColumnDataSource(self._rings([None] * 3, [None] * 3), name="gauges")
        self._figure = figure(
            width=_WIDTH,
            height=3 * _ROW,
            x_range=Range1d(start=-_WIDTH / 2, end=_WIDTH / 2),
            y_range=Range1d(start=0, end=3 * _ROW),
            x_axis_type=None,
            y_axis_type=None,
            min_border=0,
            toolbar_location=None,
            tools="",
            outline_line_color=None,
        )
        ring: dict[str, Any] = {"x": 0, "y": "centre", "source": self._source, "line_color": None}
        self._figure.annulus(inner_radius=_INNER, outer_radius=_OUTER, color=NEUTRAL, alpha=0.25, **ring)
        self._figure.annular_wedge(
            inner_radius=_INNER, outer_radius=_OUTER, start_angle="angle", end_angle=_TOP, color=EXACT, **ring
        )
        self._figure.annular_wedge(
            inner_radius=_INNER - 4,
            outer_radius=_OUTER + 4,
            start_angle="mark_start",
            end_angle="mark_end",
            color=LAW,
            fill_alpha="mark_alpha",
            **ring,
        )
        self._figure.text(
            x=0,
            y="centre",
            text="label",
            source=self._source,
            text_align="center",
            text_baseline="middle",
            text_color=EXACT,
            text_font_size="13px",
            text_font_style="bold",
        )
        self._words = text(name="gauges", styles=_STYLES, height=3 * _ROW)
        self._pooling = text(name="pooling")

    def __panel__(self) -> pn.Column:
        rings = pn.pane.Bokeh(self._figure, margin=(0, 6, 0, 0))
        return pn.Column(
            pn.Row(rings, self._words, sizing_mode="stretch_width"),
            self._pooling,
            sizing_mode="stretch_width",
        )

    def draw(self, frame: RunFrame) -> None:
        rows = readings(frame)
        # Repainting a canvas costs the browser more than all the text, so skip changes too small to see.
        rates = [None if row.ratio.rate is None else float(f"{row.ratio.rate:.3g}") for row in rows]
        rings = self._rings(rates, [row.ratio.predicted for row in rows])
        if rings != self._source.data:
            self._source.data = rings
        self._words.object = "".join(map(_words, rows))
        self._pooling.object = f'<p class="help">{pooling(frame)}</p>'

    def _rings(self, rates: list[float | None], predictions: list[float | None]) -> dict[str, list]:
        marks = [_TOP - 2 * math.pi * (predicted or 0.0) for predicted in predictions]
        return {
            "name": list(NAMES),
            "rate": rates,
            "predicted": predictions,
            "centre": self._centres,
            "label": ["–" if rate is None else percent(rate) if rate > 1e-4 else "< 0.01 %" for rate in rates],
            # Bokeh cannot tell no turn from a full one.
            "angle": [_TOP - 2 * math.pi * min(max(rate or 0.0, 1e-4), 0.9999) for rate in rates],
            "mark_start": [mark - _MARK for mark in marks],
            "mark_end": [mark + _MARK for mark in marks],
            "mark_alpha": [float(predicted is not None) for predicted in predictions],
        }


def _words(reading: Reading) -> str:
    ratio = reading.ratio
    lines = [f"<b>{reading.name.capitalize()} {'' if ratio.rate is None else percent(ratio.rate)}</b>"]
    expected = [f"predicted {percent(ratio.predicted)}"] if ratio.predicted is not None else []
    expected += [f"paper {reading.published}\u00a0%"] if reading.published else []
    if expected:
        lines.append(f"<span>{' · '.join(expected)}</span>")
    if ratio.proposed:
        lines.append(f'<span class="help">{ratio.accepted:,} of {ratio.proposed:,}</span>')
    lines.append(f'<span class="help">{literal(reading.remark)}</span>')
    return f'<div class="gauge {reading.name}">{"".join(lines)}</div>'
