"""Links, presets and slider ranges for equations beyond the paper's."""

import random
from urllib.parse import quote, urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core
from core.equations import coefficients
from explorer.page.equation_bar import markup
from explorer.settings.links import query_for, query_of, state_from
from explorer.settings.listed import parameters_text, parse_parameters, parse_skews, skews_text
from explorer.settings.pins import Pin
from explorer.settings.presets import preset_with_equation
from explorer.settings.problem import Equation
from explorer.settings.ranges import range_around
from explorer.settings.state import opening_state
from tests.random_formulas import random_text

REST = "n=1000000&compare=law&steps=100&seed=1"
# Links that people may have stored. They must open like this in every release.
STORED = {
    "drift=-k%2Ax%20-%20mu%2Asign%28x%20-%20a%29&sigma=0.5%20if%20x%20%3C%201%20else%202"
    f"&parameters=k%3D1%2Cmu%3D0.5%2Ca%3D-2&x=0.25&T=2&beta=0&{REST}&method=local&tab=histogram": (
        core.SDE("-k*x - mu*sign(x - a)", 0.25, 2, 0, "0.5 if x < 1 else 2", {"k": 1, "mu": 0.5, "a": -2}),
        ("local", None, None, None),
    ),
    f"drift=0&x=0&T=1&beta=-0.5%3A0.4%2C0.7%3A-0.3&paper_delta=0.8&{REST}&method=auto&paper_slices=2&tab=algorithm": (
        core.SDE("0", beta={-0.5: 0.4, 0.7: -0.3}),
        ("auto", None, None, None),
    ),
    f"drift=0.05x&sigma=0.2x&x=100&T=1&beta=90%3A0.3&delta=0.7&{REST}&method=rejection&slices=4&shift=auto"
    "&tab=histogram&pin=theta0%3D1%26theta1%3D-1%26x%3D0%26T%3D1%26beta%3D0": (
        core.SDE("0.05x", 100, 1, {90: 0.3}, "0.2x"),
        ("rejection", 0.7, 4, None),
    ),
    f"drift=-x%2FT%20%2B%20Phi&parameters=T%3D3%2CPhi%3D0.5&x=0&T=2&beta=0&{REST}&method=auto&tab=histogram": (
        core.SDE("-x/T + Phi", T=2, parameters={"T": 3, "Phi": 0.5}),
        ("auto", None, None, None),
    ),
    f"drift=1%20-%20x&parameters=a%3D1.5&x=0&T=6&beta=0&absorb_below=-1&absorb_above=2a&{REST}&method=auto"
    "&tab=histogram&quantity=exit&log_x=1&above=0.5&quantile=0.9&f=exp%28-t%29&lesson=2&present=1"
    "&pin=drift%3D1%26x%3D0%26T%3D6%26beta%3D0%26absorb_above%3D1%26reflect_below%3D-1": (
        core.SDE("1 - x", T=6, parameters={"a": 1.5}, absorb_below=-1, absorb_above="2a"),
        ("auto", None, None, None),
    ),
    f"theta0=2&theta1=-1&x=0&T=1&beta=0&reflect_below=0&reflect_above=3&{REST}&method=auto&tab=paths": (
        core.SDE(core.TwoValued(2, -1), reflect_below=0, reflect_above=3),
        ("auto", None, None, None),
    ),
    f"drift=1.67e-16%281e5%20-%20x%29&sigma=5e-05&x=100000&T=1800000000000&beta=0&{REST}&method=auto&tab=histogram": (
        core.SDE("1.67e-16(1e5 - x)", 1e5, 1.8e12, sigma="5e-05"),
        ("auto", None, None, None),
    ),
}


@pytest.mark.parametrize("query", STORED)
def test_stored_links_open_whole(query):
    state, complaints = state_from(query)
    problem = state.problem()
    assert (problem.sde(), tuple(problem.sampler_arguments().values()), complaints) == (*STORED[query], [])
    assert query_of(state) == query
    assert state_from(query_for(problem.sde()))[0].problem().sde() == problem.sde()


@pytest.mark.parametrize(
    ("query", "method"),
    [
        ("", "rejection"),
        ("theta0=1&beta=0.5", "rejection"),
        ("right=-x&left=1", "rejection"),
        ("theta0=1&method=direct", "direct"),
        ("drift=-x", "auto"),
        ("drift=-x&method=local&delta=0.6", "local"),
        ("theta0=1&method=local", "local"),
        ("theta0=1&sigma=2", "auto"),
        ("beta=1:0.5", "auto"),
        ("drift=-x&delta=0.6", "rejection"),
        ("absorb_above=1", "auto"),
        ("right=-x&left=1&reflect_below=-1", "auto"),
    ],
)
def test_a_links_method(query, method):
    assert state_from(query)[0].method == method


def test_the_method_follows_the_kind_of_equation_but_not_its_numbers():
    state = opening_state()
    for changes, method in (
        ({"drift": "-x"}, "auto"),
        ({"method": "rejection"}, "rejection"),
        ({"drift": "-2x", "x": 1.0}, "rejection"),
        ({"method": "local"}, "local"),
        ({"drift": None}, "rejection"),
        ({"beta": ((1.0, 0.5),)}, "auto"),
        ({"method": "rejection"}, "rejection"),
        ({"absorb_above": 3.0}, "auto"),
    ):
        state.change(**changes)
        assert state.method == method


def test_bad_formulas_and_unused_names_are_reported_and_a_missing_value_is_left_to_the_page():
    state, complaints = state_from("drift=-k*x&sigma=2*(&parameters=q=1&x=2")
    assert (state.drift, state.sigma, state.parameters, state.x) == ("-k*x", "1", (), 2)
    assert [complaint.split(":")[0] for complaint in complaints] == ["sigma", "parameters"]


@pytest.mark.parametrize("name", ["E", "kX", "Phi", "T"])
def test_a_declared_name_wins_over_a_constant_a_product_a_function_and_the_horizon(name):
    for query in (f"drift={name}*x&parameters={name}=-2", f"parameters={name}=-2&drift={name}*x"):
        state, complaints = state_from(query)
        assert (state.equation().names(), complaints) == ((name,), [])
        assert coefficients(state.equation().sde()).b(3.0) == -6
        assert Equation.of(state.equation().sde()) == state.equation()


@pytest.mark.parametrize("drift", ["0.4x if x<a else 0.2x", "2 x - a", "x > a ? k x : 0", "a x + 1 if 0 < x else 1"])
def test_a_link_that_a_program_encoded_keeps_its_spaces(drift):
    state, complaints = state_from(urlencode({"drift": drift, "parameters": "a = 1"}))
    assert (state.drift, state.parameters, complaints) == (drift, (("a", 1),), [])


def test_t_is_the_horizon_and_needs_no_value():
    state, complaints = state_from("drift=-x/T&T=4&absorb_above=T")
    assert (state.equation().names(), complaints) == ((), [])
    assert coefficients(state.equation().sde()).b(2.0) == -0.5


@pytest.mark.parametrize("T", [1e-15, 1e15])
def test_the_horizon_may_be_in_any_units(T):
    state, complaints = state_from(f"drift=0&T={T:g}")
    assert (state.equation().sde().T, complaints) == (T, [])
    assert state_from(query_of(state))[0].T == T


def test_bad_walls_and_questions_are_reported():
    state, complaints = state_from("absorb_below=x&reflect_above=2*(&absorb_above=1/2&quantile=1&above=a&lesson=99")
    assert state.equation().walls == {"absorb_above": 0.5}
    named = [complaint.split(":")[0] for complaint in complaints]
    assert named == ["absorb_below", "reflect_above", "quantile", "above", "lesson"]


def test_a_pin_tells_walls_apart():
    walled, free = Pin(absorb_above="a", reflect_below=-1.0), Pin()
    assert walled.label_beside(free) == "absorbing upper wall at a, reflecting lower wall at −1"
    assert free.label_beside(Equation(absorb_above=2.0)) == "no absorbing upper wall"


@pytest.mark.parametrize(
    ("query", "title"),
    [
        ("theta0=2&theta1=-1&x=0", "Figure 3: θ₀ = 2, θ₁ = −1"),
        ("drift=x-x**3&sigma=s&parameters=s=0.70&T=2&method=local", "Double well"),
        ("drift=0.05*x&sigma=s x if x<a else 0.2*x&parameters=a=90,s=0.35&x=100", "Threshold prices"),
        ("drift=x-x**3&sigma=s&parameters=s=0.8&T=2", None),
        ("drift=x-x**3&sigma=s&parameters=s=0.7&T=2&absorb_above=1", None),
    ],
)
def test_a_presets_equation_is_known_however_it_is_spelt(query, title):
    assert getattr(preset_with_equation(state_from(query)[0].equation()), "title", None) == title


def test_sides_too_long_for_one_line_are_reported():
    side = "*".join(["1.000001"] * 150)
    state, complaints = state_from(f"right={side}&left=-{side}&x=2")
    assert (state.equation().form, state.x) == ("two-valued", 2)
    assert [complaint.split(":")[0] for complaint in complaints] == ["right and left"]


def test_whatever_a_link_lets_in_can_be_typeset_and_linked_again():
    rng, accepted = random.Random(0), 0
    for _ in range(400):
        key = rng.choice(["drift", "sigma", "right", "left"])
        state, complaints = state_from(f"{key}={quote(random_text(rng), safe='')}&tab=histogram")
        accepted += not complaints
        assert "<math>" in markup(state.equation())
        assert state_from(query_of(state))[0].equation() == state.equation()
    assert accepted > 40


def test_lists_as_people_type_them():
    assert parse_parameters("k=0,5, mu = 2; a: −1") == (("k", 0.5), ("mu", 2), ("a", -1))
    assert parse_parameters("{'k': 1, 'mu': 0.5}") == (("k", 1), ("mu", 0.5))
    assert parse_skews("1: 0.5, −2: -0.3") == parse_skews("1:0,5; -2:-0,3") == ((-2, -0.3), (1, 0.5))
    assert parse_skews("0: 0.5") == parse_skews("0,5") == 0.5
    for parse, text in ((parse_parameters, "k"), (parse_parameters, "k=1,k=2"), (parse_skews, "1: 1")):
        with pytest.raises(core.InputError):
            parse(text)


NUMBERS = st.floats(-1e9, 1e9).map(lambda number: number + 0.0)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.dictionaries(st.sampled_from(["k", "mu", "e1", "θ"]), NUMBERS),
    st.dictionaries(NUMBERS.filter(bool), st.floats(-0.99, 0.99), min_size=1, max_size=4),
)
def test_lists_read_back(parameters, skews):
    assert dict(parse_parameters(parameters_text(tuple(parameters.items())))) == parameters
    assert dict(parse_skews(skews_text(tuple(skews.items())))) == skews


@pytest.mark.parametrize(
    ("value", "expected"),
    [(100, (1, 200, 1)), (0.03, (0.001, 0.1, 0.001)), (-0.4, (-1, -0.01, 0.01)), (1, (-5, 5, 0.1)), (0, (-5, 5, 0.1))],
)
def test_slider_ranges(value, expected):
    assert range_around(value) == expected


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(1e-12, 1e12), st.sampled_from([-1, 1]))
def test_a_slider_holds_its_value_and_moves_it_by_a_tenth_at_most(size, sign):
    slider = range_around(sign * size)
    assert slider.start <= sign * size <= slider.end
    assert slider.step <= 0.1001 * size
    assert len(f"{slider.value_at(slider.start + 37 * slider.step):.15g}".strip("-0.").split("e")[0]) <= 4
