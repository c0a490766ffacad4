import math

import numpy as np
import pytest
from scipy import stats

import core
from core.samplers import loop_sampler
from tests.fitting import cells_fit, fits, ratio_is
from tests.reference import FORMULA, GENERAL, TWO_VALUED, name_of, sde_of

PAPER = {"method": "rejection", "delta": 0.5, "slices": 1}
COSINE = core.SDE(core.Formula("-pi/2*cos(pi*x/5)", "3*pi/2 - pi/2*cos(pi*x/5)"))


@pytest.mark.parametrize(
    ("theta0", "theta1", "x", "T", "beta", "settings"),
    [
        (2, -1, 0, 1, 0, {}),
        (-1, 1, 0.5, 1, 0, PAPER),
        (3, -3, 0, 0.2, 0, PAPER),
        (-2, 0.5, -0.3, 0.4, 0, {"delta": 0.3, "slices": 2, "shift": -1}),
        (1.5, 1.5, 0.3, 1, 0, {"slices": 3}),
        (1, -2, -0.4, 0.5, 0.6, {}),
        (-0.5, -0.5, 0, 1, 0.6, {"slices": 1, "shift": -0.5}),  # skew Brownian motion with drift, with bridges
    ],
)
def test_a_million_samples_fit_the_law(theta0, theta1, x, T, beta, settings):
    sde = core.SDE(core.TwoValued(theta0, theta1), x, T, beta)
    run = core.sample(sde, 10**6, rng=1, **{"method": "rejection"} | settings)
    assert run.values.shape == (10**6,)
    assert run.values.dtype == np.float64
    assert fits(run.values, core.law(sde))


def test_equal_thetas_give_a_gaussian():
    run = core.sample(core.SDE(core.TwoValued(1.5, 1.5), x=-1, T=0.3), 10**6, rng=2, method="rejection")
    assert fits(run.values, stats.norm(-1 + 0.45, math.sqrt(0.3)))


@pytest.mark.parametrize("case", [case for case in TWO_VALUED if case["T"] <= 10] + FORMULA, ids=name_of)
def test_samples_fit_the_independent_values(case):
    n = 20_000 if case["T"] == 10 else 200_000
    assert cells_fit(core.sample(sde_of(case), n, rng=3, method="rejection").values, case["y"], case["cdf"])


@pytest.mark.parametrize("name", ["moved threshold", "two volatilities", "threshold prices"])
def test_the_papers_method_takes_one_threshold_anywhere_and_any_sigma(name):
    sde, y, cdf = GENERAL[name]
    assert cells_fit(core.sample(sde, 200_000, rng=3, method="rejection").values, y, cdf)


def test_a_narrow_bump_is_not_missed():
    bump = core.SDE(core.Formula("40*exp(-1e4*(x-0.5)^2)", "0"), x=0.4, T=0.01)
    values = core.sample(bump, 20_000, rng=4).values
    assert fits(values, core.law(bump))
    assert not fits(values, stats.norm(0.4, 0.1))


def test_the_papers_first_table():
    ratios = core.sample(core.SDE(core.TwoValued(2, -1)), 400_000, rng=5, shift=0, **PAPER).acceptance
    assert ratios.skeleton.predicted == pytest.approx(0.20438, abs=1e-5)
    assert ratio_is(ratios.skeleton, 0.20438)
    assert ratios.bridge.rate == pytest.approx(0.586, abs=0.002)
    assert ratios.endpoint.predicted == pytest.approx(0.086, abs=5e-4)
    assert ratio_is(ratios.endpoint, ratios.endpoint.predicted)


def test_the_automatic_shift_is_inf_phi():
    run = core.sample(core.SDE(core.TwoValued(2, -1)), 100_000, rng=6, **PAPER)
    assert run.shift == 0.5
    assert ratio_is(run.acceptance.skeleton, 0.33697)


def test_the_papers_second_table():
    ratios = core.sample(COSINE, 20_000, rng=7, shift=-(math.pi**2) / 20, **PAPER).acceptance
    assert ratios.skeleton.predicted == pytest.approx(0.03682, abs=1e-5)
    assert ratio_is(ratios.skeleton, 0.03682)
    assert ratios.endpoint.predicted == pytest.approx(0.124, abs=1e-3)


def test_skew_ratios_are_predicted_too():
    ratios = core.sample(core.SDE(core.TwoValued(1, -2), -0.4, 0.5, 0.6), 100_000, rng=8, **PAPER).acceptance
    assert ratio_is(ratios.endpoint, ratios.endpoint.predicted)
    assert ratio_is(ratios.skeleton, ratios.skeleton.predicted)


def test_small_runs_count_their_tries_rightly():
    sde = core.SDE(core.TwoValued(2, -1))
    runs = [core.sample(sde, 100, rng=seed, shift=0, **PAPER) for seed in range(60)]
    endpoint = sum((run.acceptance for run in runs[1:]), runs[0].acceptance).endpoint
    assert ratio_is(endpoint, endpoint.predicted)
    assert cells_fit(np.concatenate([run.values for run in runs]), TWO_VALUED[2]["y"], TWO_VALUED[2]["cdf"])


def test_the_loop_gives_the_same_values_wherever_it_pauses(interpreted, monkeypatch):
    def values():
        return core.sample(core.SDE(core.TwoValued(2, -1)), 30, rng=9, slices=2, shift=-1).values

    whole = values()
    monkeypatch.setattr(loop_sampler, "TURNS_AT_ONCE", 1)
    np.testing.assert_array_equal(values(), whole)


def test_counts_pool_over_slices():
    ratios = core.sample(core.SDE(core.TwoValued(2, -1)), 1000, rng=9, slices=7).acceptance
    assert ratios.skeleton.accepted == 7000
    assert ratios.skeleton.proposed == ratios.endpoint.accepted
    assert ratios.skeleton.predicted is None


def test_a_symmetric_drift_draws_no_bridge():
    ratios = core.sample(core.SDE(core.TwoValued(1, -1)), 1000, rng=10, **PAPER).acceptance
    assert (ratios.bridge.proposed, ratios.bridge.rate, ratios.skeleton.rate) == (0, None, 1)


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_and_settings_fit(seed):
    rng = np.random.default_rng(seed)
    sde = core.SDE(core.TwoValued(*rng.uniform(-3, 3, 2)), rng.normal(), rng.uniform(0.05, 1.5), rng.uniform(-0.9, 0.9))
    assert fits(core.sample(sde, 30_000, rng, delta=rng.uniform(0.2, 0.9)).values, core.law(sde))
