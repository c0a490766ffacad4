"""The paper's main idea: as a skew β vanishes, its equation closes in on the one with β = 0."""

import time
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

import core
from core.studies import ORDERS, SkewedEquation, skew_sequence
from explorer.exports.plots import PlotCopy, copy_plot, long_table
from explorer.page.styles import LAW, NEUTRAL, key, text
from explorer.page.visit import Visit
from explorer.runs.advice import Advice
from explorer.runs.fallback import NotThePapers, for_the_paper, which_slice
from explorer.runs.pool import Frames
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, TUNING, Problem
from explorer.settings.state import State
from explorer.views.base import captioned
from explorer.views.parts.holoviews_plot import DrawnPlot, layer
from explorer.views.parts.plot_rows import plot_row
from explorer.views.teaching import PaperView

_HINT = (
    "The paper gets its algorithm as the limit of those with a skew β. Each time β is halved, the law and both "
    "rejection functions come about twice as close to the orange ones."
)
# From violet towards the limit's orange. None of them is near the colours of exact samples or Euler.
_SHADES = ("#7b4fd0", "#9650c4", "#b052b0", "#c75794", "#d66276", "#e07358")
_CURVES = {
    "law": ("y", "density", "y", "Density of X at T"),
    "endpoint": ("endpoints", "endpoint_chance", "Endpoint y", "Chance to accept y"),
    "bridge": ("midpoints", "bridge_chance", "Midpoint z, from 0 to 0", "Chance to accept z"),
}
_GAP_MARKS = {
    "law": ("circle", "●", "Law (Kolmogorov)"),
    "endpoint": ("square", "□", "Endpoint"),
    "bridge": ("triangle", "△", "Bridge"),
}
_SMALLEST_GAP = 1e-9
_SECONDS_BETWEEN_FRAMES = 0.7  # quick laws are not worth the flicker of a half-drawn picture


class _Frame(NamedTuple):
    sde: core.SDE
    members: tuple[SkewedEquation, ...]  # the limit comes first
    fallback: Advice | None


class SkewLimitView(PaperView):
    inputs = (*EQUATION, *TUNING)
    waiting_for = f"Working out {len(ORDERS) + 1} laws…"
    name_in_files, subject = "skew-limit", "how the paper's algorithm arises as a limit"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._plots = {name: DrawnPlot() for name in (*_CURVES, "gaps")}
        self._finding = text(name="finding")

    def content(self) -> list[Any]:
        members = key(
            *(("line", shade, f"1/{order}") for order, shade in zip(ORDERS, _SHADES, strict=True)),
            ("line", LAW, "0"),
        )
        self._captions = {
            "law": f"<b>The law</b>, for β = &nbsp;{members}",
            "gaps": "<b>Largest gap to β = 0</b> &nbsp;"
            + key(*((sign, _gap_colour(name), label) for name, (_, sign, label) in _GAP_MARKS.items())),
            "endpoint": "<b>The endpoint's rejection function</b>",
            "bridge": "<b>The bridge's rejection function</b>",
        }
        cells = [captioned(text(caption), self._plots[name]) for name, caption in self._captions.items()]
        rows = [plot_row(*cells[first : first + 2]) for first in (0, 2)]
        return [*rows, self._finding]

    def frames(self) -> Frames:
        return _frames(self.state.problem("rejection"))

    def draw_study(self, frame: _Frame) -> None:
        sde, (limit, *members), _ = frame
        shown = which_slice(sde, limit.slices, limit.h, limit.place, "The lower plots are")
        skew = f"This tab sets β itself, at x\u00a0=\u00a0{pretty(limit.place, 6)}."
        self.say(f"{_HINT} {skew}", shown)
        for name, (x_field, y_field, x_label, y_label) in _CURVES.items():
            x = getattr(limit, x_field)
            heights = [getattr(member, y_field) for member in members]
            heights += [np.full(x.size, np.nan)] * (len(ORDERS) - len(members))
            layers = [
                layer(hv.Curve((x, height)), f"skew_{name}_{order}", color=shade, line_width=1.5)
                for order, shade, height in zip(ORDERS, _SHADES, heights, strict=True)
            ]
            layers.append(layer(hv.Curve((x, getattr(limit, y_field))), f"skew_{name}_limit", color=LAW, line_width=3))
            top = np.nanmax([*heights, getattr(limit, y_field)])
            words = f"{y_label}, for β from 1/2 to 1/{ORDERS[-1]}, closing in on the curve for β = 0."
            self._plots[name].draw(
                layers, words, xlabel=x_label, ylabel=y_label, xlim=(x[0], x[-1]), ylim=(0, 1.06 * top)
            )
        self._draw_gaps(members)

        findings = [
            f"At β = 1/{members[-1].order}, the law is within <b>{pretty(members[-1].law_gap, 2)}</b> of the limit."
        ]
        findings += [f"Working out law {len(members) + 2} of {len(ORDERS) + 1}…"] if len(members) < len(ORDERS) else []
        self._finding.object = " ".join(findings)

    def plots(self) -> list[list[PlotCopy | None]]:
        copies = [copy_plot(self._plots[name].figure, caption) for name, caption in self._captions.items()]
        return [[*copies[:2]], [*copies[2:]]]

    def numbers(self) -> dict[str, Any]:
        every, curves = self.shown.members, {}
        for name, (x_field, y_field, _, _) in _CURVES.items():
            for member in every:
                skew = f"1/{member.order}" if member.order else "0"
                curves[f"{name} at beta = {skew}"] = (getattr(member, x_field), getattr(member, y_field))
            gaps = [getattr(member, f"{name}_gap") for member in every[1:]]
            curves[f"{name} gap"] = ([1 / member.order for member in every[1:]], gaps)
        return long_table(curves)

    def _draw_gaps(self, members: list[SkewedEquation]) -> None:
        orders = [member.order for member in members]
        gaps = {name: np.array([getattr(member, f"{name}_gap") for member in members]) for name in _GAP_MARKS}
        layers = []
        for name, (marker, _, _) in _GAP_MARKS.items():
            points = (orders, np.where(gaps[name] > _SMALLEST_GAP, gaps[name], np.nan))
            colour = _gap_colour(name)
            layers.append(layer(hv.Curve(points), f"skew_{name}_trend", color=colour, line_width=1))
            layers.append(
                layer(
                    hv.Scatter(points),
                    f"skew_{name}_gap",
                    color=colour,
                    marker=marker,
                    size=8 if name == "law" else 12,
                    fill_alpha=float(name == "law"),
                )
            )
        every = np.concatenate([*gaps.values(), [0.01]])
        heights = (every[every > _SMALLEST_GAP].min() / 2, 2 * every.max())
        self._plots["gaps"].draw(
            layers,
            f"The gaps to β = 0. The law's falls from {pretty(gaps['law'][0], 2)} to {pretty(gaps['law'][-1], 2)}.",
            xlabel="β",
            ylabel="Gap",
            logx=True,
            logy=True,
            xlim=(1.6, 80),
            ylim=heights,
            xticks=[(order, f"1/{order}") for order in ORDERS],
        )


def _gap_colour(name: str) -> str:
    return LAW if name == "law" else NEUTRAL


def _frames(problem: Problem) -> Frames:
    usable = yield from for_the_paper(problem)
    if isinstance(usable, NotThePapers):
        yield usable
        return
    sde, (problem, fallback) = problem.sde(), usable
    members: tuple[SkewedEquation, ...] = ()
    drawn_at = time.monotonic()
    for member in skew_sequence(sde, problem.options):
        members += (member,) if member else ()
        if member and 1 < len(members) <= len(ORDERS) and time.monotonic() - drawn_at > _SECONDS_BETWEEN_FRAMES:
            yield _Frame(sde, members, fallback)
            drawn_at = time.monotonic()
        yield None
    yield _Frame(sde, members, fallback)
