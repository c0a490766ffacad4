import numpy as np
import pytest
from scipy import stats

import core
from core.equations import TwoValuedForm
from core.running import Ratio, finish
from core.samplers import direct
from tests.fitting import cells_fit, fits, ratio_is, same_law
from tests.reference import GENERAL, TWO_VALUED, name_of, sde_of


@pytest.mark.parametrize("case", TWO_VALUED, ids=name_of)
def test_a_million_samples_fit(case):
    values = core.sample(sde_of(case), 10**6, rng=1, method="direct").values
    assert cells_fit(values, case["y"], case["cdf"])
    assert fits(values, core.law(sde_of(case)))


@pytest.mark.parametrize("case", [TWO_VALUED[index] for index in (2, 4, 9, 10)], ids=name_of)
def test_the_two_samplers_agree(case):
    by_direct, by_rejection = (
        core.sample(sde_of(case), 200_000, rng=seed, method=method).values
        for seed, method in enumerate(("direct", "rejection"))
    )
    assert same_law(by_direct, by_rejection)
    assert not same_law(by_direct + 0.02 * by_direct.std() + 0.02, by_rejection)


@pytest.mark.parametrize(("thetas", "beta"), [((-5, 5), -0.95), ((-5, 0), 0.0), ((0.5, 3), 0.9)])
def test_very_unequal_shares_of_time_keep_the_law(thetas, beta):
    sde = core.SDE(core.TwoValued(*thetas), x=0.2, T=10, beta=beta)
    assert fits(core.sample(sde, 400_000, rng=3, method="direct").values, core.law(sde))


def test_forgetting_that_a_side_can_escape_fails_the_fit(monkeypatch):
    right = direct.passage_time
    monkeypatch.setattr(direct, "passage_time", lambda height, drift, rng, arrival=None: right(height, drift, rng))
    case = TWO_VALUED[2]
    assert not cells_fit(core.sample(sde_of(case), 100_000, rng=1).values, case["y"], case["cdf"])


@pytest.mark.parametrize("drift", [0.0, 1e-300, 1e-9, 0.7, 1e4])
def test_passage_times_stay_accurate_as_the_drift_vanishes(drift):
    times = direct.passage_time(np.full(100_000, 2.0), np.full(100_000, drift), np.random.default_rng(2))
    assert fits(times, stats.levy(scale=4) if drift < 1e-6 else stats.invgauss(1 / (2 * drift), scale=4))


def test_auto_takes_the_direct_sampler_only_where_no_rejection_setting_is_given():
    sde = core.SDE(core.TwoValued(2, -1))
    assert core.sample(sde, 10).method == "direct"
    for setting in ({"delta": 0.5}, {"slices": 2}, {"shift": 0}):
        assert core.sample(sde, 10, **setting).method == "rejection"
    assert core.sample(core.SDE(core.Formula("sin(x)", "1")), 10).method != "direct"


def direct_values(form, x, T, n):
    return finish(direct.DirectSampler(form, T).advance(np.full(n, float(x)), np.random.default_rng(4))).values


@pytest.mark.parametrize("name", ["moved threshold", "two volatilities"])
def test_a_threshold_anywhere_with_two_volatilities_fits(name):
    sde, y, cdf = GENERAL[name]
    assert cells_fit(core.sample(sde, 10**6, rng=1, method="direct").values, y, cdf)


def test_dropping_the_skew_at_a_jump_of_sigma_fails_the_fit(monkeypatch):
    monkeypatch.setattr(TwoValuedForm, "unit_skew", 0.0)
    sde, y, cdf = GENERAL["two volatilities"]
    assert not cells_fit(core.sample(sde, 10**4, rng=1, method="direct").values, y, cdf)


@pytest.mark.parametrize(("right", "left", "beta"), [(2, 0.5, 0), (0.01, 0.03, 0), (1, 300, 0), (3, 1, 0.6)])
def test_with_no_drift_each_side_is_a_half_normal_with_its_known_share(right, left, beta):
    values = direct_values(TwoValuedForm(100, 0, 0, right, left, beta), 100, 1, 100_000) - 100
    above = (1 + beta) * left / ((1 + beta) * left + (1 - beta) * right)
    assert ratio_is(Ratio(np.sum(values > 0), values.size), above)
    assert fits(np.where(values > 0, values / right, -values / left), stats.halfnorm())


@pytest.mark.parametrize("seed", range(8))
def test_shifting_and_scaling_an_equation_does_the_same_to_each_sample(seed):
    rng = np.random.default_rng(seed)
    b, sigma, beta, x = rng.normal(0, 2, 2), rng.uniform(0.3, 3, 2), rng.uniform(-0.9, 0.9), rng.normal()
    scale, shift = 10 ** rng.uniform(-3, 3), rng.normal(0, 50)
    plain = direct_values(TwoValuedForm(0, *b, *sigma, beta), x, 1.5, 500)
    moved = direct_values(TwoValuedForm(shift, *scale * b, *scale * sigma, beta), shift + scale * x, 1.5, 500)
    np.testing.assert_allclose((moved - shift) / scale, plain, atol=1e-6)


def test_a_pull_far_stronger_than_the_noise_gives_the_stationary_laplace_law():
    values = direct_values(TwoValuedForm(0.03, -1, 1, 1e-4, 1e-4), 0.05, 1, 50_000)
    assert fits(values, stats.laplace(0.03, 1e-8 / 2))


@pytest.mark.filterwarnings("error")
def test_volatilities_so_unequal_that_the_skew_rounds_to_one_reflect():
    assert fits(direct_values(TwoValuedForm(0, 0, 0, 1e-9, 1e9), 0, 1, 50_000), stats.halfnorm(scale=1e-9))
