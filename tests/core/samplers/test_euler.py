import tracemalloc

import numpy as np
import pytest
from scipy import stats

import core
from tests.fitting import fits, same_law
from tests.reference import GENERAL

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


def gap(name, n, steps):
    sde, y, cdf = GENERAL[name]
    return np.abs((core.euler(sde, n, steps, rng=1).values[:, None] <= y).mean(axis=0) - cdf).max()


@pytest.mark.parametrize("name", ["double well", "threshold prices", "threshold square root", "three pieces"])
def test_general_equations_are_approached(name):
    # A right scheme's noise passes 0.0175 with probability 1e-5, by the DKW inequality. The rest is for its bias.
    assert gap(name, 20_000, 400) < 0.03 < gap(name, 20_000, 1)


def test_two_skews_and_jumps_of_sigma_are_approached():
    assert gap("two skews", 10_000, 2500) < 0.04 < gap("two skews", 10_000, 100)


@pytest.mark.parametrize(
    ("at_zero", "b", "sigma"), [("midpoint", 1, 1.25), ("right", 3, 2), ("left", -1, 0.5), ("zero", 0, 1.25)]
)
def test_at_zero_acts_at_any_threshold_and_nowhere_else(at_zero, b, sigma):
    def one_step(x):
        sde = core.SDE("5 if x < 0 else -1 if x < 1.4 else 3", sigma="0.5 if x < 1.4 else 2", x=x)
        return core.euler(sde, 20_000, steps=1, rng=1, at_zero=at_zero).values

    assert fits(one_step(1.4), stats.norm(1.4 + b, sigma))
    assert fits(one_step(1.0), stats.norm(0, 0.5))


@pytest.mark.parametrize("x", [-2.0, -0.5, 0.1, 0.7])
def test_a_step_across_several_skews_is_gaussian_in_the_straightened_variable(x):
    slopes, corners = np.cumprod([1, 0.6 / 1.4, 1.3 / 0.7]), np.array([-99, -0.5, 0.7, 99])
    heights = np.append(0, np.cumsum(slopes * np.diff(corners)))
    slope = np.mean([slopes[np.searchsorted(corners, x, side) - 1] for side in ("left", "right")])
    values = core.euler(core.SDE(1, sigma=2, x=x, beta={0.7: -0.3, -0.5: 0.4}), 50_000, steps=1, rng=1).values
    assert fits(np.interp(values, corners, heights), stats.norm(np.interp(x, corners, heights) + slope, 2 * slope))


def test_a_path_past_the_zero_of_sigma_goes_on_with_that_ends_coefficients():
    values = core.euler(core.SDE("0.1x", sigma="2x", x=1, T=2), 50_000, steps=2, rng=1).values
    normals = np.random.default_rng(2).standard_normal((2, 50_000))
    first = 1.1 + 2 * normals[0]
    assert same_law(values, np.where(first < 0, first, first * (1.1 + 2 * normals[1])))
    assert not same_law(values, first * (1.1 + 2 * normals[1]))

    rates = core.euler(core.SDE("1 - x", sigma="0.5 sqrt(x)", x=0.2, T=6), 50_000, steps=3, rng=1).values
    assert -10 < rates.min() < 0


def test_a_step_past_a_pole_of_the_drift_is_refused_by_name():
    with pytest.raises(core.InputError, match="steps = 3, Euler steps past x = 0") as refusal:
        core.euler(core.SDE("4/x - x", x=3, T=3), 1000, steps=3, rng=1)
    assert refusal.value.setting == "steps"
