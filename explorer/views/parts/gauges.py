"""Three rings for the acceptance ratios, each with its counts and its meaning."""

import math
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import AnnularWedge, Annulus, ColumnDataSource, Range1d
from bokeh.plotting import figure

from explorer.page.plots import Pen, describe
from explorer.page.styles import EXACT, LAW, NEUTRAL, literal, scaled, text
from explorer.runs.ratios import NAMES, NOT_USED, RatioReading, exactness, pooling, readings
from explorer.runs.run_frame import RunFrame
from explorer.settings.number_text import percent

_ROW, _WIDTH = 68, 68  # the figure's units, which are pixels unless it is compact
_COMPACT_ROW = 46
_INNER, _OUTER = 24, 30
_TOP = math.pi / 2
_TICK = "A tick marks the predicted ratio."
_MARK = 0.04  # half the angle of a tick
_STYLES = f"""
.gauge {{ height: var(--row); display: flex; flex-direction: column; justify-content: center; line-height: 15px;
  padding-left: 8px; position: relative; font-size: min({scaled(13)}, 15px); }}
.gauge i {{ position: absolute; right: 100%; width: var(--row); text-align: center; font-style: normal;
  font-size: 11px; font-weight: bold; color: var(--mui-palette-primary-main); }}
.gauge span {{ font-size: min({scaled(12)}, 13px); line-height: 15px; }}
.compact i {{ display: none; }}
"""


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
        describe(self._figure, "Three rings, each filled to the acceptance ratio that is written beside it.")
        ring = partial(Pen(self._figure).add, source=self._source, x=0, y="centre", line_color=None)
        radii: dict[str, Any] = {"inner_radius": _INNER, "outer_radius": _OUTER}
        ring(Annulus, color=NEUTRAL, alpha="track_alpha", **radii)
        ring(AnnularWedge, start_angle="angle", end_angle=_TOP, color=EXACT, alpha="arc_alpha", **radii)
        radii = {"inner_radius": _INNER - 3, "outer_radius": _OUTER + 3}
        ring(AnnularWedge, start_angle="mark_start", end_angle="mark_end", color=LAW, alpha="mark_alpha", **radii)
        self._words = text(name="gauges", styles=_STYLES)
        self._pooling = text(name="pooling")
        self._rings_pane = pn.pane.Bokeh(self._figure, css_classes=["rings"], margin=0)

    def __panel__(self) -> pn.Column:
        row = pn.Row(self._rings_pane, self._words, sizing_mode="stretch_width")
        return pn.Column(row, self._pooling, sizing_mode="stretch_width")

    def draw(self, frame: RunFrame, running: bool, compact: bool) -> None:
        """Draw the rings once they have counts, and keep their room until then. `compact` ones are a third lower."""
        row = _COMPACT_ROW if compact else _ROW
        if self._figure.width != row:
            self._figure.update(width=row, height=3 * row)
            self._rings_pane.param.update(width=row, height=3 * row)
        rows, used = readings(frame), frame.forecast
        # Repainting a canvas costs the browser more than all the text, so skip changes too small to see.
        rates = [None if each.ratio.rate is None else float(f"{each.ratio.rate:.3g}") for each in rows]
        rings = self._rings(rates, [each.ratio.predicted for each in rows])
        if rings != self._source.data:
            self._source.data = rings
        if used and used.method == "direct":
            words, has_rings = f"<b>Acceptance ratios</b><br>{NOT_USED}", False
        elif not frame.preliminary:
            words, has_rings = "".join(_words(each, compact) for each in rows), True
        elif running:
            words, has_rings = "", self._rings_pane.visible
        else:
            words, has_rings = "<b>Acceptance ratios</b><br>There are none, since no sample was drawn.", False
        self._words.object, self._rings_pane.visible = words and f'<div style="--row: {row}px">{words}</div>', has_rings
        has_tick = any(each.ratio.predicted is not None for each in rows)
        notes = (
            f"{pooling(frame)} {_TICK * has_tick} {exactness(used)}"
            if words and (has_rings or not frame.preliminary)
            else ""
        )
        self._pooling.object = f'<p class="help">{notes}</p>'

    def _rings(self, rates: list[float | None], predictions: list[float | None]) -> dict[str, list]:
        marks = [_TOP - 2 * math.pi * (predicted or 0.0) for predicted in predictions]
        measured = any(rate is not None for rate in rates)
        return {
            "name": list(NAMES),
            "rate": rates,
            "predicted": predictions,
            "centre": self._centres,
            # Bokeh cannot tell no turn from a full one.
            "angle": [_TOP - 2 * math.pi * min(max(rate or 0.0, 1e-4), 0.9999) for rate in rates],
            "mark_start": [mark - _MARK for mark in marks],
            "mark_end": [mark + _MARK for mark in marks],
            "mark_alpha": [float(measured and predicted is not None) for predicted in predictions],
            "arc_alpha": [float(rate is not None) for rate in rates],
            "track_alpha": [0.25 * measured] * len(NAMES),
        }


def _words(reading: RatioReading, compact: bool) -> str:
    ratio = reading.ratio
    title = f"<b>{reading.name.capitalize()} {'' if ratio.rate is None else percent(ratio.rate)}</b>"
    inside = "–" if ratio.rate is None else percent(ratio.rate) if ratio.rate > 1e-3 else "&lt;0.1\u00a0%"
    expected = [f"predicted {percent(ratio.predicted)}"] if ratio.predicted is not None else []
    expected += [f"paper {reading.published}\u00a0%"] if reading.published else []
    lines = [f"<div>{title} <span>{' · '.join(expected)}</span></div>", f'<i aria-hidden="true">{inside}</i>']
    if ratio.proposed:
        lines.append(f'<span class="help">{ratio.accepted:,} of {ratio.proposed:,}</span>')
    lines.append(f'<span class="help">{literal(reading.remark)}</span>')
    return f'<div class="gauge {reading.name}{" compact" * compact}">{"".join(lines)}</div>'
