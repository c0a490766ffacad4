"""Walls, and ends where σ vanishes: what they do, what is refused, and how far paths go beside them."""

import dataclasses
import pickle

import numpy as np
import pytest
from scipy.stats import norm

import core
from core.equations import can_absorb, coefficients, reach, with_horizon, without_unreached_walls
from tests.reference import WALLS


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
