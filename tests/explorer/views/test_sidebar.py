"""The sidebar without a browser: what its fields offer, and what they do to the state."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer.page.controls import Controls
from explorer.page.equation_bar import markup
from explorer.page.field_row import FieldRow
from explorer.page.inspector import Inspector
from explorer.settings.links import state_from
from explorer.settings.ranges import USUAL, range_beyond, range_for_spread


class Sidebar:
    def __init__(self, bench, query):
        self.state, complaints = state_from(query)
        assert complaints == []
        self.bench, self.inspector = bench, Inspector(self.state, bench)
        self.column = Controls(self.state, bench, self.inspector).__panel__()
        self.rest()

    def rest(self):
        self.bench.run_until(lambda: self.inspector.is_done)

    def rows(self):
        return {row.key: row for row in self.column.select(FieldRow)}

    def __getitem__(self, key):
        return self.rows()[key]

    def click(self, key, action):
        assert action in [name for name, *_ in self[key].actions]
        self[key]._handle_msg({"action": action})


def test_declared_names_keep_their_sliders_and_the_horizon_gets_none(bench):
    sidebar = Sidebar(bench, "drift=E-kX*x&parameters=E=-2,kX=3")
    sidebar["drift"].text = "E - kX*x/T"
    assert (sidebar.state.drift, dict(sidebar.state.parameters)) == ("E - kX*x/T", {"E": -2, "kX": 3})
    assert {key for key in sidebar.rows() if "parameter" in key} == {"parameter-E", "parameter-kX"}
    assert sidebar["drift"].actions == []
    assert markup(sidebar.state.equation()).count(">kX<") == 2

    sidebar = Sidebar(bench, "drift=E-x")
    sidebar.click("drift", "declare")
    assert sidebar.state.parameters == (("E", 1),)


@pytest.mark.parametrize(
    ("query", "start", "end"),
    [
        ("sigma=s&parameters=s=1", 0.01, 2),
        ("sigma=1 if x<0 else s&parameters=s=3", 0.1, 10),
        ("sigma=1.5-s&parameters=s=1", 0.01, 1.49),
        ("absorb_above=s&x=0.5&parameters=s=1", 0.51, 2),
    ],
)
def test_a_slider_in_sigma_or_a_wall_starts_without_refused_values(bench, query, start, end):
    sidebar = Sidebar(bench, f"drift=0&{query}")
    slider = sidebar["parameter-s"]
    assert slider.limits[0] > 0
    bench.run_until(lambda: slider.limits[:2] == [start, end])


def test_a_refusal_marks_the_parameter_at_fault(bench):
    sidebar = Sidebar(bench, "drift=-k*x&sigma=s&parameters=k=1,s=-1")
    assert (sidebar["parameter-s"].wrong, sidebar["parameter-k"].wrong) == (True, False)
    sidebar["parameter-s"].text = "2"
    sidebar.rest()
    assert not sidebar["parameter-s"].wrong


@pytest.mark.parametrize(
    "query", ["", "drift=0.05x&sigma=0.2x&x=100", "drift=-530x&T=10", "drift=-1e9x&sigma=1e-4&T=1e-9&x=1e-9"]
)
def test_a_new_wall_is_where_paths_go_and_its_slider_offers_only_its_own_side(bench, query):
    sidebar = Sidebar(bench, query)
    state, bulk = sidebar.state, sidebar.inspector.found.bulk
    for _ in range(2):
        sidebar.click("equation-buttons", "add-wall")
        sidebar.rest()
    assert bulk.outer[0] < state.absorb_below < state.x < state.absorb_above < bulk.outer[1]
    assert (state.method, sidebar.inspector.error) == ("auto", None)
    above, below, start = (sidebar[key].limits for key in ("wall-above", "wall-below", "x"))
    assert below[0] < state.absorb_below <= below[1] < state.x < above[0] <= state.absorb_above < above[1]
    assert state.absorb_below < start[0] < start[1] < state.absorb_above


def test_a_wall_changes_its_kind_and_its_side_and_a_wrong_one_is_marked(bench):
    sidebar = Sidebar(bench, "drift=0&absorb_above=2")
    sidebar.click("wall-above", "reflect")
    assert sidebar.state.equation().walls == {"reflect_above": 2}
    assert sidebar["wall-above"].limits[0] == 0  # a path may start on it
    sidebar.click("wall-above", "move")  # this waits for the law
    sidebar.rest()
    assert list(sidebar.state.equation().walls) == ["reflect_below"]
    sidebar["wall-below"].text = "3"
    sidebar.rest()
    assert sidebar["wall-below"].wrong or sidebar["x"].wrong
    sidebar["wall-below"].text = ""
    assert sidebar.state.equation().walls == {}


@pytest.mark.parametrize("T", [1e-15, 3e-9, 0.01, 50, 1.8e12, 1e15])
def test_the_slider_of_the_horizon_holds_any_value_and_offers_none_beyond_the_limits(bench, T):
    row = Sidebar(bench, f"drift=0&T={T:g}".replace("+", ""))["T"]
    start, end, step = row.limits
    assert 1e-15 <= start <= T <= end <= 1e15
    assert step <= T / 10
    assert (float(row.text), len(row.text) <= 7) == (T, True)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(1e-20, 1e20), st.floats(-1e6, 1e6), st.sampled_from([-1, 1]))
def test_ranges_follow_any_scale(spread, spreads, side):
    x = spread * spreads
    wall = range_beyond(x, side, spread, from_start=False)
    assert wall.start <= x + side * spread <= wall.end
    assert min(side * (wall.start - x), side * (wall.end - x)) > 0
    if (around := range_for_spread(USUAL, x, spread)) != USUAL:
        assert around.start < x - spread < x + spread < around.end
        assert 20 <= (around.end - around.start) / around.step <= 200
        assert math.isclose(
            around.value_at(around.start + around.step), around.start + around.step, abs_tol=spread / 1e4
        )
