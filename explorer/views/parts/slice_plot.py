"""One path as local slices build it: each window as a box, the refused tries, and the stops at an edge."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Quad

from explorer.exports.plots import PlotCopy, copy_plot
from explorer.page.plots import Pen, describe, plain_figure
from explorer.page.styles import EXACT, NEUTRAL, VISITOR, key, text
from explorer.runs.path_playback import PathState
from explorer.settings.number_text import pretty
from explorer.views.parts.horizon import Horizon

_ROOM = 0.25  # the most that windows add to the height of the path, on each side
_FEW = 60  # slices; with more, the marks are smaller


class SlicePlot(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._pen = pen = Pen(plain_figure("Time t", "X"), "slices_")
        self._key = text(name="key")
        sides = {side: side for side in ("left", "right", "bottom", "top")}
        pen.add(Quad, pen.source("windows", *sides), **sides, color=NEUTRAL, fill_alpha=0.1, line_alpha=0.55)
        pen.add(Quad, pen.source("latest", *sides), **sides, color=EXACT, fill_alpha=0.12, line_width=2)
        self._horizon = Horizon(pen)
        self._marks = [
            (pen.marks("refused", NEUTRAL, marker="x", line_width=2), 8),
            (pen.marks("dropped", VISITOR, marker="x", line_width=2), 9),
        ]
        pen.line("path", EXACT)
        self._marks += [(pen.marks("path", EXACT), 5), (pen.marks("edges", EXACT, marker="square"), 10)]
        pen.marks("earlier", EXACT, size=8, fill_alpha=0, line_alpha=0.7)
        pen.marks("end", EXACT, size=18, marker="diamond")

    def __panel__(self) -> pn.Column:
        plot = pn.pane.Bokeh(self._pen.figure, sizing_mode="stretch_both", min_height=200, margin=0)
        return pn.Column(self._key, plot, sizing_mode="stretch_both")

    def draw(self, state: PathState) -> None:
        pen, shown, last = self._pen, state.slices[: state.shown], state.slices[state.shown - 1]
        bottom, top = _extent(state)
        horizon_key = self._horizon.draw(state.reference, bottom, top)
        # A window may be endless, and a canvas drops a box that is far larger than itself.
        low, high = self._horizon.framed[1] + np.array([-3, 3]) * (top - bottom)
        for name, slices in (("windows", shown), ("latest", [last])):
            edges = np.clip([each.window for each in slices], low, high)
            lefts, rights = [each.start_time for each in slices], [each.start_time + each.h for each in slices]
            pen.draw(name, left=lefts, right=rights, bottom=edges[:, 0], top=edges[:, 1])
        layers = {
            "path": [(0.0, shown[0].start)],
            "refused": [(each.start_time + each.h, y) for each in shown for y in each.refused_endpoints],
            "dropped": [(each.start_time + each.h, y) for each in shown for y in each.dropped],
            "edges": [(each.end_time, each.end) for each in shown if each.stopped_at_edge and not each.absorbed],
            "end": [(last.end_time, last.end)] if state.is_complete and not state.is_cut else [],
            "earlier": list(state.earlier_ends),
        }
        for each in shown:
            layers["path"] += [*zip(each.point_times, each.points, strict=True), (each.end_time, each.end)]
        for name, points in layers.items():
            pen.draw(name, x=[x for x, _ in points], y=[y for _, y in points])
        for renderer, size in self._marks:
            renderer.glyph.size = size if len(state.slices) <= _FEW else 0.6 * size

        entries = {
            "path": ("dot", EXACT, "Exact point"),
            "edges": ("■", EXACT, "Stop at an edge"),
            "refused": ("✕", NEUTRAL, "Refused endpoint"),
            "dropped": ("✕", VISITOR, "Killed proposal"),
            "end": ("◆", EXACT, "Sample"),
            "earlier": ("ring", EXACT, "Earlier samples"),
        }
        used = (entry for name, entry in entries.items() if layers[name])
        self._key.object = f"{key(('area', NEUTRAL, 'Window'), *used)} {horizon_key}"
        describe(
            pen.figure,
            f"A path from {pretty(shown[0].start)} to {pretty(last.end)} at t = {pretty(last.end_time)}, "
            f"with the window of each of its slices as a box: {len(shown):,} so far.",
        )

    def copies(self) -> list[list[PlotCopy | None]]:
        return [[copy_plot(self._pen.figure, self._key.object)]]

    def numbers(self, state: PathState) -> dict[str, Any]:
        """Return a row for each slice on the plot."""
        shown = state.slices[: state.shown]
        fields = ("kind", "start_time", "start", "h", "end_time", "end", "stopped_at_edge", "absorbed")
        return {name: [getattr(each, name) for each in shown] for name in fields} | {
            "window_low": [each.window[0] for each in shown],
            "window_high": [each.window[1] for each in shown],
            "refused_endpoints": [len(each.refused_endpoints) for each in shown],
            "killed_proposals": [len(each.dropped) for each in shown],
        }


def _extent(state: PathState) -> tuple[float, float]:
    """Return heights that hold the whole path, so that they stay while it is built, and its nearer windows."""
    places = [y for each in state.slices for y in (each.start, *each.points, each.end)]
    places += state.reference.law.ppf([0.002, 0.998]).tolist()
    room = _ROOM * np.ptp(places)
    edges = [edge for each in state.slices for edge in each.window if min(places) - room < edge < max(places) + room]
    return min(places + edges), max(places + edges)
