"""E f(X) for functions with kinks and jumps, on both kinds of law."""

import math

import numpy as np
import pytest
from scipy import stats

import core
from core.formula import TypedFunction
from core.laws import UnresolvedWarning
from tests.core.laws.numerical import numerical_law

NORMAL = stats.norm()


@pytest.fixture(scope="module", params=[core.law, numerical_law])
def law(request):
    return request.param(core.SDE("0k", parameters={"k": 0.3}))


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("max(x - k, 0)", NORMAL.pdf(0.3) - 0.3 * NORMAL.sf(0.3)),
        ("1 if 0.5 < x < 0.5001 else 0", NORMAL.cdf(0.5001) - NORMAL.cdf(0.5)),
        ("floor(x)", -0.5),
        ("sqrt(abs(x))", 2**0.25 * math.gamma(0.75) / math.sqrt(math.pi)),
        ("log(abs(x))", -(np.euler_gamma + math.log(2)) / 2),
        ("sin(200x)^2 + T", 1.5),
        ("exp(2x)", math.exp(2)),
        ("3", 3),
    ],
)
def test_typed_functions(law, text, exact):
    f = TypedFunction(text, {"k": 0.3, "T": 1})
    assert [law.expect(text), law.expectation(f, f.breakpoints(-40, 40))] == pytest.approx([exact] * 2, rel=1e-7)


def test_a_jump_is_found_without_being_declared(law):
    for place in np.linspace(-2, 2, 23) + 1e-4:
        assert law.expectation(lambda x, place=place: 1.0 * (x > place)) == pytest.approx(NORMAL.sf(place), abs=1e-9)


@pytest.mark.parametrize("text", ["log(x)", "1/x", "1/x^2", "exp(x^2/2)", "exp(x^2)"])
def test_an_expectation_that_does_not_exist_is_nan(law, text):
    f = TypedFunction(text)
    assert np.isnan(law.expectation(f, f.breakpoints(-40, 40)))


def test_expect_warns_of_divergence_and_refuses_bad_input(law):
    with pytest.warns(UnresolvedWarning, match="diverges"):
        law.expect("1/x^2")
    for arguments in [{"func": "y + 1"}, {"func": 3}, {"lb": "one"}]:
        with pytest.raises(core.InputError):
            law.expect(**arguments)


def test_a_range_may_be_open_or_empty(law):
    assert [law.expect(lb=None, ub=0), law.expect(lb=1, ub=0)] == pytest.approx([-NORMAL.pdf(0), 0])


def test_f_need_not_be_defined_where_paths_all_but_never_go():
    assert core.law(core.SDE(100, sigma=5)).expect("log(x)") == pytest.approx(math.log(100) - 0.0012547, abs=1e-6)


def test_a_call_has_the_price_of_black_and_scholes():
    law = core.law(core.SDE("0.05x", 100, sigma="0.2x"))
    price = 100 * NORMAL.cdf(0.35) - 100 * math.exp(-0.05) * NORMAL.cdf(0.15)
    assert law.expect("exp(-0.05T) max(x - 100, 0)") == pytest.approx(price, rel=1e-8)
