"""Absorbing and reflecting walls, and the exit times of slices that stop at an edge."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import core
from core.running.results import Ratio
from core.samplers import trace_path
from core.samplers.compiled import exits
from tests.fitting import DEVIATIONS, cells_fit, exits_fit, fits, fits_with_atoms, ratio_is, reference_fits
from tests.reference import GENERAL, WALLS

MILLION = 10**6


def mean_is(values, expected):
    return abs(values.mean() - expected) < DEVIATIONS * values.std() / math.sqrt(values.size)


@pytest.mark.parametrize("name", WALLS)
def test_a_million_samples_fit_each_case(name):
    case = WALLS[name]
    run = core.sample(case.sde, MILLION, rng=1, workers=2)
    assert reference_fits(run, case)
    assert fits_with_atoms(run.values, core.law(case.sde))
    assert run.law_error < 1e-12
    walls = [case.arguments[key] for key in ("absorb_below", "absorb_above") if key in case.arguments]
    if not walls:
        assert run.exit_times is None
        return
    stopped = np.isfinite(run.exit_times)
    np.testing.assert_array_equal(stopped, np.isin(run.values, walls))
    assert 0 < run.exit_times.min() <= run.exit_times[stopped].max() <= case.sde.T
    assert fits(run.exit_times[stopped][:100_000], core.exit_law(case.sde))


@pytest.mark.parametrize(("drift", "wall", "T"), [(1, 1, 100), (-3, 0.2, 1e15), (1e-3, 1e-4, 1), (40, 2, 1)])
def test_a_constant_drift_between_two_walls_takes_one_slice(drift, wall, T):
    run = core.sample(core.SDE(drift, T=T, absorb_below=-wall, absorb_above=wall), 200_000, rng=2)
    upper = 1 / (1 + math.exp(-2 * drift * wall))
    assert (run.values == wall).all() if upper == 1 else ratio_is(Ratio((run.values == wall).sum(), 200_000), upper)
    assert mean_is(run.exit_times, wall * math.tanh(drift * wall) / drift)
    assert run.acceptance.skeleton.accepted == 200_000


@pytest.mark.parametrize("wall", [1e-6, 1.5])
def test_the_time_to_one_wall_is_inverse_gaussian(wall):
    times = core.sample(core.SDE(2, sigma=0.5, T=200, absorb_above=wall), 200_000, rng=3).exit_times
    shape = (wall / 0.5) ** 2
    assert fits(times, stats.invgauss(wall / 2 / shape, scale=shape))


def test_an_ornstein_uhlenbeck_path_meets_its_mean_as_a_time_change_says():
    times = core.sample(core.SDE("-x", x=1.3, T=3, absorb_below=0), 300_000, rng=4).exit_times
    t = np.linspace(0.05, 3, 60)
    assert cells_fit(times, t, 2 * stats.norm.cdf(-1.3 * np.sqrt(2 / np.expm1(2 * t))))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("push", [-2, 0, 1.5])
def test_a_path_that_starts_on_a_reflecting_wall(side, push):
    sde = core.SDE(side * push, x=3, **{"reflect_below" if side > 0 else "reflect_above": 3})
    y = np.linspace(0, 5, 100)
    cdf = stats.norm.cdf(y - push) - np.exp(2 * push * y) * stats.norm.cdf(-y - push)
    assert cells_fit(side * (core.sample(sde, 100_000, rng=5).values - 3), y, cdf)


@pytest.mark.parametrize("drift", ["log(x)", "x^3"])
def test_a_formula_needs_no_meaning_beyond_the_walls(drift):
    sde = core.SDE(drift, x=1, absorb_above="2a", reflect_below=0.5, parameters={"a": 1})
    assert fits_with_atoms(core.sample(sde, 50_000, rng=6).values, core.law(sde))


@pytest.mark.parametrize("sde", [core.SDE(core.TwoValued(2, -1)), GENERAL["double well"][0]], ids=repr)
def test_a_wall_that_paths_never_reach_changes_nothing(sde):
    free, walled = (core.sample(each, 2000, rng=7) for each in (sde, replace(sde, absorb_above=40, reflect_below=-40)))
    np.testing.assert_array_equal(walled.values, free.values)
    assert free.exit_times is None
    assert np.isinf(walled.exit_times).all()


def test_streams_threads_and_pickled_work_give_the_same_exits():
    sde = WALLS["two barriers"].sde
    run, chunks = (
        core.sample(sde, 20_000, rng=8),
        list(core.stream(pickle.loads(pickle.dumps(sde)), 20_000, 8, workers=3)),
    )
    assert len(chunks) > 1
    for name in ("values", "exit_times"):
        np.testing.assert_array_equal(np.concatenate([getattr(chunk, name) for chunk in chunks]), getattr(run, name))
    assert "% stopped" in repr(run)


def test_a_stopped_path_keeps_its_walls_value():
    case = WALLS["two barriers"]
    paths = core.paths(case.sde, [0, *case.t], 50_000, rng=9)
    stopped = np.isin(paths, [80, 130])
    assert (paths[:, 1:] == paths[:, :-1])[stopped[:, :-1]].all()
    times = np.where(stopped[:, -1], np.append(0, case.t)[stopped.argmax(axis=1)], np.inf)
    run = core.Run(paths[:, -1], None, "local", exit_times=times)
    assert exits_fit(run, 80, case.t, case.left_below, case.left_above)


@pytest.mark.parametrize("settings", [{"method": "rejection"}, {"delta": 0.5}, {"method": "direct"}], ids=str)
def test_methods_that_know_no_walls_say_so(settings):
    with pytest.raises(core.InputError, match="no wall") as refusal:
        core.sample(WALLS["decision"].sde, 10, **settings)
    assert refusal.value.setting in settings


def test_walls_that_are_hopelessly_close_are_named():
    with pytest.raises(core.InputError, match="walls at x = 0 and x = 1e-05 are so close"):
        core.forecast(core.SDE(1, reflect_below=0, reflect_above=1e-5), 10**6)


@pytest.mark.parametrize("name", ["leaky decision", "queue", "dividends"])
def test_a_traced_path_is_a_chain_of_slices_with_the_true_law(name):
    sde = replace(WALLS[name].sde, T=0.2 if name == "queue" else 0.6)
    rng, ends = np.random.default_rng(10), []
    for _ in range(150):
        place, time = sde.x, 0.0
        for each in trace_path(sde, rng):
            assert (each.start, each.start_time) == (pytest.approx(place), time)
            assert all(each.window[0] <= point <= each.window[1] for point in (each.start, *each.points, each.end))
            assert all(time < moment < each.end_time for moment in each.point_times)
            assert each.stopped_at_edge == (each.end in each.window)
            place, time = each.end, each.end_time
        assert each.absorbed or time == sde.T
        ends.append(place)
    assert fits_with_atoms(np.array(ends), core.law(sde))


# Faults, put in on purpose. From the middle of a window of width 2, a driftless path is still in it at t with
# probability Σ (4/π)·(−1)ᵏ/(2k + 1)·exp(−(2k + 1)²π²t/8).


def exit_times_fit(T):
    times = core.sample(core.SDE(0, T=T, absorb_below=-1, absorb_above=1), 6000, rng=11).exit_times
    t, odd = np.linspace(0, T, 9)[1:], np.arange(1, 40, 2)[:, None]
    return cells_fit(times, t, 1 - (4 / np.pi * (2 - odd % 4) / odd * np.exp(-((odd * np.pi) ** 2) * t / 8)).sum(0))


def test_an_exit_that_ignores_the_other_edge_fails_the_fit(plant, interpreted):
    assert exit_times_fit(T=8)
    plant(exits, "meets_first", lambda *arguments: 1.0)
    assert not exit_times_fit(T=8)


def test_the_lower_bound_for_the_chance_of_staying_fails_the_fit(plant, interpreted):
    assert exit_times_fit(T=2.5)
    plant(exits, "meets_both", lambda *arguments: 0.0)
    assert not exit_times_fit(T=2.5)
