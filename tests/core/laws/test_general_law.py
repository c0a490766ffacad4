"""The law with any volatility and thresholds: independent values, closed forms and symmetries."""

import dataclasses
import random

import numpy as np
import pytest
from scipy import stats

import core
from core.laws import Bins, UnresolvedWarning
from tests.core.laws.numerical import numerical_law
from tests.reference import GENERAL, moved

LEVELS = np.concatenate([[1e-8, 1e-4], np.linspace(0.01, 0.99, 50), [1 - 1e-4, 1 - 1e-8]])


def assert_same(law, exact):
    y = exact.ppf(LEVELS)
    np.testing.assert_allclose(law.cdf(y), LEVELS, rtol=0, atol=1e-7)
    np.testing.assert_allclose(law.logpdf(y), exact.logpdf(y), rtol=0, atol=1e-4)


@pytest.mark.parametrize("name", GENERAL)
def test_independent_values(name):
    sde, y, cdf = GENERAL[name]
    assert core.law(sde).kind == ("explicit" if name in ("moved threshold", "two volatilities") else "numerical")
    for law in (core.law(sde), numerical_law(sde)):
        np.testing.assert_allclose(law.cdf(y), cdf, rtol=0, atol=3e-8)


@pytest.mark.parametrize(
    ("x", "growth", "volatility", "T"), [(1, 0.1, 0.4, 2), (100, 0.05, 0.2, 1), (5000, -0.3, 1, 4), (1e-6, 0, 0.01, 1)]
)
def test_prices_are_lognormal(x, growth, volatility, T):
    law = core.law(core.SDE(f"{growth}x", x, T, sigma=f"{volatility}x"))
    exact = stats.lognorm(volatility * T**0.5, scale=x * np.exp((growth - volatility**2 / 2) * T))
    assert_same(law, exact)
    assert law.support() == (0, np.inf)
    assert law.mean() == pytest.approx(exact.mean(), rel=1e-6)


def test_a_moment_that_rests_on_unresolved_tails_warns():
    law = core.law(core.SDE(0, 1, 10, sigma="3x"))
    with pytest.warns(UnresolvedWarning, match="order 1"):
        law.mean()
    assert "mean" not in repr(law)


@pytest.mark.parametrize(
    ("x", "pull", "level", "s", "T"), [(0.8, 1, 1, 0.5, 1), (0.03, 0.5, 0.04, 0.05, 5), (0.1, 2, 1, 1.4, 1)]
)
def test_a_square_root_rate_is_noncentral_chi_square(x, pull, level, s, T):
    values = {"k": pull, "m": level, "s": s}
    law = core.law(core.SDE("k(m - x)", x, T, sigma="s sqrt(x)", parameters=values))
    unit = s * s * -np.expm1(-pull * T) / (4 * pull)
    assert_same(law, stats.ncx2(4 * pull * level / s**2, x * np.exp(-pull * T) / unit, scale=unit))


def test_a_small_rate_with_a_small_sigma_is_normal():
    law = core.law(core.SDE("0.5(0.05 - x)", 0.03, 2, sigma=0.01))
    assert_same(law, stats.norm(0.05 - 0.02 / np.e, 0.01 * np.sqrt(1 - np.e**-2)))


@pytest.mark.parametrize(("left", "right"), [(0.5, 2), (0.3, 0.1), (0.01, 1)])
def test_with_two_volatilities_paths_stay_on_the_quiet_side(left, right):
    values = {"l": left, "r": right}
    plain = core.SDE(0, sigma="l if x < 0 else r", parameters=values)
    # The logarithm of this one is the plain one.
    prices = core.SDE("x*(l if x < 1 else r)^2/2", 1, sigma="x*(l if x < 1 else r)", parameters=values)
    above = core.law(plain).sf(0), numerical_law(plain).sf(0), core.law(prices).sf(1)
    assert above == pytest.approx([left / (left + right)] * 3, abs=1e-7)


def random_equation(rng):
    """Up to three thresholds, with a drift that pulls back on each piece."""
    places = sorted(round(rng.uniform(-1.5, 1.5), 3) for _ in range(rng.randint(1, 3)))

    def by_piece(forms):
        texts = [rng.choice(forms).format(round(rng.uniform(0.4, 2), 2)) for _ in range(len(places) + 1)]
        return "".join(f"{text} if x < {place} else " for text, place in zip(texts, places, strict=False)) + texts[-1]

    drift = by_piece(["{}", "-{}", "{} - x", "sin({}*x)", "{}*x - x^3"])
    sigma = by_piece(["{}", "{}*(1 + sin(x)/2)", "{}*sqrt(1 + x^2/9)"])
    beta = {place: rng.choice([0, rng.uniform(-0.9, 0.9)]) for place in places}
    return core.SDE(drift, rng.choice([rng.uniform(-2, 2), places[0]]), rng.uniform(0.1, 3), beta, sigma)


EQUATIONS = {name: sde for name, (sde, _, _) in GENERAL.items()}
EQUATIONS |= {f"random {seed}": random_equation(random.Random(seed)) for seed in range(12)}


@pytest.mark.parametrize("name", EQUATIONS)
def test_shifting_scaling_and_mirroring_do_the_same_to_the_law(name):
    sde, rng = EQUATIONS[name], random.Random(name)
    law = core.law(sde)
    y = law.ppf(LEVELS)
    for sign in (1, -1):
        scale = sign * 10 ** rng.uniform(-6, 6)
        shift = scale * rng.uniform(-100, 100)
        image, points = core.law(moved(sde, scale, shift)), scale * y + shift
        assert image.kind == law.kind
        np.testing.assert_allclose(image.cdf(points) if sign > 0 else image.sf(points), LEVELS, rtol=0, atol=1e-7)
        np.testing.assert_allclose(image.pdf(points) * abs(scale), law.pdf(y), rtol=1e-3)


@pytest.mark.parametrize("name", EQUATIONS)
def test_a_threshold_with_no_jump_changes_nothing(name):
    sde, rng = EQUATIONS[name], random.Random(name)
    law = core.law(sde)
    first, second, third = (float(law.ppf(rng.uniform(0.1, 0.9))) for _ in range(3))
    split = dataclasses.replace(
        sde,
        drift=f"({sde.drift}) if x < {first} else ({sde.drift}) + x - x",
        sigma=f"({sde.sigma}) if x < {second} else (({sde.sigma}) + 1) - 1",
        beta={**(sde.beta or {}), third: 0},
    )
    assert (core.law(split).kind, core.law(split).thresholds) == (law.kind, law.thresholds)
    assert_same(core.law(split), law)


@pytest.mark.parametrize(
    ("arguments", "ratios"),
    [
        ({"drift": "1 if 0 < x < 1 else 0"}, {0: 1, 1: 1}),
        ({"drift": 1, "sigma": "0.5 if x < 1 else 2"}, {1: 1 / 16}),
        ({"drift": "-x", "sigma": "1 + (x > 0.3)", "beta": {-0.5: 0.6, 0.3: -0.2}}, {-0.5: 4, 0.3: 1 / 6}),
        ({"drift": 0, "sigma": "0.5 if 0 < x < 1 else 1", "beta": {0: -0.6, 1: 0.6}}, {0: 1, 1: 1}),
        ({"drift": 0, "sigma": "1 + |x - 0.2|/9"}, {0.2: 1}),
    ],
    ids=["drift", "explicit", "skews", "layers", "kink"],
)
def test_the_density_jumps_as_the_speed_density_does(arguments, ratios):
    law = core.law(core.SDE(**arguments))
    assert law.thresholds == tuple(ratios)
    assert law.jumps == tuple(place for place, ratio in ratios.items() if ratio != 1)
    places = np.array(law.thresholds)
    np.testing.assert_allclose(law.pdf(places) / law.pdf(np.nextafter(places, -9)), list(ratios.values()), rtol=1e-6)
    assert np.isin([places, np.nextafter(places, -9)], Bins.fitting(law, 10**5).curve_points()).all()


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("n", [10, 10**6])
def test_bins_have_an_edge_at_each_threshold_in_view(name, n):
    law = core.law(EQUATIONS[name])
    bins = Bins.fitting(law, n)
    assert {place for place in law.thresholds if 0.01 < law.cdf(place) < 0.99} <= set(bins.edges)
    assert {place for place in law.thresholds if bins.edges[0] < place < bins.edges[-1]} <= set(bins.edges)
    assert law.support()[0] <= bins.edges[0]
    assert (np.diff(bins.edges) > 0).all()
    assert bins.probabilities[[0, -1]].sum() < 0.02


@pytest.mark.parametrize(
    "drift",
    [
        "1 if x > a else -1",
        "sign(x - a)",
        "2(x ≥ a) - 1",
        "2 Heaviside(x - a) - 1",
        "(x - a)/abs(x - a)",
        "(2x - 2a)/|2(a - x)|",
        "np.where(x < a, -1, 1)",
        "x < a ? -1 : 1",
        "sign(exp(x - a) - 1)",
        "-k*x + sign(x - a) + k*sign(x)",
        "-1 if x < 0 else -1 if x < a else 1",
    ],
)
def test_the_law_is_explicit_however_two_levels_are_typed(drift):
    law = core.law(core.SDE(drift, 1, sigma="2 if x < 1.4 else 1/2", parameters={"a": 1.4, "k": 0}))
    unit = core.law(core.SDE(core.TwoValued(2, -0.5), -0.2, beta=0.6))
    y = np.linspace(-20, 20, 10)
    assert law.kind == "explicit"
    np.testing.assert_allclose(law.logsf(1.4 + y * np.where(y < 0, 2, 0.5)), unit.logsf(y), rtol=1e-6)
