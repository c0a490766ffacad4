"""Walls, and ends where σ vanishes: what they do, what is refused, and how far paths go beside them."""

import dataclasses
import pickle
import re

import numpy as np
import pytest
from scipy.stats import ncx2, norm

import core
from core.equations import can_absorb, coefficients, reach, with_horizon, without_unreached_walls
from tests.fitting import fits
from tests.reference import ENDS, WALLS


def kinds(sde):
    return [each and (each.kind, each.place) for each in coefficients(sde).boundaries]


def test_a_wall_is_a_number_or_text_in_the_parameters():
    sde = core.SDE("1 - x", T=6, absorb_below=-1, reflect_above="2a + T", parameters={"a": 1})
    found = coefficients(sde)
    assert kinds(sde) == [("absorbing", -1), ("reflecting", 8)]
    assert (found.domain, found.absorbing, found.ends) == ((-1, 8), found.boundaries[:1], (None, None))
    assert [*map(str, found.boundaries)] == [
        "paths stop at the wall at x = -1",
        "paths are reflected at the wall at x = 8",
    ]
    assert repr(sde).endswith("parameters={'a': 1.0}, absorb_below=-1.0, reflect_above='2a + T')")
    assert len({sde, pickle.loads(pickle.dumps(sde)), dataclasses.replace(sde), eval(repr(sde), vars(core))}) == 1
    assert r"\text{absorbing at } -1,\quad \text{reflecting at } 8" in sde._repr_latex_()
    assert kinds(with_horizon(sde, 1)) == kinds(sde)
    assert "reflect_below=0.0" in repr(core.SDE(-1, reflect_below=-0.0))


@pytest.mark.parametrize(
    ("arguments", "setting", "message"),
    [
        ({"absorb_below": 2, "absorb_above": 1}, "absorb_below", "wrong order"),
        ({"absorb_below": -1, "reflect_above": -2}, "reflect_above", "wrong order"),
        ({"reflect_below": 0, "reflect_above": 0}, "reflect_above", "wrong order"),
        ({"absorb_below": -1, "reflect_below": -2}, "reflect_below", "a side has one wall"),
        ({"reflect_below": 1}, "reflect_below", "x = 0, lies below the wall reflect_below = 1"),
        ({"absorb_above": -1}, "absorb_above", "x = 0, lies above the wall"),
        ({"absorb_above": 0}, "absorb_above", "would stop at once"),
        ({"absorb_above": "0.1 + 0.2", "x": 0.3}, "absorb_above", "would stop at once"),
        ({"reflect_below": 0, "absorb_above": 1e-300}, "absorb_above", "lost in rounding"),
        ({"absorb_above": "x + 1"}, "absorb_above", "cannot depend on x"),
        ({"absorb_above": "1/0"}, "absorb_above", "divides by 0"),
        ({"absorb_above": "1 +"}, "absorb_above", "The wall absorb_above has a syntax error"),
        ({"absorb_above": "a"}, "parameters", "no value for 'a'"),
        *(({"reflect_above": bad}, "reflect_above", "must be") for bad in (np.nan, np.inf, True, [1], 1e200)),
        ({"drift": "log(x)", "x": 1, "absorb_below": 0}, "drift", "undefined at x = 0"),
        ({"drift": "log(x)", "x": 1, "reflect_below": -1}, "drift", "undefined at x = 0"),
    ],
    ids=str,
)
def test_bad_walls_are_refused_with_their_cause(arguments, setting, message):
    with pytest.raises(core.InputError) as refusal:
        core.SDE(**{"drift": 0} | arguments)
    assert message in str(refusal.value)
    assert refusal.value.setting == setting


@pytest.mark.parametrize(
    ("drift", "sigma"),
    [("log(x)", 1), ("x^3", 1), ("tan(x/2)", "sqrt(3 - x)"), (0, "1 if x < 2 else -1"), ("sign(sin(1/x))", "x")],
)
def test_formulas_need_no_meaning_beyond_a_wall(drift, sigma):
    assert reach(core.SDE(drift, 1, 100, sigma=sigma, reflect_below=0.5, absorb_above=2)) == (0.5, 2, 0)


def test_only_thresholds_between_the_walls_count():
    sde = core.SDE("floor(x)", 0, beta={0: 0.5, 1.5: 0.1, 7: 0.2}, reflect_below=0, absorb_above=3)
    assert [at.place for at in coefficients(sde).thresholds] == [1, 1.5, 2]
    assert coefficients(sde).b([0, 3]).tolist() == [0, 2]
    assert coefficients(core.SDE(core.TwoValued(2, -1), absorb_above=1)).two_valued is None


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("x", "b"), [(0, 0), (0.5, 0), (0, -3), (2, -30)])
def test_the_reach_counts_the_push_of_a_reflecting_wall(x, b, sign):
    sde = core.SDE(sign * b, sign * x, 4, **{"reflect_below" if sign > 0 else "reflect_above": 0})
    *edges, bound = reach(sde)
    wall, far = sign * np.array(edges[::sign])

    def ends_beyond(y):
        """Of a reflected Brownian motion with drift. A path that ends beyond y has passed it."""
        return norm.sf((y - x - 4 * b) / 2) + np.exp(2 * b * y + norm.logsf((y + x + 4 * b) / 2))

    assert wall == 0
    assert ends_beyond(far) < bound <= 4e-13
    assert x > 1 or ends_beyond(0.8 * far) > 4e-13


def test_a_headwind_bounds_the_reach_however_long_T_is():
    low, _, bound = reach(core.SDE(1, T=1e15, absorb_above=1))
    assert np.exp(2 * low) < bound
    assert low > -40


@pytest.mark.parametrize("name", WALLS)
def test_the_reference_walls_are_all_within_reach(name):
    sde = WALLS[name].sde
    assert all(reach(sde)[side] == wall.place for side, wall in enumerate(coefficients(sde).boundaries) if wall)
    assert without_unreached_walls(sde) == sde
    assert can_absorb(sde) == bool(WALLS[name].t.size)


@pytest.mark.parametrize(("drift", "T", "wall"), [(0, 1, 9), ("-x", 1000, 7), (core.TwoValued(-20, 3), 10, 2)])
def test_a_wall_that_paths_never_reach_is_dropped(drift, T, wall):
    free = core.SDE(drift, T=T)
    walled = dataclasses.replace(free, absorb_above=wall, reflect_below=-100)
    assert reach(walled).high < wall
    assert without_unreached_walls(walled) == free
    assert can_absorb(walled)
    near = dataclasses.replace(walled, absorb_above=0.3 * wall)
    assert without_unreached_walls(near) == dataclasses.replace(near, reflect_below=None)


def test_a_wall_at_an_end_that_is_never_reached_is_no_boundary():
    sde = core.SDE("0.05x", 100, sigma="0.2x", absorb_below=0)
    assert kinds(sde) == [None, None]
    assert without_unreached_walls(sde).absorb_below is None


@pytest.mark.parametrize(
    ("name", "below", "above"),
    [
        ("rate that touches 0", "reflecting", None),
        ("rate from 0", "entrance", None),
        ("threshold rate that touches 0", "reflecting", None),
        ("price that may vanish, power 0.5", "absorbing", None),
        ("price that may vanish, power 0.75", "absorbing", None),
        ("fixation", "absorbing", "absorbing"),
        ("rare mutation", "reflecting", "reflecting"),
        ("share that only grazes its ends", "entrance", "entrance"),
    ],
)
def test_what_the_reference_ends_do(name, below, above):
    sde = ENDS[name].sde
    assert kinds(sde) == [(below, 0), above and (above, 1)]
    assert reach(sde).low == 0
    assert not above or reach(sde) == (0, 1, 0)
    assert can_absorb(sde) == (below == "absorbing")


@pytest.mark.parametrize(
    ("drift", "sigma", "wall", "words"),
    [
        ("0.1 - x", "sqrt(x)", None, "paths that reach x = 0, where σ vanishes, are reflected"),
        ("0.1 - x", "x**0.5", "absorb", "paths that reach x = 0, where σ vanishes, stay there"),
        ("-0.1 - x", "sqrt(max(x, 0))", None, "stay there"),
        ("0.5 - x", "sqrt(abs(x))", "absorb", "paths from inside never reach x = 0, where σ vanishes"),
        ("0", "x^0.25", None, "stay there"),
        ("0", "x^0.25", "reflect", "are reflected"),
        ("1/x", "1", None, "never reach x = 0, where b has a pole"),
        ("0.2/x", "1", "absorb", "stay there"),
    ],
)
def test_an_end_does_what_the_drift_or_a_wall_says_on_either_side(drift, sigma, wall, words):
    (end, _) = coefficients(core.SDE(drift, 1, sigma=sigma, **{f"{wall}_below": 0} if wall else {})).boundaries
    assert words in str(end)
    drift, sigma = (re.sub(r"(?<![a-z])x", "(3 - x)", text) for text in (drift, sigma))
    mirrored = core.SDE(f"-({drift})", 2, sigma=sigma, **{f"{wall}_above": 3} if wall else {})
    assert kinds(mirrored) == [None, (end.kind, 3)]


def test_an_end_cannot_reflect_without_noise_or_drift():
    with pytest.raises(core.InputError, match="cannot reflect") as refusal:
        core.SDE(0, 1, sigma="sqrt(x)", reflect_below=0)
    assert refusal.value.setting == "reflect_below"


def test_a_wall_hides_an_end_beyond_it_and_an_end_a_wall():
    assert kinds(core.SDE("0.1 - x", 1, sigma="sqrt(x)", absorb_below=0.5)) == [("absorbing", 0.5), None]
    assert kinds(core.SDE("0.1 - x", 1, sigma="sqrt(x)", absorb_below=-1)) == [("reflecting", 0), None]


def test_an_absorbing_end_out_of_reach_gives_no_exit_times():
    sde = core.SDE("0.05x", 100, sigma="0.2 sqrt(x)")
    assert kinds(sde)[0] == ("absorbing", 0)
    assert not can_absorb(sde)


@pytest.mark.parametrize(
    ("drift", "sigma", "x", "expected"),
    [
        ("0.1 - x", "sqrt(x)", 0, [("reflecting", 0), None]),
        ("0.1 - x", "sqrt(abs(x))", 0, [("reflecting", 0), None]),
        ("-0.1 - x", "sqrt(abs(x))", 0, [None, ("reflecting", 0)]),
        ("1", "sqrt(x^2 - 2)", 2**0.5, [("reflecting", 2**0.5), None]),
        ("1", "sqrt(x - 0.3)", 0.1 + 0.2, [("entrance", 0.1 + 0.2), None]),
        ("0.1", "sqrt(x + 4x^2)", 0, [("reflecting", 0), None]),
        ("0.2 - x", "sqrt(x)*sqrt(1 - x)", 1, [("reflecting", 0), ("entrance", 1)]),
    ],
)
def test_paths_may_start_on_an_end_and_go_where_the_drift_points(drift, sigma, x, expected):
    assert kinds(core.SDE(drift, x, sigma=sigma)) == expected


@pytest.mark.parametrize(
    ("drift", "sigma", "cause"),
    [("-x", "sqrt(x)", "does not carry paths off it"), ("-1", "sqrt(x)", "does not carry"), ("1", "x", "power 1")],
)
def test_a_start_that_paths_cannot_leave_is_refused_with_the_cause(drift, sigma, cause):
    with pytest.raises(core.InputError, match=f"not positive at the start, x = 0, and .*{cause}"):
        core.SDE(drift, 0, sigma=sigma)


@pytest.mark.parametrize("x", [0, 1e-200, 1e-30, 1e-12, 0.1])
@pytest.mark.parametrize("T", [1e-9, 5])
def test_the_reach_counts_the_push_of_a_reflecting_end(x, T):
    _, high, bound = reach(core.SDE("0.1(0.1 - x)", x, T, sigma="0.5 sqrt(x)"))
    unit = 0.25 * -np.expm1(-0.1 * T) / 0.4
    last = ncx2(0.16, x * np.exp(-0.1 * T) / unit, scale=unit)
    assert last.sf(high) < bound <= 4e-13
    assert last.sf(x + 0.75 * (high - x)) > 4e-13


@pytest.mark.parametrize(("x", "wall"), [(0, {}), (1, {}), (1, {"reflect_below": 0})], ids=str)
def test_a_pole_of_the_drift_gives_a_bessel_process(x, wall):
    dimension = 1.4 if wall else 3
    sde = core.SDE(f"{(dimension - 1) / 2}/x", x, **wall)
    squares = ncx2(dimension, x**2)
    y = np.array([0.01, 0.5, 2])
    np.testing.assert_allclose(core.law(sde).cdf(y), squares.cdf(y**2), atol=1e-6)
    assert fits(core.sample(sde, 50_000, rng=1).values ** 2, squares)
