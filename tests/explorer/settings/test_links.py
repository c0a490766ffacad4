import re
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer.settings.links import query_of, state_from
from explorer.settings.presets import PRESETS
from explorer.settings.state import State, opening_state
from explorer.views.tabs import VIEWS

# Links that people may have stored. They must open like this in every release.
STORED = {
    "theta0=1.5&theta1=-0.25&x=0.1&T=2&beta=-0.3&delta=0.7&n=5000&compare=both&steps=20&seed=9&method=rejection"
    "&slices=3&shift=-1&tab=euler&plot=cdf&log=1&speed=9&printed=1&at_zero=left&most_steps=100": {
        "drift": "two-valued",
        "theta0": 1.5,
        "theta1": -0.25,
        "x": 0.1,
        "T": 2,
        "beta": -0.3,
        "delta": 0.7,
        "n": 5000,
        "compare": "both",
        "steps": 20,
        "seed": 9,
        "method": "rejection",
        "slices": 3,
        "shift": -1,
        "tab": "euler",
        "plot": "cdf",
        "log": True,
        "speed": 9,
        "printed": True,
        "at_zero": "left",
        "most_steps": 100,
    },
    "right=-x%20-%201&left=-x%20%2B%201&x=1&T=2&beta=0&delta=0.5&n=1000000&compare=law&steps=100&seed=1"
    "&method=rejection&slices=auto&shift=auto&tab=histogram": {
        "drift": "formula",
        "right": "-x - 1",
        "left": "-x + 1",
        "x": 1,
        "slices": None,
        "shift": None,
        "plot": "density",
        "log": False,
        "speed": 3,
        "printed": False,
        "at_zero": "midpoint",
        "most_steps": 1000,
    },
}


@pytest.mark.parametrize("query", STORED)
def test_stored_links_open_whole(query):
    state, complaints = state_from(query)
    assert not complaints
    opened = state.param.values() | {"drift": state.equation().form}
    assert {name: opened[name] for name in STORED[query]} == STORED[query]
    assert query_of(state) == query


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.title)
def test_every_preset_survives_a_link_and_can_be_run(preset):
    state = State(**preset.settings(), seed=2**100)
    reopened, complaints = state_from(query_of(state))
    assert (reopened.problem().settings(), complaints) == (state.problem().settings(), [])
    assert state.problem().job().n == preset.n


def test_a_link_can_name_every_tab():
    assert State.param.tab.objects == list(VIEWS)


def test_each_bad_key_is_named_and_the_good_ones_apply():
    state, complaints = state_from("T=²&theta0=3&n=inf&colour=red&x=%ff&tab=no&left=9^9^9&seed=4&seed=5&steps=1e9")
    assert (state.theta0, state.seed, state.T, state.n, state.left) == (3, 4, 1, 10**6, None)
    named = [re.match(r"“?(\w+)", complaint)[1] for complaint in complaints]
    assert sorted(named) == sorted(["T", "n", "colour", "x", "tab", "left", "seed", "steps"])


@pytest.mark.parametrize(
    ("query", "value_at_2"),
    [
        ("right=-x+1", -1),
        ("right=x%20+%201", 3),
        ("right=1e+1", 10),
        ("right=abs(x)+2", 4),
        *((urlencode({"right": text}), value) for text, value in [("-x + 1", -1), ("-x - 1", -3), ("3 abs(x)", 6)]),
    ],
)
def test_a_plus_sign_means_what_its_writer_meant(query, value_at_2):
    state, complaints = state_from(query)
    assert (state.problem().sde().drift([2.0, -1.0]).tolist(), complaints) == ([value_at_2, -1], [])


def test_a_link_with_its_own_equation_does_not_inherit_the_papers_settings():
    assert state_from("theta0=5&T=10")[0].slices is None
    assert state_from("n=100")[0].slices == 1
    assert state_from("method=auto")[0].problem().settings().keys().isdisjoint({"delta", "slices", "shift"})


def test_leaving_a_paper_preset_releases_its_settings_but_not_the_visitors():
    state = opening_state()
    state.change(delta=0.7, n=100)
    assert (state.slices, state.shift) == (1, 0)
    state.change(slices=4)
    state.change(T=2.0)
    assert (state.slices, state.shift) == (4, None)
    state = opening_state()
    state.change(theta1=0.0)
    assert (state.slices, state.shift, state.delta) == (None, None, 0.5)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from(list(State.param)), st.text("0123456789.,e-+%&=x(auto", max_size=6)), max_size=5)
)
def test_any_query_gives_a_state_whose_own_link_is_sound(pairs):
    state, _ = state_from("&".join(f"{key}={text}" for key, text in pairs))
    reopened, complaints = state_from(query_of(state))
    assert (query_of(reopened), complaints) == (query_of(state), [])
