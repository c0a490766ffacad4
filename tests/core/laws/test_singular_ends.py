"""The laws next to an end where σ vanishes, against closed forms."""

import numpy as np
import pytest
from scipy import special, stats

import core
from tests.reference import ENDS


def square_root_cdf(pull, level, s, x, T, y):
    """The noncentral χ² as its Poisson mixture, since SciPy's own loses digits below 1e-150."""
    unit, terms = s * s * -np.expm1(-pull * T) / (2 * pull), np.arange(300)[:, None]
    weights = stats.poisson.pmf(terms, x * np.exp(-pull * T) / unit)
    return np.sum(weights * special.gammainc(2 * pull * level / s**2 + terms, y / unit), axis=0)


@pytest.mark.parametrize(
    "rate",
    [(0.1, 0.1, 0.5, 0.1, 5), (1, 0.04, 2, 0.04, 0.4), (1, 0.5, 1, 0.1, 1), (1, 1e-6, 1, 0.1, 1), (1, 0.3, 1, 0, 1)],
    ids=["touching", "dimension 0.04", "grazing", "all but absorbed", "from the end"],
)
def test_a_square_root_rate_is_right_in_relative_terms_however_near_its_end(rate):
    pull, level, s, x, T = rate
    law = core.law(core.SDE("k(m - x)", x, T, sigma="s sqrt(x)", parameters={"k": pull, "m": level, "s": s}))
    y = np.append(np.geomspace(1e-290, 1e-3, 200), np.linspace(1e-3, 5, 200))
    exact = square_root_cdf(*rate, y)
    np.testing.assert_allclose(law.cdf(y), exact, rtol=1e-6)
    np.testing.assert_allclose(law.cdf(y), exact, rtol=0, atol=3e-8)
    np.testing.assert_allclose(law.cdf(law.ppf(exact[:200])), exact[:200], rtol=1e-6)
    np.testing.assert_allclose(law.pdf(1e-40) * 1e-40, law.cdf(1e-40) * 2 * pull * level / s**2, rtol=1e-6)
    assert law.mean() == pytest.approx(level + (x - level) * np.exp(-pull * T), rel=1e-7)
    assert (law.atoms, law.cdf(0), law.ppf(0), law.pdf(-1e-9)) == ({}, 0, 0, 0)
    assert np.isinf(law.pdf(0)) == (2 * pull * level < s * s)
    assert law.pdf(0) > 0


@pytest.mark.parametrize(("place", "sign"), [(1, -1), (-3, 1), (1000, 1), (0, -1)])
@pytest.mark.parametrize("rate", [(0.1, 0.1, 0.5, 0.125, 5), (0.1, 0.1, 0.5, 0, 0.5), (2, 1, 0.1, 0, 1)])
def test_an_end_may_be_anywhere_and_on_either_side(place, sign, rate):
    pull, level, s, x, T = rate
    distance = f"({sign})(x - ({place}))"
    sde = core.SDE(f"{sign * pull}({level} - {distance})", place + sign * x, T, sigma=f"{s} sqrt({distance})")
    y = place + sign * np.append(np.geomspace(1e-12, 0.1, 50), np.linspace(0.1, 2, 200))
    nearer = core.law(sde).cdf(y) if sign > 0 else core.law(sde).sf(y)
    np.testing.assert_allclose(nearer, square_root_cdf(*rate, sign * (y - place)), rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    ("power", "s", "x", "T"),
    [(0.25, 0.8, 1, 4), (0.75, 0.8, 1, 100), (0.9, 3, 1, 10), (0.5, 1, 1e-6, 1), (0.5, 0.3, 1, 1)],
)
def test_a_price_vanishes_at_a_time_that_is_an_inverse_gamma_on_another_clock(power, s, x, T):
    law = core.exit_law(core.SDE("0.05x", x, T, sigma=f"{s} x^{power}"))
    t, rate = np.geomspace(1e-10 * T, T, 5000), 0.1 * (1 - power)
    clock = -np.expm1(-rate * t) / rate
    exact = stats.invgamma(1 / (2 - 2 * power), scale=(x ** (1 - power) / s / (1 - power)) ** 2 / 2)
    flux = exact.pdf(clock) * np.exp(-rate * t)
    seen = flux > 1e-6 * flux.max()
    np.testing.assert_allclose(law.cdf(t), exact.cdf(clock) / exact.cdf(clock[-1]), rtol=0, atol=1e-7)
    np.testing.assert_allclose(law.probability * law.pdf(t[seen]), flux[seen], rtol=2e-5)


def test_an_end_that_would_reflect_absorbs_when_told_to():
    law = core.exit_law(core.SDE(0.4, 1, 3, sigma="2 sqrt(x)", absorb_below=0))
    assert law.probability == pytest.approx(stats.invgamma(0.8, scale=0.5).cdf(3), abs=1e-8)


def test_an_epidemic_dies_out():
    law = core.law(core.SDE("x(0.5 - x/100)", 2, 25, sigma="sqrt(x(1.5 - x/100))"))
    assert law.atoms == pytest.approx({0: 0.2763685}, abs=1e-7)


def test_mutation_both_ways_settles_to_a_beta_law_with_two_poles():
    law, exact = core.law(core.SDE("0.1(1 - x) - 0.2x", 0.3, 1e4, sigma="sqrt(x(1 - x))")), stats.beta(0.2, 0.4)
    near = np.geomspace(1e-15, 0.5, 60)
    np.testing.assert_allclose([law.cdf(near), law.sf(1 - near)], [exact.cdf(near), exact.sf(1 - near)], rtol=1e-6)
    assert [*law.stats("mvsk"), law.entropy()] == pytest.approx([*exact.stats("mvsk"), exact.entropy()], rel=1e-6)
    assert law.expect("log(x)") == pytest.approx(special.digamma(0.2) - special.digamma(0.6), rel=1e-6)
    assert np.isnan(law.expectation(lambda x: 1 / x))


def test_ends_lost_in_rounding():
    law, y = core.law(ENDS["ends lost in rounding"].sde), np.tanh(np.linspace(-16, 4, 200))
    exact = stats.norm(np.arctanh(0.1) - 5, 0.8 * np.sqrt(5))
    np.testing.assert_allclose(law.cdf(y), exact.cdf(np.arctanh(y)), rtol=0, atol=3e-8)


def test_the_law_says_what_each_end_does():
    sde = core.SDE("0.1(1 - x)", 0.5, sigma="sqrt(x(1 - x))")
    lower, upper = (line for line in repr(core.law(sde)).splitlines() if "σ vanishes" in line)
    assert "x = 0" in lower
    assert "reflected" in lower
    assert "x = 1" in upper
    assert "stay" in upper
