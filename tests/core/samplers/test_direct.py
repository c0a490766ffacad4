import numpy as np
import pytest
from scipy import stats

import core
from core.samplers import direct
from tests.fitting import cells_fit, fits, same_law
from tests.reference import TWO_VALUED, name_of, sde_of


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
    assert core.sample(core.SDE(core.Formula("sin(x)", "1")), 10).method == "rejection"
