"""The numerical law, against reference values and closed forms."""

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson
from scipy.stats import norm

import core
from core.laws.fokker_planck import numerical_law_work, refinement
from tests.core.laws.numerical import numerical_law
from tests.reference import FORMULA, TWO_VALUED, name_of, sde_of


def law_of(text, x, T, beta=0.0):
    return numerical_law(core.SDE(core.Formula(text, text), x, T, beta))


@pytest.mark.parametrize("case", FORMULA, ids=name_of)
def test_formula_reference_values(case):
    law = numerical_law(sde_of(case))
    assert law.kind == "numerical"
    np.testing.assert_allclose(law.cdf(case["y"]), case["cdf"], rtol=0, atol=3e-8)


@pytest.mark.parametrize("case", TWO_VALUED, ids=name_of)
def test_two_valued_reference_values(case):
    law = numerical_law(sde_of(case))
    np.testing.assert_allclose(law.cdf(case["y"]), case["cdf"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(law.pdf(case["y"]), case["pdf"], rtol=1e-6)


@pytest.mark.parametrize("thetas", [(5, -5), (-5, 5), (5, 5), (0, -5)])
@pytest.mark.parametrize(("x", "T", "beta"), [(-5, 10, 0.95), (1e-9, 10, -0.95), (1e-9, 0.05, 0.95), (5, 0.05, 0)])
def test_the_corners_of_the_sliders_match_the_explicit_law_far_into_the_tails(thetas, x, T, beta):
    sde = core.SDE(core.TwoValued(*thetas), x, T, beta)
    numerical, explicit = numerical_law(sde), core.law(sde)
    y = x + (5 * T + 9 * T**0.5) * np.linspace(-1, 1, 4001)
    visible = y[explicit.pdf(y) > 1e-10]
    np.testing.assert_allclose(numerical.cdf(y), explicit.cdf(y), rtol=0, atol=1e-7)
    np.testing.assert_allclose(numerical.pdf(visible), explicit.pdf(visible), rtol=0.01)


@pytest.mark.parametrize(("rate", "x", "T"), [(-1, 5, 10), (-5, 5, 0.3), (1, 0.5, 2), (-1, 1000, 1e-6)])
def test_a_linear_drift_gives_a_normal_law(rate, x, T):
    exact = norm(x * np.exp(rate * T), np.sqrt(np.expm1(2 * rate * T) / (2 * rate)))
    y = exact.mean() + exact.std() * np.linspace(-6.5, 6.5, 501)
    law = law_of(f"{rate}x", x, T)
    np.testing.assert_allclose(law.cdf(y), exact.cdf(y), rtol=0, atol=1e-7)
    np.testing.assert_allclose(law.pdf(y), exact.pdf(y), rtol=0.01)


def test_the_density_jumps_at_zero_by_the_skew_ratio():
    law = law_of("sin(x)", 0.3, 1, beta=0.6)
    assert law.pdf(1e-12) / law.pdf(-1e-12) == pytest.approx(4)


@pytest.mark.parametrize(
    ("feature", "its_integral"),
    [
        # The first has no net area, so it leaves no trace in B outside itself.
        ("-2e5(x-0.3)exp(-1e6(x-0.3)^2)", lambda y: 0.1 * np.exp(-1e6 * (y - 0.3) ** 2)),
        ("|x-0.3|", lambda y: (y - 0.3) * abs(y - 0.3) / 2),
    ],
)
def test_narrow_features_and_kinks_shape_the_stationary_law(feature, its_integral):
    y = np.linspace(-4, 4, 400_001)
    mass = cumulative_simpson(np.exp(2 * its_integral(y) - 4 * y * y), x=y, initial=0)
    np.testing.assert_allclose(law_of(f"{feature} - 4x", 1, 10).cdf(y), mass / mass[-1], rtol=0, atol=1e-7)


@pytest.mark.parametrize("gap", [1e-6, 1e-12])
def test_two_skews_very_close_together_act_as_one(gap):
    law, y = core.law(core.SDE(0, 0.3, 1000, beta={1: 0.5, 1 + gap: 0.5})), np.linspace(-90, 90, 50)
    np.testing.assert_allclose(law.cdf(y), core.law(core.SDE(0, 0.3, 1000, beta={1: 0.8})).cdf(y), rtol=0, atol=1e-7)


def test_a_poor_first_mesh_is_refined(monkeypatch):
    def coarse_mesh(equation, *_):
        yield
        return equation.whole

    monkeypatch.setattr(refinement, "first_mesh", coarse_mesh)
    y = np.linspace(-5, 5, 101)
    np.testing.assert_allclose(law_of("1", 0, 1).cdf(y), norm.cdf(y - 1), rtol=0, atol=1e-7)


@pytest.mark.parametrize("T", [300, 1000])
def test_a_law_out_of_reach_is_refused_with_a_remedy(T):
    with pytest.raises(core.InputError, match="Lower T") as refusal:
        numerical_law(core.SDE(core.TwoValued(100, -100), T=T))
    assert refusal.value.setting == "T"


@pytest.mark.parametrize(
    ("arguments", "setting"),
    [
        ({"drift": core.Formula("-sinh(x)", "-sinh(x)"), "x": 1000, "T": 1e-6}, "right"),
        ({"drift": core.Formula("-sinh(x)", "-sinh(x)"), "x": -700, "T": 1e-6}, "left"),
        ({"drift": "-exp(1000x) if x > 1 else 0"}, "drift"),
        ({"drift": "sin(exp(x))", "x": 708}, "drift"),
        ({"drift": "-x", "sigma": "1 if x < 1 else exp(-400x)"}, "sigma"),
        ({"drift": "-exp(300x) if x > 1 else 0", "sigma": "1 if x < 1 else exp(-300x)"}, "T"),
        ({"drift": "-x", "beta": {place / 10: 1 - 1e-15 for place in range(50)}}, "beta"),
    ],
)
def test_an_overflow_where_paths_go_is_refused_by_name(arguments, setting):
    with pytest.raises(core.InputError) as refusal:
        core.law(core.SDE(**arguments))
    assert refusal.value.setting == setting


def test_the_work_comes_in_many_turns():
    assert sum(1 for _ in numerical_law_work(core.SDE(core.TwoValued(30, -30), T=10))) > 10
