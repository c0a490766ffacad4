"""The endpoint step: the target under its Gaussian envelope, and what δ does to the waste."""

import math
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

import core
from core.running import Floats, Purpose, root_seed
from core.studies import Envelope, envelope_curves
from explorer.exports.plots import PlotCopy, copy_plot, long_table
from explorer.page.styles import EXACT, LAW, NEUTRAL, VISITOR, key, text
from explorer.page.visit import Visit
from explorer.page.widgets import switch
from explorer.runs.advice import Advice
from explorer.runs.fallback import NotThePapers, for_the_paper, which_slice
from explorer.runs.pool import Frames
from explorer.settings.number_text import percent, power_of_ten, pretty
from explorer.settings.problem import EQUATION, TUNING, Problem
from explorer.settings.state import State
from explorer.views.base import captioned
from explorer.views.parts.holoviews_plot import DrawnPlot, layer
from explorer.views.parts.plot_rows import plot_row
from explorer.views.teaching import PaperView

_HINT = (
    "Tries fall evenly under the envelope and only those under the target are kept, so the grey area is wasted. "
    "Move δ: a narrow proposal must be lifted high to cover the tails, and a wide one spills past them."
)
_LARGEST_LOG = 90.0  # a log axis is unreadable beyond about forty decades


class _Frame(NamedTuple):
    sde: core.SDE
    study: Envelope
    printed: bool
    fallback: Advice | None


class EnvelopeView(PaperView):
    inputs = (*EQUATION, *TUNING, "seed", "printed")
    name_in_files, subject = "envelope", "how the paper's algorithm draws an endpoint"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._curves, self._ratios = DrawnPlot(), DrawnPlot()
        self._curves_key, self._ratios_key = text(min_height=36), text(min_height=36)
        self._finding = text(name="finding", min_height=36)

    def content(self) -> list[Any]:
        plots = plot_row(captioned(self._curves_key, self._curves), captioned(self._ratios_key, self._ratios))
        return [switch(self.state, "printed", align="start", margin=(6, 0)), plots, self._finding]

    def frames(self) -> Frames:
        return _frames(self.state.problem("rejection"), self.state.printed)

    def draw_study(self, frame: _Frame) -> None:
        sde, study, printed, _ = frame
        self.say(_HINT, which_slice(sde, study.slices, study.h, study.place, "Endpoints are"))
        self._draw_curves(study, printed)
        self._draw_ratios(study, printed)
        self._finding.object = _finding(study, printed)

    def plots(self) -> list[list[PlotCopy | None]]:
        pairs = ((self._curves, self._curves_key), (self._ratios, self._ratios_key))
        return [[copy_plot(plot.figure, legend.object) for plot, legend in pairs]]

    def numbers(self) -> dict[str, Any]:
        _, study, printed, _ = self.shown
        logs = {"target": (study.y, study.log_target), "envelope": (study.y, study.log_envelope)}
        logs["acceptance"] = (study.deltas, study.log_acceptance)
        if printed:
            logs["printed envelope"] = (study.y, study.log_printed_envelope)
            logs["printed acceptance"] = (study.deltas, study.log_printed_acceptance)
        with np.errstate(over="ignore"):
            curves = {name: (x, np.exp(log)) for name, (x, log) in logs.items()}
        return long_table({**curves, "observed acceptance": (study.delta, study.observed.rate or 0.0)})

    def _draw_curves(self, study: Envelope, printed: bool) -> None:
        y, target, cover = study.y, _exp(study.log_target), _exp(study.log_envelope)
        entries = [("line", LAW, "Target"), ("line", EXACT, "Scaled proposal"), ("area", NEUTRAL, "Wasted")]
        layers = [
            layer(
                hv.Area((y, target, cover), vdims=["y", "y2"]),
                "envelope_waste",
                color=NEUTRAL,
                alpha=0.3,
                line_width=0,
            ),
            layer(hv.Curve((y, cover)), "envelope_proposal", color=EXACT),
            layer(hv.Curve((y, target)), "envelope_target", color=LAW, line_width=2.5),
        ]
        heights = (0.0, 1.06 * _exp(study.log_top))
        if printed:
            paper = _exp(study.log_printed_envelope)
            uncovered = np.where(target > paper, target, np.nan)
            layers += [
                layer(hv.Curve((y, paper)), "envelope_printed", color=VISITOR, line_dash="dashed"),
                layer(hv.Curve((y, uncovered)), "envelope_uncovered", color=VISITOR, line_width=9, alpha=0.6),
            ]
            entries += [("dashed", VISITOR, "As printed"), ("area", VISITOR, "Not covered")]
            heights = (1e-3 * target.max(), 2 * _exp(study.log_printed_top))
        if cover.max() > heights[1]:
            entries[1] = ("line", EXACT, f"Scaled proposal, up to {pretty(cover.max(), 2)}")
        self._curves_key.object = key(*entries)
        words = (
            f"The endpoint's target, which peaks at {pretty(target.max(), 2)}, "
            f"under its envelope, which peaks at {pretty(cover.max(), 2)}."
        )
        self._curves.draw(
            layers, words, xlabel="Endpoint y", ylabel="Density", xlim=(y[0], y[-1]), ylim=heights, logy=printed
        )

    def _draw_ratios(self, study: Envelope, printed: bool) -> None:
        deltas, predicted, observed = study.deltas, _exp(study.log_acceptance), study.observed
        entries = [
            ("line", LAW, "Predicted"),
            ("▲", LAW, "Best δ"),
            ("ring", LAW, "Your δ"),
            ("dot", EXACT, "Observed"),
        ]
        layers = [
            layer(hv.Curve((deltas, predicted)), "acceptance", color=LAW),
            layer(
                hv.Scatter([(study.best_delta, predicted.max())]),
                "acceptance_best",
                color=LAW,
                marker="triangle",
                size=13,
            ),
            layer(
                hv.Scatter([(study.delta, observed.predicted)]),
                "acceptance_now",
                color=LAW,
                fill_alpha=0,
                size=17,
                line_width=2,
            ),
            layer(
                hv.Scatter([(study.delta, observed.rate or np.nan)]),
                "acceptance_observed",
                color=EXACT,
                size=9,
            ),
        ]
        heights = (0.0, 1.1 * predicted.max())
        if printed:
            paper = _exp(study.log_printed_acceptance)
            failing = np.where(study.printed_fails, paper, np.nan)
            layers += [
                layer(hv.Curve((deltas, paper)), "acceptance_printed", color=VISITOR, line_dash="dashed"),
                layer(hv.Curve((deltas, failing)), "acceptance_unsound", color=VISITOR, line_width=9, alpha=0.6),
            ]
            entries += [("dashed", VISITOR, "As printed"), ("area", VISITOR, "Not a bound")]
            lowest = min(predicted.max() * 1e-2, paper.max() * 1e-2, paper[deltas.size // 2] / 3)
            heights = (max(lowest, math.exp(-_LARGEST_LOG + 1)), 2 * max(predicted.max(), paper.max()))
        self._ratios_key.object = key(*entries)
        words = f"Acceptance against δ. It is highest at {study.best_delta:g}, with {percent(predicted.max())}."
        self._ratios.draw(
            layers, words, xlabel="δ", ylabel="Share of tries accepted", xlim=(0, 1), ylim=heights, logy=printed
        )


def _frames(problem: Problem, printed: bool) -> Frames:
    usable = yield from for_the_paper(problem)
    if isinstance(usable, NotThePapers):
        yield usable
        return
    sde, (problem, fallback) = problem.sde(), usable
    rng = np.random.default_rng(root_seed(problem.seed, Purpose.TRACE))
    yield _Frame(sde, envelope_curves(sde, problem.options, rng), printed, fallback)


def _exp(logs: Floats | float) -> Any:
    return np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG))


def _finding(study: Envelope, printed: bool) -> str:
    observed = study.observed
    words = [
        f"At δ = {pretty(study.delta)}, <b>{percent(observed.predicted or 0.0)}</b> of tries should be accepted, and "
        f"{percent(observed.rate or 0.0)} of {observed.proposed:,} were. "
        f"The best δ here is <b>{study.best_delta:g}</b>, with {percent(math.exp(study.log_acceptance.max()))}."
    ]
    if printed and study.log_largest_printed_chance > 1e-9:
        largest = pretty(math.exp(min(study.log_largest_printed_chance, 700)), 3)
        words.append(
            f'<b class="misfit">The printed constant is not a bound here: its “probability” reaches {largest}.</b>'
        )
    elif printed:
        log_share = study.log_printed_now
        share = (
            percent(math.exp(log_share))
            if log_share > -14
            else f"about one try in {power_of_ten(round(-log_share / math.log(10)))}"
        )
        words.append(f"The printed constant is a bound here, and would accept {share}.")
    return " ".join(words)
