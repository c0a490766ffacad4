"""Each tab draws something for any equation and any tuning, and says so when it is not what was asked for."""

import csv
import io

import numpy as np
import pytest

import core
from core.running import finish
from explorer.exports.drawing import drawn
from explorer.exports.plots import write_numbers
from explorer.runs import path_playback
from explorer.settings.presets import FIGURE_3
from explorer.settings.problem import Equation
from explorer.settings.state import opening_state
from explorer.views.algorithm import AlgorithmView
from explorer.views.cost_map import CostMapView
from explorer.views.envelope import EnvelopeView
from explorer.views.euler_error import EulerErrorView
from explorer.views.paths import PathsView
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
        self.root = self.panel.get_root()
        self.view.set_visible(True)
        bench.run_until(lambda: self.view.runner.status != "running")
        assert self.view.runner.error is None

    def column(self, source, name):
        return np.array(self.root.select_one({"name": source}).data[name])

    def numbers(self):
        file = io.BytesIO()
        finish(write_numbers(file, self.view.sheet().numbers))
        return list(csv.DictReader(io.StringIO(file.getvalue().decode())))

    def named(self, name):
        return self.panel.select(lambda part: name in getattr(part, "css_classes", ()))[0]


@pytest.mark.parametrize(
    ("kind", "name", "words"),
    [
        (AlgorithmView, "two volatilities", "The direct sampler has no proposals"),
        (EnvelopeView, "moved threshold", "with 0 at x\u00a0=\u00a01.4"),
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


def settings_of(sde, **others):
    return Equation.of(sde).equation_values() | {"method": "auto", "slices": None, "shift": None} | others


DECISION = core.SDE("1 - x", T=2, absorb_below=-1, absorb_above=1)
TOUCHING = core.SDE("0.1(0.1 - x)", sigma="0.5 sqrt(x)", x=0.1, T=5)
GENE = core.SDE("2x(1 - x)", sigma="sqrt(x(1 - x))", x=0.3)
EONS = core.SDE("1.67e-16(1e5 - x)", sigma=5e-5, x=1e5, T=1.8e12)
INSTANT = core.SDE("-1e3 sign(x) - 1e12 x", sigma=1e-3, x=1e-9, T=2e-12)


@pytest.mark.parametrize(
    ("kind", "sde", "words"),
    [
        (EnvelopeView, GENERAL["two jumps"][0], "takes one threshold, and this equation has 2"),
        (EnvelopeView, core.SDE("2/x", x=1), "That algorithm"),
        (SkewLimitView, DECISION, "knows no wall"),
        (CostMapView, TOUCHING, "knows no end where σ vanishes"),
    ],
)
def test_a_tab_about_the_paper_shows_nothing_else_in_its_place(bench, kind, sde, words):
    tab = Opened(kind, bench, **settings_of(sde))
    advice = tab.view.advice()
    assert words in advice.words
    assert (advice.label, advice.changes) == ("Open figure 3", FIGURE_3.settings())
    assert tab.root.select_one({"name": SOURCES[kind]}) is None
    assert tab.view.sheet() is None


@pytest.mark.parametrize(
    ("sde", "kind"),
    [(TOUCHING, "bessel"), (GENE, "bessel"), (EONS, "gaussian"), (INSTANT, "wide"), (DECISION, "stopping")],
    ids=["touching", "gene", "eons", "instant", "decision"],
)
def test_whole_paths_are_drawn_at_ends_and_walls_and_at_any_scale(bench, sde, kind):
    tab, kinds = Opened(AlgorithmView, bench, **settings_of(sde, method="local")), set()
    for _ in range(3):
        rows, (times, places) = tab.numbers(), (tab.column("slices_path", axis) for axis in "xy")
        kinds |= {row["kind"] for row in rows}
        assert (times[0], places[0]) == (0, pytest.approx(sde.x))
        assert (np.diff(times) >= 0).all()
        assert (
            places[-1] in core.law(sde).atoms if rows[-1]["absorbed"] == "True" else times[-1] == pytest.approx(sde.T)
        )
        low, high = drawn(tab.view.sheet()).axes[0].get_ylim()
        assert low < places.min() <= places.max() < high < low + 30 * max(core.law(sde).std(), np.ptp(places))
        tab.named("next-accepted").clicks += 1
        bench.run_until(lambda: tab.view.runner.status == "done")
    assert kind in kinds
    assert tab.column("slices_earlier", "y").size == 3

    fan = Opened(PathsView, bench, **settings_of(sde))
    assert np.isfinite(fan.column("paths_law", "x")).all()
    assert fan.column("paths_law", "x").max() <= 1.17 * sde.T
    assert fan.column("paths_atoms", "y").tolist() == list(core.law(sde).atoms)


@pytest.mark.parametrize("kind", [EnvelopeView, SkewLimitView])
def test_the_papers_tabs_follow_the_scale(bench, kind):
    tab = Opened(kind, bench, **settings_of(INSTANT, slices=2))
    x, y = (tab.column(SOURCES[kind], axis) for axis in "xy")
    assert np.trapezoid(y, x) == pytest.approx(1, abs=0.01)


def test_a_path_of_too_many_slices_says_that_it_is_cut(bench, monkeypatch):
    monkeypatch.setattr(path_playback, "MOST_SLICES", 3)
    tab = Opened(AlgorithmView, bench, **settings_of(GENERAL["six layers"][0]))
    assert (tab.column("slices_windows", "left").size, tab.column("slices_end", "x").size) == (3, 0)
    assert "too many slices to draw" in tab.named("narration").object


@pytest.mark.parametrize(
    ("kind", "source", "axes"),
    [
        (AlgorithmView, "trace_skeleton", 3),
        (EnvelopeView, "envelope_target", 2),
        (PathsView, "paths_median", 1),
        (EulerErrorView, "steps_euler", 2),
        (SkewLimitView, "skew_bridge_8", 4),
        (CostMapView, "cost_time_tries_cheapest", 8),  # with the colour bars
    ],
)
def test_each_tab_exports_what_it_shows_and_nothing_stale(bench, kind, source, axes):
    tab = Opened(kind, bench, n=2000)
    figure, shown = drawn(tab.view.sheet()), tab.column(source, "y")
    assert len(figure.axes) == axes
    assert "b = 2 for x > 0" in figure.get_suptitle()
    assert any(np.array_equal(line.get_ydata(), shown) for each in figure.axes for line in each.lines)
    exported = {cell for row in tab.numbers() for cell in row.values()}
    assert {str(float(value)) for value in shown} <= exported
    tab.view.set_visible(False)
    tab.state.change(theta0=1.0)
    assert tab.view.sheet() is None
