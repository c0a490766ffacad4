"""One proposal, drawn: its skeleton, its Poisson points, and the histogram that accepted endpoints drop into."""

from typing import Any

import numpy as np
import panel as pn

from core.samplers import BridgeTries, EndpointTries, MarkTest, PoissonPoints, Verdict
from explorer.page.plots import Pen, plain_figure, set_range
from explorer.page.styles import EXACT, LAW, NEUTRAL, VISITOR, key, text
from explorer.runs.playback import Scene

_SIDE = 120
_MOST_REFUSED_SHOWN = 400
_BORDERS: dict[str, Any] = {"tools": False, "min_border_left": 60}


class ProposalPlots(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._framed: tuple[float, ...] = ()
        self._path = path = Pen(plain_figure("Time t", "Position", **_BORDERS), "trace_")
        path.figure.hspan(y=[0], color=NEUTRAL, line_dash="dotted")
        path.marks("refused", NEUTRAL, marker="x", size=9, line_width=2)
        path.line("ahead", EXACT, line_dash="dashed", line_width=1)
        path.line("skeleton", EXACT)
        path.marks("skeleton", EXACT)
        path.marks("endpoint", EXACT, size=14, marker="diamond")
        path.marks("fatal", VISITOR, size=20, fill_alpha=0, line_width=3)

        self._box = box = Pen(
            plain_figure(
                "Time t",
                "Mark",
                x_range=path.figure.x_range,
                height=180,
                min_border_right=_SIDE + 5,
                sizing_mode="stretch_width",
                **_BORDERS,
            ),
            "trace_",
        )
        heights = box.source("heights", "x", "y")
        box.figure.segment(x0="x", y0=0, x1="x", y1="y", source=heights, color=LAW, line_width=5, alpha=0.6)
        box.marks("heights", LAW, marker="dash", size=18, line_width=3)
        box.marks("points", NEUTRAL, size=10, fill_alpha=0, line_width=2)
        box.marks("passed", EXACT, size=10)
        box.marks("killer", VISITOR, size=14)

        side = plain_figure(
            "Accepted",
            "",
            tools=False,
            y_range=path.figure.y_range,
            width=_SIDE,
            sizing_mode="stretch_height",
        )
        side.yaxis.visible = side.xgrid.visible = False
        side.xaxis.ticker.desired_num_ticks = 2
        self._side = Pen(side, "trace_")
        bars = self._side.source("accepted", "bottom", "top", "right")
        side.quad(left=0, right="right", bottom="bottom", top="top", source=bars, color=EXACT, fill_alpha=0.45)
        self._side.line("law", LAW)

    def __panel__(self) -> pn.Column:
        path_key = key(
            ("dot", EXACT, "Skeleton"),
            ("◆", EXACT, "Endpoint"),
            ("✕", NEUTRAL, "Refused try"),
            ("line", LAW, "True law"),
        )
        box_key = key(
            ("ring", NEUTRAL, "Poisson point"),
            ("area", LAW, "φ̃(z)"),
            ("dot", EXACT, "Passed"),
            ("dot", VISITOR, "Kills"),
        )
        path = pn.pane.Bokeh(self._path.figure, sizing_mode="stretch_both", min_height=200, margin=0)
        side = pn.pane.Bokeh(self._side.figure, sizing_mode="stretch_height", margin=0)
        box = pn.pane.Bokeh(self._box.figure, sizing_mode="stretch_width", margin=0)
        return pn.Column(
            text(path_key),
            pn.Row(path, side, sizing_mode="stretch_both"),
            text(box_key),
            box,
            sizing_mode="stretch_both",
        )

    def draw(self, scene: Scene) -> None:
        steps, x = scene.stage.sampler.steps, scene.stage.x
        h = steps.weight.h
        skeleton, end = [(0.0, x)], []
        refused: list[tuple[float, float]] = []
        points: list[tuple[float, float]] = []
        tests: list[MarkTest] = []
        for event in scene.events:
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
                case Verdict(accepted=True):
                    skeleton += end
        killers = [(test.time, test.mark) for test in tests if not test.passed]
        refused = refused[-_MOST_REFUSED_SHOWN:]

        _draw(
            self._path,
            refused=refused,
            skeleton=skeleton,
            endpoint=end,
            fatal=skeleton[-1:] if killers else [],
        )
        _draw(self._path, ahead=[] if killers else skeleton[-1:] + end)
        _draw(self._box, points=points, killer=killers, heights=[(test.time, test.height) for test in tests])
        _draw(self._box, passed=[(test.time, test.mark) for test in tests if test.passed])
        self._draw_accepted(scene)

        reference = scene.stage.reference
        spread = 2 * (h / (1 - steps.weight.delta)) ** 0.5
        seen = [
            reference.y[0],
            reference.y[-1],
            x - spread,
            x + spread,
            *(y for _, y in skeleton + end + refused),
        ]
        margin, rate = 0.04 * np.ptp(seen), steps.rate or 1.0
        framed = (h, rate, min(seen) - margin, max(seen) + margin)
        if framed != self._framed:
            self._framed = framed
            self._path.frame((-0.02 * h, 1.03 * h), (framed[2], framed[3]))
            set_range(self._box.figure.y_range, -0.06 * rate, 1.08 * rate)

    def _draw_accepted(self, scene: Scene) -> None:
        reference = scene.stage.reference
        edges, density = reference.bins.edges, reference.bins.density(scene.counts)
        self._side.draw("accepted", bottom=edges[:-1], top=edges[1:], right=density)
        self._side.draw("law", x=reference.density, y=reference.y)
        set_range(self._side.figure.x_range, 0, 1.1 * max(density.max(), reference.density.max()))


def _draw(pen: Pen, **layers: list[tuple[float, float]]) -> None:
    for name, points in layers.items():
        if points:
            pen.draw(name, x=[x for x, _ in points], y=[y for _, y in points])
        else:
            pen.erase(name)
