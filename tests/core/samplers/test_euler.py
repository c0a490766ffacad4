import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import core
from tests.fitting import DEVIATIONS, fits, same_law
from tests.reference import ENDS, GENERAL, WALLS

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


@pytest.mark.parametrize("beta", [0.9, 0.99, -0.9])
def test_a_strong_skew_is_followed_closely(beta):
    sde = core.SDE("-x", x=-0.5, beta=beta)
    assert core.euler(sde, 50_000, rng=1).values.mean() == pytest.approx(core.law(sde).mean(), abs=0.02)


@pytest.mark.parametrize("x", [-0.4, 0.3, 1.0])
@pytest.mark.parametrize("sigma", [2, "0.5 if x < 0.3 else 2"])
def test_one_step_of_a_skew_brownian_motion_is_exact(x, sigma):
    sde = core.SDE(0, x=x, sigma=sigma, beta={0.3: 0.6})
    values = core.euler(sde, 50_000, steps=1, rng=1).values
    assert fits(values, core.law(sde))
    assert not fits(values, core.law(replace(sde, beta={0.3: 0.5})))


def test_memory_does_not_grow_with_the_steps():
    def peak(steps):
        tracemalloc.start()
        core.euler(FIGURE_3, 100, steps=steps, rng=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak(1)
    assert peak(10_000) < peak(10) + 20_000


@pytest.mark.parametrize(
    ("drift", "arguments", "steps"),
    [
        (core.Formula("-x^3", "-x^3"), {"x": 5, "T": 10}, 20),  # overflows
        ("-x^3", {"x": 5}, 4),
        ("-530x", {"T": 10}, 100),
        ("-530x", {"T": 10}, 2),
        ("-530x", {"T": 10}, 2649),  # just short of the 2650 that are stable
        ("-530x - sign(x)", {"T": 10}, 100),
        ("-530x", {"T": 10, "reflect_below": 0}, 100),
        ("530(1 - x)", {"sigma": "sqrt(x)", "x": 1, "T": 10}, 100),
        ("-530sin(x)", {"T": 10}, 100),
        ("-5.3e14x", {"sigma": 1e-3, "T": 1e-11}, 100),
    ],
)
def test_a_diverging_run_is_refused_by_name(drift, arguments, steps):
    with pytest.raises(core.InputError, match=f"steps = {steps}, Euler diverges") as refusal:
        core.euler(core.SDE(drift, **arguments), 100, steps, rng=1)
    assert refusal.value.setting == "steps"


@pytest.mark.parametrize(
    ("drift", "T", "steps", "largest"),
    [
        ("-100sign(x)", 10, 10, 130),
        ("-100sign(x) - x/2", 10, 10, 250),
        ("-5tanh(100x)", 10, 10, 12),
        ("-x", 10, 4, 40),
        ("x - x^3", 1, 2, 12),
        ("-530x", 10, 2700, 1.5),
        ("x", 30, 300, 2e13),
    ],
)
def test_jumps_coarse_steps_and_true_growth_are_not_taken_for_instability(drift, T, steps, largest):
    values = core.euler(core.SDE(drift, T=T), 2000, steps, rng=1).values
    assert largest / 10 < np.abs(values).max() < largest


def test_at_zero_does_not_depend_on_how_the_drift_was_given():
    formula, text = (core.euler(core.SDE(b), 10, 5, 1, at_zero="zero").values for b in (core.Formula("1", "1"), "1"))
    np.testing.assert_array_equal(formula, text)
    np.testing.assert_array_equal(text, core.euler(core.SDE("1"), 10, 5, 1).values)


def gap(name, n, steps):
    sde, y, cdf = GENERAL[name]
    return np.abs((core.euler(sde, n, steps, rng=1).values[:, None] <= y).mean(axis=0) - cdf).max()


@pytest.mark.parametrize("name", ["double well", "threshold prices", "threshold square root", "three pieces"])
def test_general_equations_are_approached(name):
    # A right scheme's noise passes 0.0175 with probability 1e-5, by the DKW inequality. The rest is for its bias.
    assert gap(name, 20_000, 400) < 0.03 < gap(name, 20_000, 1)


def test_two_skews_and_jumps_of_sigma_are_approached():
    assert gap("two skews", 20_000, 400) < 0.03 < gap("two skews", 20_000, 1)


@pytest.mark.parametrize(
    ("at_zero", "b", "sigma"), [("midpoint", 1, 1.25), ("right", 3, 2), ("left", -1, 0.5), ("zero", 0, 1.25)]
)
def test_at_zero_acts_at_any_threshold_and_nowhere_else(at_zero, b, sigma):
    def one_step(x):
        sde = core.SDE("5 if x < 0 else -1 if x < 1.4 else 3", sigma="0.5 if x < 1.4 else 2", x=x)
        return core.euler(sde, 20_000, steps=1, rng=1, at_zero=at_zero).values

    assert fits(one_step(1.4), stats.norm(1.4 + b, sigma))
    assert fits(one_step(1.0), stats.norm(0, 0.5))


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


def test_paths_stop_at_the_first_step_beyond_a_wall():
    run = core.euler(core.SDE(1, T=1.5, absorb_below=-1, absorb_above=1.3), 50_000, steps=15, rng=1)
    walks = np.random.default_rng(2).normal(0.1, 0.1**0.5, (50_000, 15)).cumsum(axis=1)
    is_out = (walks <= -1) | (walks >= 1.3)
    last = np.where(is_out.any(axis=1), is_out.argmax(axis=1), 14)
    assert same_law(run.values, walks[np.arange(50_000), last].clip(-1, 1.3))
    assert same_law(np.rint(run.exit_times.clip(max=2) * 10), np.where(is_out.any(axis=1), last + 1, 20))
    np.testing.assert_array_equal(np.isin(run.values, [-1, 1.3]), np.isfinite(run.exit_times))
    assert run.exit_times[np.isfinite(run.exit_times)].max() == 1.5


def test_exits_are_late_as_if_the_walls_were_moved_out():
    times = core.euler(core.SDE(1, T=20, absorb_below=-1, absorb_above=1), 40_000, steps=2000, rng=1).exit_times
    moved, noise = 1 + 0.5826 * 0.1, DEVIATIONS * times.std() / 200
    assert abs(times.mean() - moved * np.tanh(moved)) < noise < (times.mean() - np.tanh(1)) / 3


@pytest.mark.parametrize(
    "walls", [{"reflect_below": 0}, {"reflect_above": 0.7}, {"reflect_below": 0, "reflect_above": 0.7}]
)
def test_mirrored_brownian_steps_are_exact(walls):
    sde = core.SDE(0, x=0, T=0.3, sigma=2 if len(walls) == 1 else 0.7, **walls)
    run = core.euler(sde, 50_000, steps=2, rng=1)
    free = np.random.default_rng(2).normal(0, sde.sigma * 0.3**0.5, 50_000)
    for _ in range(5):
        free = np.abs(free) if "reflect_below" in walls else free
        free = 0.7 - np.abs(0.7 - free) if "reflect_above" in walls else free
    assert same_law(run.values, free)
    assert run.exit_times is None


@pytest.mark.parametrize("name", ["slab", "box", "threshold rate that touches 0", "price that may vanish, power 0.5"])
def test_walls_and_ends_are_approached(name):
    case = (WALLS | ENDS)[name]
    run = core.euler(case.sde, 20_000, steps=300, rng=1)
    assert np.abs((run.values[:, None] <= case.y).mean(axis=0) - case.cdf).max() < 0.05
    assert (run.exit_times is None) == (not case.t.size)


def test_both_ends_of_a_gene_frequency_absorb():
    case = ENDS["fixation"]
    run = core.euler(case.sde, 20_000, steps=300, rng=1)
    for place, left in ((0, case.left_below), (1, case.left_above)):
        shares = ((run.values == place)[:, None] & (run.exit_times[:, None] <= case.t)).mean(axis=0)
        np.testing.assert_allclose(shares, left, atol=0.03)


def test_a_wall_on_a_singular_end_chooses_the_rule_there():
    rate = ENDS["rate that touches 0"].sde
    plain, mirrored, stopped = (
        core.euler(replace(rate, **wall), 1000, rng=1) for wall in ({}, {"reflect_below": 0}, {"absorb_below": 0})
    )
    assert plain.values.min() < 0 == stopped.values.min() < mirrored.values.min()
    assert plain.exit_times is mirrored.exit_times is None
    np.testing.assert_array_equal(stopped.values == 0, stopped.exit_times <= 5)


def test_a_wall_that_no_path_reaches_changes_nothing():
    run = core.euler(core.SDE("-x", absorb_above=50, reflect_below=-50), 1000, rng=1)
    np.testing.assert_array_equal(run.values, core.euler(core.SDE("-x"), 1000, rng=1).values)
    assert np.isinf(run.exit_times).all()


def test_a_start_on_a_pole_is_refused_by_name():
    with pytest.raises(core.InputError, match="from x = 0, where the equation has a pole"):
        core.euler(core.SDE("1/x", x=0, reflect_below=0), 10)
