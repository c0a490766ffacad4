import tracemalloc

import numpy as np
import pytest
from scipy import stats

import core
from tests.fitting import fits

FIGURE_3 = core.SDE(core.TwoValued(2, -1))


def distance(sde, n, **options):
    return stats.kstest(core.euler(sde, n, rng=1, **options).values, core.law(sde).cdf, method="asymp").statistic


@pytest.mark.parametrize(("at_zero", "drift"), [("midpoint", 0.5), ("right", 2), ("left", -1), ("zero", 0)])
def test_one_step_from_zero_is_gaussian_around_the_chosen_drift(at_zero, drift):
    assert fits(core.euler(FIGURE_3, 50_000, steps=1, rng=1, at_zero=at_zero).values, stats.norm(drift, 1))


def test_a_linear_drift_gives_the_known_autoregression():
    keep = 1 - 0.2
    exact = stats.norm(2 * keep**5, np.sqrt(0.2 * (1 - keep**10) / (1 - keep**2)))
    assert fits(core.euler(core.SDE(core.Formula("-x", "-x"), x=2), 100_000, steps=5, rng=1).values, exact)


def test_the_midpoint_beats_a_one_sided_drift_at_zero():
    assert distance(FIGURE_3, 300_000) < 0.007
    assert 0.015 < distance(FIGURE_3, 300_000, at_zero="right") < 0.025


def test_the_skew_scheme_converges_slowly():
    sde = core.SDE(core.TwoValued(-1, 0.5), x=0.2, beta=0.6)
    coarse, fine = distance(sde, 40_000, steps=100), distance(sde, 40_000, steps=1600)
    assert 2 < coarse / fine < 4.5  # 4 in the limit, for the root of the step


def test_one_skew_step_is_gaussian_in_the_straightened_variable():
    values = core.euler(core.SDE(core.TwoValued(-1, 0.5), x=0.2, beta=0.6), 50_000, steps=1, rng=1).values
    assert fits(values * (1 - 0.6 * np.sign(values)), stats.norm(0.4 * (0.2 - 1), 0.4))


def test_memory_does_not_grow_with_the_steps():
    def peak(steps):
        tracemalloc.start()
        core.euler(FIGURE_3, 100, steps=steps, rng=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak(1)
    assert peak(10_000) < peak(10) + 20_000


def test_a_diverging_run_is_refused_by_name():
    with pytest.raises(core.InputError, match="steps = 20"):
        core.euler(core.SDE(core.Formula("-x^3", "-x^3"), x=5, T=10), 100, steps=20, rng=1)
