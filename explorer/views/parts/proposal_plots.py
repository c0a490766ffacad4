"""One proposal, drawn: its skeleton, its Poisson points, and the histogram that accepted endpoints drop into."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Quad, Text

from core.samplers import BridgeTries, EndpointTries, MarkTest, PoissonPoints, ProposalOutcome
from explorer.exports.plots import PlotCopy, copy_plot, long_table
from explorer.page.plots import Pen, describe, plain_figure, set_range
from explorer.page.styles import EXACT, LAW, NEUTRAL, VISITOR, key, text
from explorer.runs.proposal_playback import ProposalState
from explorer.settings.number_text import pretty

_SIDE = 100
_MOST_REFUSED_SHOWN = 400
# Until it holds this many, the histogram is on this many's scale. Else one sample would dwarf the law.
_FILLED_AT = 30
_BORDERS: dict[str, Any] = {"tools": False, "min_border_left": 60}
_LABEL: dict[str, Any] = {"text_color": NEUTRAL, "text_font_size": "14px", "text_font_style": "bold"}
_PATH_KEY = key(
    ("dot", EXACT, "Skeleton"),
    ("◆", EXACT, "Endpoint"),
    ("✕", NEUTRAL, "Refused try"),
    ("dashed", NEUTRAL, "Threshold"),
    ("area", EXACT, "Accepted"),
    ("line", LAW, f"True law, which {_FILLED_AT} samples fill"),
)
_BOX_KEY = "<b>The Poisson test</b> &nbsp;" + key(
    ("ring", NEUTRAL, "Untested point"),
    ("area", LAW, "φ̃(z)"),
    ("dot", EXACT, "Above: passes"),
    ("dot", VISITOR, "Below: kills"),
)


class ProposalPlots(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._framed: tuple[float, ...] = ()
        self._layers: dict[str, list[tuple[float, float]]] = {}
        self._path = path = Pen(plain_figure("", "X", **_BORDERS), "trace_")
        path.figure.hspan(y="y", source=path.source("threshold", "y"), color=NEUTRAL, line_dash="dashed")
        path.marks("refused", NEUTRAL, marker="x", size=9, line_width=2)
        path.line("ahead", EXACT, line_dash="dashed", line_width=1)
        path.line("skeleton", EXACT)
        path.marks("skeleton", EXACT)
        path.marks("endpoint", EXACT, size=14, marker="diamond")
        path.marks("fatal", VISITOR, size=20, fill_alpha=0, line_width=3)

        figure = plain_figure("Time t", "Mark", x_range=path.figure.x_range, min_border_right=_SIDE + 5, **_BORDERS)
        self._box = box = Pen(figure, "trace_")
        outline = box.source("box", "right", "top", "label")
        box.add(Quad, outline, left=0, right="right", bottom=0, top="top", color=NEUTRAL, fill_alpha=0.1, line_width=2)
        box.add(Text, outline, x=0, y="top", text="label", y_offset=-3, text_baseline="bottom", **_LABEL)
        heights = box.source("heights", "x", "y")
        box.figure.segment(x0="x", y0=0, x1="x", y1="y", source=heights, color=LAW, line_width=5, alpha=0.6)
        box.marks("heights", LAW, marker="dash", size=18, line_width=3)
        box.marks("points", NEUTRAL, size=10, fill_alpha=0, line_width=2)
        box.marks("passed", EXACT, size=10)
        box.marks("killer", VISITOR, size=14)

        side = plain_figure(
            "",
            "",
            tools=False,
            y_range=path.figure.y_range,
            width=_SIDE,
            sizing_mode="stretch_height",
        )
        side.yaxis.visible = side.xgrid.visible = False
        side.xaxis.major_label_text_alpha = side.xaxis.major_tick_line_alpha = side.xaxis.minor_tick_line_alpha = 0
        self._side = Pen(side, "trace_")
        bars = self._side.source("accepted", "bottom", "top", "right")
        side.quad(left=0, right="right", bottom="bottom", top="top", source=bars, color=EXACT, fill_alpha=0.45)
        self._side.line("law", LAW)

    def __panel__(self) -> pn.Column:
        path, box = (
            pn.pane.Bokeh(pen.figure, sizing_mode="stretch_both", min_height=130, margin=0)
            for pen in (self._path, self._box)
        )
        side = pn.pane.Bokeh(self._side.figure, sizing_mode="stretch_height", margin=0)
        upper, lower = pn.Row(path, side, sizing_mode="stretch_both"), pn.Row(box, sizing_mode="stretch_both")
        return pn.Column(text(_PATH_KEY), upper, text(_BOX_KEY), lower, sizing_mode="stretch_both")

    def copies(self) -> list[list[PlotCopy | None]]:
        upper = [copy_plot(self._path.figure, _PATH_KEY), copy_plot(self._side.figure)]
        return [[*upper], [copy_plot(self._box.figure, _BOX_KEY), None]]

    def numbers(self, state: ProposalState) -> dict[str, Any]:
        """Return the points on the two plots, with their times as x."""
        names = {"skeleton": "skeleton", "endpoint": "endpoint", "refused": "refused try"}
        names |= {"points": "Poisson point", "heights": "phi"}
        curves = {label: np.reshape(self._layers[name], (-1, 2)).T for name, label in names.items()}
        corner = {"box": (state.setup.first.h, state.setup.first.rate)}
        return long_table({**{label: (x, y) for label, (x, y) in curves.items()}, **corner})

    def draw(self, state: ProposalState) -> None:
        setup, first = state.setup, state.setup.first
        h = first.h
        skeleton, end = [(0.0, setup.reference.sde.x)], []
        refused: list[tuple[float, float]] = []
        points: list[tuple[float, float]] = []
        tests: list[MarkTest] = []
        for event in state.events:
            match event:
                case EndpointTries(tries, accepted):
                    refused += [(h, y) for y in tries]
                    end = [] if accepted is None else [(h, accepted)]
                case PoissonPoints(times, marks):
                    points = list(zip(times, marks, strict=True))
                case BridgeTries(time, tries, accepted):
                    refused += [(time, z) for z in tries]
                    skeleton += [] if accepted is None else [(time, accepted)]
                case MarkTest():
                    tests.append(event)
                case ProposalOutcome(accepted=True):
                    skeleton += end
        killers = [(test.time, test.mark) for test in tests if not test.passed]
        refused = refused[-_MOST_REFUSED_SHOWN:]

        self._draw(self._path, refused=refused, skeleton=skeleton, endpoint=end, fatal=skeleton[-1:] if killers else [])
        self._draw(self._path, ahead=[] if killers else skeleton[-1:] + end)
        self._draw(self._box, points=points, killer=killers, heights=[(test.time, test.height) for test in tests])
        self._draw(self._box, passed=[(test.time, test.mark) for test in tests if test.passed])
        self._box.draw("box", right=[h], top=[first.rate], label=[f"K = {pretty(first.rate, 3)}"])
        describe(
            self._path.figure,
            f"One proposal: {len(skeleton)} points of its skeleton, and {len(refused)} refused tries.",
        )
        describe(self._box.figure, f"{len(points)} Poisson points in a box of height K = {pretty(first.rate, 3)}.")
        describe(self._side.figure, f"A histogram of {state.accepted:,} accepted endpoints, beside the true law.")
        self._draw_accepted(state)
        self._path.draw("threshold", y=[] if first.threshold is None else setup.in_x(first.threshold))

        bulk = setup.in_x(first.start - 2 * first.spread, first.start + 2 * first.spread)
        places = [*setup.reference.y[[0, -1]], *bulk, *(y for _, y in skeleton + end + refused)]
        seen = [place for place in places if np.isfinite(place)]
        margin, rate = 0.04 * np.ptp(seen), first.rate or 1.0
        framed = (h, rate, min(seen) - margin, max(seen) + margin)
        if framed != self._framed:
            self._framed = framed
            self._path.frame((-0.02 * h, 1.03 * h), (framed[2], framed[3]))
            set_range(self._box.figure.y_range, -0.06 * rate, 1.2 * rate)

    def _draw_accepted(self, state: ProposalState) -> None:
        reference = state.setup.reference
        edges, density = reference.bins.edges, reference.bins.density(state.counts)
        density = density * min(state.accepted / _FILLED_AT, 1.0)
        self._side.draw("accepted", bottom=edges[:-1], top=edges[1:], right=density)
        self._side.draw("law", x=reference.density, y=reference.y)
        set_range(self._side.figure.x_range, 0, max(1.05 * density.max(), 1.3 * reference.density.max()))

    def _draw(self, pen: Pen, **layers: list[tuple[float, float]]) -> None:
        self._layers |= layers
        for name, points in layers.items():
            pen.draw(name, x=[x for x, _ in points], y=[y for _, y in points])
