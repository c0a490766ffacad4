"""A typed f(x) on arrays."""

import pickle
import random

import numpy as np
import pytest

import core
from core.formula import TypedFunction
from tests.random_formulas import PARAMETERS, random_sample

NAN = np.nan


@pytest.mark.parametrize(
    ("text", "values", "breakpoints"),
    [
        ("max(x - k, 0)", [0, 0, 0, 0.5], [1.5]),
        ("x >= 1", [0, 0, 1, 1], [1]),
        ("x > 1", [0, 0, 0, 1], [1]),
        ("x == 0", [0, 1, 0, 0], [0]),
        ("floor(x/2)", [-1, 0, 0, 1], [-2, 0, 2]),
        ("sqrt(x)", [NAN, 0, 1, 2**0.5], [0]),
        ("(x > 0)*log(x)", [0, 0, 0, np.log(2)], [0]),
        ("1/(x^2 - 1)", [NAN, -1, NAN, 1 / 3], [-1, 1]),
        ("log(1 + exp(1000x))", [0, np.log(2), 1000, 2000], []),
        ("3", [3, 3, 3, 3], []),
    ],
)
def test_values_are_literal_at_a_jump_and_nan_where_undefined(text, values, breakpoints):
    f = TypedFunction(text, PARAMETERS)
    np.testing.assert_allclose(f([-1, 0, 1, 2]), values, rtol=1e-15)
    assert f.breakpoints(-3, 3) == breakpoints


def test_random_formulas_have_the_values_that_numpy_gives():
    rng, x, compared = random.Random(6), np.linspace(-3, 3, 40) + 1.2345e-5, 0
    for _ in range(300):
        text, value = random_sample(rng, rng.randint(1, 3))
        with np.errstate(all="ignore"):
            expected, nudged = value(x), value(x + np.linspace(-1e-9, 1e-9, 40)[:, None])
        try:
            found = TypedFunction(text, PARAMETERS)(x)
        except core.InputError:  # such as log(0)
            continue
        # NumPy hides an undefined value in a comparison, and decides some ties by rounding.
        sure = np.isfinite(expected + found) & np.isclose(expected, nudged, 1e-4).all(axis=0)
        np.testing.assert_allclose(found[sure], expected[sure], rtol=1e-9, atol=1e-12, err_msg=text)
        compared += sure.sum()
    assert compared > 9000


def test_a_time_may_be_called_t_and_be_infinite():
    f = pickle.loads(pickle.dumps(TypedFunction("exp(-r t)", {"r": 2}, variable="t")))
    assert f([0, np.inf]).tolist() == [1, 0]
    assert len({f, TypedFunction("exp(-r x)", {"r": 2}), TypedFunction("exp(-r x)", {"r": 3})}) == 2


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: TypedFunction("max(x - K, 0)"), "no value for 'K'"),
        (lambda: TypedFunction("x +"), "syntax error"),
        (lambda: TypedFunction("1/0"), "divides by 0"),
        (lambda: TypedFunction("floor(x)")(np.arange(1e5)), "more than 1000 jumps"),
        (lambda: TypedFunction("floor(x)").breakpoints(0, 1e5), "more than 1000 jumps"),
    ],
)
def test_refusals(use, message):
    with pytest.raises(core.InputError, match=message) as refusal:
        use()
    assert refusal.value.setting == "f"
