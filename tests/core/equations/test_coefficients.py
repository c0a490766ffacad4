"""An equation's arguments, thresholds, pieces and two-valued form."""

import dataclasses
import math
import pickle
import random
import re
from itertools import pairwise

import numpy as np
import pytest

import core
from core.equations import TwoValuedForm, coefficients, reach, unknown_names, with_horizon
from core.formula import POINTS
from tests.fitting import fits
from tests.reference import ENDS, GENERAL, WALLS, moved


def places(*arguments, **keywords):
    return [threshold.place for threshold in coefficients(core.SDE(*arguments, **keywords)).thresholds]


def test_an_equation_is_a_value_that_no_caller_can_change():
    given, skews = {"k": 1}, {0.7: -0.3, -0.5: 0.4}
    sde = core.SDE("-k x", 1, 2, skews, "0.5", given)
    given["k"], skews[0.7] = 2, 0.9
    assert (sde.parameters, list(sde.beta.items())) == ({"k": 1}, [(-0.5, 0.4), (0.7, -0.3)])
    assert len({sde, pickle.loads(pickle.dumps(sde)), dataclasses.replace(sde), eval(repr(sde), vars(core))}) == 1
    assert coefficients(dataclasses.replace(sde, parameters=given)).b(1) == -2
    assert coefficients(dataclasses.replace(sde, T=1)) is coefficients(sde)
    with pytest.raises(TypeError):
        sde.parameters["k"] = 3


def test_minus_zero_enters_as_zero():
    sde = core.SDE(core.TwoValued(-0.0, 1), -0.0, beta={-0.0: 0.5}, parameters={"k": -0.0}, reflect_below="-k")
    numbers = sde.drift.theta0, sde.x, *sde.beta, sde.parameters["k"], coefficients(sde).domain[0]
    assert not np.signbit(numbers).any()
    for x in (-0.0, 0.0):
        sde = core.SDE("sign(x)", x=x, beta=0.5)
        assert fits(core.sample(sde, 5000, rng=1, method="local").values, core.law(sde))


def test_a_declared_name_wins_over_a_constant_or_a_product():
    assert coefficients(core.SDE("E + kX", 1, parameters={"E": -2, "kX": 10})).b(3) == 8
    assert coefficients(core.SDE("E + kX", 1, parameters={"k": 10})).b(3) == math.e + 30
    assert reach(core.SDE(0, absorb_below="E", parameters={"E": -2})).low == -2


def test_T_is_the_horizon_unless_it_has_a_value_of_its_own():
    sde = core.SDE("-x/T", T=4)
    assert (coefficients(sde).b(1), sde.parameters) == (-0.25, {})
    assert coefficients(dataclasses.replace(sde, T=2)).b(1) == -0.5
    assert coefficients(dataclasses.replace(sde, parameters={"T": 10})).b(1) == -0.1
    shorter = with_horizon(sde, 2)
    assert (shorter.T, coefficients(shorter).b(1)) == (2, -0.25)
    assert with_horizon(core.SDE("-x"), 2) == core.SDE("-x", T=2)
    assert (unknown_names("k x/T"), unknown_names("k x/T", declared=["T"])) == (("k",), ("k", "T"))


@pytest.mark.parametrize(
    ("arguments", "values", "at_fault"),
    [
        ({"drift": "-k x", "sigma": "s"}, {"k": 1, "s": -1}, ("s",)),
        ({"drift": "-k x", "sigma": "s"}, {"k": 1, "s": 0}, ("s",)),
        ({"sigma": "s sqrt(x - a)", "x": 1}, {"s": 1, "a": 2}, ("a",)),
        ({"drift": "-x/tau + m"}, {"tau": 0, "m": 1}, ("tau",)),
        ({"drift": "-k x", "T": 5}, {"k": -50}, ("k",)),
        ({"drift": "k", "absorb_above": "a"}, {"k": 1, "a": -1}, ("a",)),
        ({"sigma": "s x"}, {"s": 1}, ()),
        ({"drift": "k + (x"}, {"k": 1}, ()),
    ],
    ids=str,
)
def test_a_refusal_names_the_parameter_at_fault(arguments, values, at_fault):
    with pytest.raises(core.InputError) as refusal:
        reach(core.SDE(**{"drift": 0} | arguments, parameters=values))
    error = pickle.loads(pickle.dumps(refusal.value))
    assert error.parameters == at_fault
    assert str(error).count("at fault") == bool(at_fault)
    assert all(f"{name} = {values[name]}" in str(error) for name in at_fault)


def test_an_equation_prints_readably():
    sde = core.SDE("-mu x", sigma="0.4x", x=1, beta={2: -0.3}, parameters={"mu": 0.5})
    assert repr(sde) == "SDE('-mu x', sigma='0.4x', x=1.0, T=1.0, beta={2.0: -0.3}, parameters={'mu': 0.5})"
    for part in (r"\sigma(X)\,dW - 0.3\,dL^{2}", r"\sigma(x) = 0.4 x", r"{\mu} = 0.5"):
        assert part in sde._repr_latex_()
    assert r"X_0 = 0.3,\quad" in core.SDE(0, x=0.1 + 0.2)._repr_latex_()


@pytest.mark.parametrize(
    ("arguments", "setting", "message"),
    [
        ({"drift": None}, "drift", "must be text"),
        ({"drift": abs}, "drift", "must be text"),
        ({"drift": math.nan}, "drift", "finite"),
        ({"drift": 1e9}, "drift", "lost in the rounding"),
        ({"drift": "1e9 (x > 1)"}, "drift", "lost in the rounding"),
        ({"drift": "-exp(x)", "x": 1000}, "drift", "lost in the rounding"),
        ({"drift": "-k x - mu", "parameters": {"k": 1}}, "parameters", "no value for 'mu'"),
        ({"sigma": "1 if x < 1e9 else s"}, "parameters", "sigma has no value for 's'"),
        ({"parameters": [1]}, "parameters", "map names to numbers"),
        ({"parameters": {"k": "1"}}, "parameters", "parameter k must be a number"),
        ({"parameters": {"k": math.inf}}, "parameters", "parameter k must be a finite"),
        *(({"parameters": {name: 1}}, "parameters", repr(name)) for name in ("x", "t", "sin", " k", "", 1)),
        ({"beta": {1: 1}}, "beta", "beta at x = 1 must be strictly between"),
        ({"beta": {"a": 0.5}}, "beta", "place"),
        ({"beta": {0.3: 0.1, 0.1 + 0.2: 0.1}}, "beta", "two skews"),
        ({"beta": dict.fromkeys(range(51), 0.1)}, "beta", "limit is 50"),
        ({"sigma": True}, "sigma", "must be text"),
        ({"sigma": "2 +"}, "sigma", "syntax error"),
        *(({"sigma": bad}, "sigma", "not positive") for bad in (0, -1, "0.4x", "sqrt(x)", "x^2", "x > 0", "x - 1")),
        ({"sigma": "exp(x)", "x": 1000}, "sigma", "between"),
        ({"drift": "p*(1-p)"}, "parameters", "The state is called x: if p is the state"),
        *(({"T": bad}, "T", "between 1e-15 and 1e+15") for bad in (9e-16, 2e15)),
        ({"sigma": 1e-9, "x": 1}, "x", "lost in the rounding"),
    ],
    ids=str,
)
def test_bad_arguments_are_refused_by_name(arguments, setting, message):
    with pytest.raises(core.InputError) as refusal:
        core.SDE(**{"drift": 0} | arguments)
    assert message in str(refusal.value)
    assert refusal.value.setting == setting


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sign(x - 1.4)", [1.4]),
        ("3x > 0.9", [0.3]),
        ("(x - 1.4)/0.1 > 1", [1.5]),
        ("|x - 0.3| < 0.1", [0.2, 0.4]),
        ("|x - 100| < 99.9", [0.1, 199.9]),
        ("x > 0.30000000000000004", [0.30000000000000004]),
        ("x^2 < 0.09", [-0.3, 0.3]),
        ("1/(1 + x^2) > 0.5", [-1, 1]),
        ("x^3 - 3x^2 + 3x > 1", [1]),
        ("x > 5e14", [5e14]),
        ("x > 1e-20", [1e-20]),
        ("(x > 0.1 + 0.2) + (x > 0.3)", [0.1 + 0.2]),
        ("x^2 - 2x + 1 > 0", []),
        ("x == 1", []),
        ("1 if x < 2 else 1", []),
        ("x/10 if x < 3 else 0.3", []),
        ("2 - x^2 if x^2 > 2 else 0", []),
        ("-|x - 1| + max(x, 2)", []),
        ("abs(sin(x))", []),
    ],
)
def test_thresholds_land_on_the_numbers_typed_and_need_a_jump(text, expected):
    assert places(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 < 2", [-(2**0.5), 2**0.5]),
        ("(x > sqrt(2)) + (x^2 > 2)", [-(2**0.5), 2**0.5]),
        pytest.param(
            "+".join(f"(exp(x) > {level})" for level in range(51, 1, -1)), np.log(range(2, 52)), id="fifty conditions"
        ),
        ("sin(x) > 0", np.pi * np.arange(-50, 51)),
        ("exp(-(1e7(x - 1))^2) > 1/e", [1 - 1e-7, 1 + 1e-7]),
        ("x + sin(x)/2 > 1e6 + sin(1e6)/2", [1e6]),
    ],
)
def test_jumps_of_curved_conditions_are_found(text, expected):
    np.testing.assert_allclose(places(text), expected, rtol=5e-16)


def test_fifty_jumps_on_a_side_are_taken_and_more_only_if_out_of_reach():
    nested = "".join(f"np.where(x < {step / 10}, {step % 3}, " for step in range(1, 51)) + "9" + ")" * 50
    assert places(nested) == [step / 10 for step in range(1, 51)]
    assert coefficients(core.SDE("-floor(x)")).domain == (-51, 51)
    with pytest.raises(core.InputError, match="more than 50 jumps"):
        core.SDE("sign(sin(100x))")


def test_a_kink_of_sigma_is_a_jump_of_c():
    (at,) = coefficients(core.SDE(1, sigma="2 + |x - 1|")).thresholds
    assert (at.place, at.c_left, at.c_right, at.unit_skew) == (1, 1, 0, 0)
    assert places(0, sigma="1 + sqrt((x - 1)^2)") == [1]
    assert places(0, sigma="1 + |x^2 - 4|/(9 + x^2)") == [-2, 2]
    assert places(0, sigma="1 + max(x, 0)^2/(1 + x^2)") == []


def test_skews_join_the_jumps_of_sigma():
    first, second = coefficients(GENERAL["two skews"][0]).thresholds
    assert dataclasses.astuple(first) == (-0.5, 1.5, -2, 1, 0.5, 0.4, 1.5, -4)
    assert first.unit_skew == pytest.approx((1.4 - 0.3) / (1.4 + 0.3))
    assert second.c_right == pytest.approx(-0.7 / (1.5 + math.sin(0.7) / 2) - math.cos(0.7) / 4)
    assert places("-x", beta={2: 0.5, 3: 0}) == [2]
    assert places("x > 0.1 + 0.2", beta={0.3: 0.5}) == [0.3]


def test_coefficients_take_the_midpoint_at_a_jump_and_no_value_beyond_the_domain():
    found = coefficients(GENERAL["threshold square root"][0])
    assert found.domain == (0, math.inf)
    np.testing.assert_allclose(found.sigma([[-1, 0], [1, 4]]), [[np.nan, 0], [0.65, 1.6]])
    np.testing.assert_allclose(found.b([-1, 0, 1, np.nan]), [np.nan, 1, -0.25, np.nan])
    assert coefficients(core.SDE("-floor(x)")).b([0.5, 3, 50.5]).tolist() == [0, -2.5, -50]


@pytest.mark.parametrize("name", GENERAL)
def test_pieces_tile_the_reach_and_hold_c_and_its_slope(name):
    sde = GENERAL[name][0]
    found, (low, high, _) = coefficients(sde), reach(sde)
    pieces = found.pieces(low, high)
    assert (pieces[0].low, pieces[-1].high) == (low, high)
    assert all(left.high == right.low for left, right in pairwise(pieces))
    for piece in pieces:
        x, step = np.linspace(piece.low, piece.high, 7)[1:-1], 1e-6
        c = found.b(x) / found.sigma(x) - (found.sigma(x + step) - found.sigma(x - step)) / (4 * step)
        np.testing.assert_allclose(piece.c(x), c, atol=1e-8)
        slope = (piece.c(x + step) - piece.c(x - step)) / (2 * step)
        np.testing.assert_allclose(piece.c_and_slope.run(POINTS, x)[1], slope, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "form"),
    [
        ({"drift": core.TwoValued(2, -1), "beta": 0.3}, TwoValuedForm(0, 2, -1, beta=0.3)),
        ({"drift": core.Formula("2", "sign(x)")}, TwoValuedForm(0, 2, -1)),
        ({"drift": "(x - 1)/|x - 1| + (x > 5) - (x ≥ 5)", "sigma": 3}, TwoValuedForm(1, 1, -1, 3, 3)),
        ({"drift": "|x| - max(x, -x) + 1", "sigma": "2 - (x < 4)"}, TwoValuedForm(4, 1, 1, 2, 1)),
        ({"drift": 3, "beta": {2: 0.5}}, TwoValuedForm(2, 3, 3, beta=0.5)),
        ({"drift": 3, "x": 7}, TwoValuedForm(0, 3, 3)),
        ({"drift": "x > 1", "beta": 0.5}, None),
        ({"drift": "x > 1", "sigma": "1 + (x > 2)"}, None),
        ({"drift": "max(x, 0)"}, None),
        ({"drift": 0, "sigma": "x < 100"}, None),
    ],
    ids=str,
)
def test_the_two_valued_form_is_seen_however_it_is_typed(arguments, form):
    assert coefficients(core.SDE(**arguments)).two_valued == form


def test_the_two_valued_form_has_unit_noise():
    form = coefficients(GENERAL["two volatilities"][0]).two_valued
    assert (form.theta0, form.theta1, form.unit_skew) == (-0.5, 2, -0.6)
    assert form.to_unit([0, 1, 5]).tolist() == [-2, 0, 2]
    assert form.from_unit([-2, 0, 2]).tolist() == [0, 1, 5]


@pytest.mark.parametrize("name", GENERAL)
def test_shifting_scaling_and_mirroring_do_the_same_to_thresholds_and_reach(name):
    sde, rng = GENERAL[name][0], random.Random(name)
    for sign in (1, -1, 1, -1):
        scale = sign * 10 ** rng.uniform(-6, 6)
        shift = scale * rng.uniform(-100, 100)
        image = moved(sde, scale, shift)
        for before, after in zip(coefficients(sde).thresholds, coefficients(image).thresholds[::sign], strict=True):
            assert (after.place - shift) / scale == pytest.approx(before.place, abs=1e-11)
            assert sign * after.unit_skew == pytest.approx(before.unit_skew, abs=1e-10)
            assert sign * (after.c_right if sign > 0 else after.c_left) == pytest.approx(before.c_right, abs=1e-9)
        ends = (np.array(reach(image)[:2]) - shift) / scale
        np.testing.assert_allclose(ends[::sign], reach(sde)[:2], rtol=0.04)


@pytest.mark.parametrize(
    "sde",
    [GENERAL["double well"][0], GENERAL["threshold prices"][0], WALLS["queue"].sde, ENDS["rate from 0"].sde],
    ids=lambda sde: sde.drift,
)
@pytest.mark.parametrize(("space", "time"), [(1e-20, 1e-14), (1e-20, 1e14), (1e20, 1e-14), (1e20, 1e14)])
def test_units_change_neither_the_verdict_nor_the_reach(sde, space, time):
    drift, sigma = (re.sub(r"(?<![a-z])x", f"(x/{space})", text) for text in (sde.drift, sde.sigma))
    drift, sigma = f"{space / time}*({drift})", f"{space / time**0.5}*({sigma})"
    image = dataclasses.replace(sde, drift=drift, sigma=sigma, x=space * sde.x, T=time * sde.T)
    np.testing.assert_allclose(np.array(reach(image)[:2]) / space, reach(sde)[:2], rtol=0.02)
