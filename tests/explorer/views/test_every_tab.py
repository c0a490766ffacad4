"""Each tab draws something for any equation and any tuning, and says so when it is not what was asked for."""

import numpy as np
import pytest

from explorer.settings.problem import Equation
from explorer.settings.state import opening_state
from explorer.views.algorithm import AlgorithmView
from explorer.views.cost_map import CostMapView
from explorer.views.envelope import EnvelopeView
from explorer.views.skew_limit import SkewLimitView
from tests.reference import GENERAL

# The tabs about the paper's algorithm, each with a source that it must fill.
SOURCES = {
    AlgorithmView: "trace_skeleton",
    EnvelopeView: "envelope_target",
    SkewLimitView: "skew_law_limit",
    CostMapView: "cost_time_tries_here",
}


class Opened:
    def __init__(self, kind, bench, **settings):
        self.state = opening_state()
        self.state.change(**settings)
        self.view = kind(self.state, bench)
        self.panel = self.view.__panel__()
        self.view.set_visible(True)
        bench.run_until(lambda: self.view.runner.status != "running")
        assert self.view.runner.error is None

    def column(self, source, name):
        return np.array(self.panel.get_root().select_one({"name": source}).data[name])

    def named(self, name):
        return self.panel.select(lambda part: name in getattr(part, "css_classes", ()))[0]


@pytest.mark.parametrize(
    ("kind", "name", "words"),
    [
        (AlgorithmView, "two volatilities", "The direct sampler has no proposals"),
        (AlgorithmView, "six layers", "first of the local slices"),
        (EnvelopeView, "moved threshold", "with 0 at x\u00a0=\u00a01.4"),
        (EnvelopeView, "two skews", "window of the first local slice"),
        (SkewLimitView, "threshold square root", "unit-noise coordinates"),
        (CostMapView, "threshold prices", "δ × slices stands in"),
    ],
)
def test_a_tab_says_what_it_shows_of_a_general_equation(bench, kind, name, words):
    equation = Equation.of(GENERAL[name][0]).equation_values()
    tab = Opened(kind, bench, **equation, method="auto", slices=None, shift=None)
    assert np.isfinite(tab.column(SOURCES[kind], "y")).sum() > 0
    assert words in tab.named("hint").object
    assert tab.view.advice() is None


@pytest.mark.parametrize(
    ("kind", "settings", "remedy"),
    [
        (AlgorithmView, {"theta0": 5.0, "T": 10.0, "slices": 1}, "slices"),
        (SkewLimitView, {"theta0": 5.0, "T": 10.0, "slices": 1}, "slices"),
        (CostMapView, {"shift": 3.0}, "shift"),
    ],
)
def test_refused_settings_are_replaced_under_a_notice(bench, kind, settings, remedy):
    tab = Opened(kind, bench, **settings)
    assert np.isfinite(tab.column(SOURCES[kind], "y")).sum() > 0
    assert f"automatic {remedy} instead" in tab.view.advice().words
    assert tab.view.advice().changes == {remedy: None}


def test_the_algorithm_opens_and_obeys_where_hardly_a_try_is_accepted(bench):
    tab = Opened(AlgorithmView, bench, delta=0.1, slices=1)
    assert tab.column("trace_refused", "y").size > 100
    assert "no proposal has ended yet" in tab.named("narration").object
    _, scene = tab.view.runner.frame
    assert sum(len(event.refused) for event in scene.events) < scene.refused / 10  # they are not all kept
    for button in ("next-accepted", "back"):  # the first would take minutes
        tab.named(button).clicks += 1
    bench.run_until(lambda: tab.view.runner.status == "done")
    assert "Accepted: 0 of" in tab.named("narration").object
