"""The laws with walls, against independent values and closed forms."""

import pickle

import numpy as np
import pytest
from scipy import stats

import core
from core.laws import choice, signed_exit_law_work
from core.running.work import finish
from tests.fitting import DEVIATIONS
from tests.reference import ENDS, WALLS

DECISION = core.SDE(1, T=1, absorb_below=-1, absorb_above=1)


def assert_exit_density(law, t, exact):
    """`exact` is the flux, whose integral is the law's probability."""
    seen = exact > 1e-6 * exact.max()
    np.testing.assert_allclose(law.probability * law.pdf(t[seen]), exact[seen], rtol=2e-5)


@pytest.mark.parametrize("name", [*WALLS, *ENDS])
def test_independent_values(name):
    case = (WALLS | ENDS)[name]
    law = core.law(case.sde)
    found = [(law.cdf(case.y), case.cdf), ([law.moment(order) for order in case.orders], case.moments)]
    for side, left, end in zip(("below", "above"), (case.left_below, case.left_above), law.support(), strict=True):
        if len(left):
            passage = core.exit_law(case.sde, side)
            found += [(passage.probability * passage.cdf(case.t), left), (law.atoms[end], left[-1])]
    for ours, theirs in found:
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=3e-8)


@pytest.mark.parametrize(
    ("distance", "drift", "T"),
    [(1, -1, 1), (1, -1, 1e15), (1, 0, 1e9), (1e-9, -1, 10), (10, -100, 1), (6.5, 0, 1), (1, 10, 5), (1, 1, 1e12)],
    ids=["plain", "long", "heavy tail", "near", "swift", "rare in time", "rare by drift", "escaping"],
)
def test_one_wall_gives_an_inverse_gaussian_time(distance, drift, T):
    law = core.exit_law(core.SDE(drift, distance, T, absorb_below=0))
    t = np.geomspace(min(distance**2 / 2000, T / 10), T, 20_000)
    direct, mirrored = (stats.norm.logcdf(-(distance + sign * drift * t) / np.sqrt(t)) for sign in (1, -1))
    left = np.exp(direct) + np.exp(mirrored - 2 * drift * distance)
    assert law.probability == pytest.approx(left[-1], rel=1e-7, abs=0)
    np.testing.assert_allclose(law.cdf(t), left / left[-1], rtol=0, atol=1e-7)
    assert_exit_density(law, t, distance / t * stats.norm.pdf(distance + drift * t, scale=np.sqrt(t)))


@pytest.mark.parametrize(("x", "drift", "T"), [(0, 1, 6), (0, 12, 1000), (0.999999, 2, 10), (0.5, 0, 0.06)])
def test_two_walls_give_the_series_of_images_on_each_side_however_rare(x, drift, T):
    sde = core.SDE(drift, x, T, absorb_below=-1, absorb_above=1)
    t, total = np.geomspace((1 - x) ** 2 / 100, min(T, 16), 4000), 0
    for side, distance, away in [("below", 1 + x, drift), ("above", 1 - x, -drift)]:
        images = distance + 4 * np.arange(-12, 13)[:, None]
        flux = np.sum(images / t * stats.norm.pdf(images, scale=np.sqrt(t)), axis=0)
        flux *= np.exp(-away * distance - away**2 * t / 2)
        assert_exit_density(core.exit_law(sde, side), t, flux)
        total += flux
    assert_exit_density(core.exit_law(sde), t, total)


@pytest.mark.parametrize(("drift", "a"), [(0.3, 2), (-4, 0.5)])
def test_the_choice_and_the_mean_time_of_a_decision(drift, a):
    sde = core.SDE("m", T=300, absorb_below="-a", absorb_above="a", parameters={"a": a, "m": drift})
    upper = 1 / (1 + np.exp(-2 * drift * a))
    assert core.law(sde).atoms == pytest.approx({-a: 1 - upper, a: upper}, abs=1e-9)
    assert core.law(sde).mean() == pytest.approx(a * (2 * upper - 1))
    for side in ("below", "above", None):
        assert core.exit_law(sde, side).mean() == pytest.approx(a * np.tanh(drift * a) / drift, rel=1e-8)


def test_a_linear_pull_to_a_wall_at_its_centre():
    law, t = core.exit_law(core.SDE("-x", 2, 30, absorb_below=0)), np.linspace(0.01, 30, 500)
    np.testing.assert_allclose(law.cdf(t), 2 * stats.norm.cdf(-2 * np.sqrt(2 / np.expm1(2 * t))), rtol=0, atol=1e-8)


@pytest.mark.parametrize(("setting", "sign"), [("reflect_below", 1), ("absorb_below", -1)])
def test_the_position_by_the_method_of_images(setting, sign):
    law, y = core.law(core.SDE(0, 0.5, **{setting: 0})), np.linspace(0.001, 6, 200)
    np.testing.assert_allclose(law.pdf(y), stats.norm.pdf(y - 0.5) + sign * stats.norm.pdf(y + 0.5), rtol=1e-4)
    assert law.cdf(0) == pytest.approx((1 - sign) * stats.norm.cdf(-0.5))
    assert law.support() == (0, np.inf)
    assert law.pdf(-1e-9) == law.cdf(-1e-300) == 0


def test_every_method_but_the_density_counts_the_atoms():
    law = core.law(DECISION)
    (low, lower), (high, upper) = law.atoms.items()
    y = np.linspace(-1, 1, 20_001)
    moments = [lower * low**order + upper + np.trapezoid(y**order * law.pdf(y), y) for order in range(4)]
    assert (low, high) == law.support() == (-1, 1)
    assert [law.moment(order) for order in range(4)] == pytest.approx([1, *moments[1:]], abs=1e-8)
    assert [moments[0], law.expect(lambda x: x**3), law.var()] == pytest.approx(
        [1, moments[3], moments[2] - moments[1] ** 2], abs=1e-8
    )
    around = np.array([np.nextafter(-1, -2), -1, np.nextafter(1, 0), 1])
    np.testing.assert_allclose(law.cdf(around), [0, lower, 1 - upper, 1], atol=1e-14)
    np.testing.assert_allclose(law.sf(around), [1, 1 - lower, upper, 0], atol=1e-14)
    assert law.ppf([0, 1e-15, lower, 1 - 0.999 * upper, 1]).tolist() == [-1, -1, -1, 1, 1]
    assert law.isf([1e-15, 1 - lower / 2]).tolist() == [1, -1]
    assert law.cdf(law.ppf(1.5 * lower)) == pytest.approx(1.5 * lower)
    assert law.expect("x == 1") == law.expect(lambda _: 1, lb=1) == pytest.approx(upper)
    assert abs(np.mean(law.rvs(10**5, rng=1) == 1) - upper) < DEVIATIONS * np.sqrt(upper * (1 - upper) / 10**5)
    assert np.isnan([law.cdf(np.nan), law.sf(np.nan), law.pdf(np.nan)]).all()


def test_a_law_that_is_one_atom():
    law = core.law(core.SDE(1, T=500, absorb_above=1))
    assert law.atoms == {1: 1}
    assert (law.mean(), law.std(), law.median(), law.pdf(0), law.entropy()) == (1, 0, 1, 0, 0)
    assert "stopped at 1 with probability 1" in repr(law)


def test_a_tiny_share_of_survivors_keeps_its_digits():
    law = finish(signed_exit_law_work(core.SDE(0, T=20, absorb_below=-1, absorb_above=1)))
    assert law.survival == pytest.approx(4 / np.pi * np.exp(-20 * np.pi**2 / 8), rel=1e-6, abs=0)


def test_ruin_over_a_horizon_too_long_for_the_law_of_the_position():
    law = finish(signed_exit_law_work(core.SDE("-1 if x > -2 else -0.2", -1, 1e9, absorb_above=0, absorb_below=-1e20)))
    scale = (np.exp(-2) - np.exp(-4)) / 2 + np.exp(-4) / 0.4, (1 - np.exp(-4)) / 2 + np.exp(-4) / 0.4
    assert law.exits == pytest.approx({"below": 0, "above": scale[0] / scale[1]}, abs=1e-9)
    assert law.survival == pytest.approx(1 - scale[0] / scale[1])


def test_an_exit_law_is_a_frozen_law_like_the_other():
    law, exact = core.exit_law(core.SDE(2, T=100, absorb_above=3)), stats.invgauss(1 / 6, scale=9)
    for name, *arguments in [("stats", "mvsk"), ("entropy",), ("interval", 0.99), ("logpdf", [1, 4]), ("logsf", 5)]:
        np.testing.assert_allclose(getattr(law, name)(*arguments), getattr(exact, name)(*arguments), rtol=1e-6)
    assert law.expect("exp(-t)") == pytest.approx(np.exp(3 * (2 - np.sqrt(6))))
    assert (law.support(), law.atoms, law.cdf(np.inf), law.pdf(-1)) == ((0, 100), {}, 1, 0)
    assert pickle.loads(pickle.dumps(law)).cdf(1) == law.cdf(1)
    assert "stop at 3" in repr(law)


@pytest.mark.parametrize(
    ("arguments", "side", "cause"),
    [
        ({}, None, "Nothing absorbs"),
        ({"absorb_above": 1}, "below", "there is no wall. Set absorb_below"),
        ({"absorb_above": 1, "reflect_below": -1}, "below", "reflected"),
        ({"absorb_above": 1}, "upper", "side must be"),
        ({"absorb_above": 7.3}, None, "below 1e-12"),
        ({"absorb_above": 1, "absorb_below": -50}, "below", "stop at -50 .* below 1e-12"),
    ],
)
def test_a_side_without_a_law_is_refused_with_the_cause(arguments, side, cause):
    with pytest.raises(core.InputError, match=cause) as refusal:
        core.exit_law(core.SDE(0, **arguments), side)
    assert refusal.value.setting == "side"


@pytest.mark.parametrize("drift", ["-x", "sign(x)"])
def test_a_wall_that_paths_never_reach_changes_nothing(drift):
    plain, walled = core.SDE(drift), core.SDE(drift, absorb_above=40, reflect_below=-50)
    y = np.linspace(-5, 5, 11)
    assert (core.law(walled).kind, core.law(walled).atoms) == (core.law(plain).kind, {})
    assert core.law(walled).cdf(y).tolist() == core.law(plain).cdf(y).tolist()
    assert finish(signed_exit_law_work(walled)).survival == 1


def test_one_solution_serves_the_position_and_every_exit(monkeypatch):
    sde, solve, solved = core.SDE(0.123, absorb_below=-1, absorb_above=1), choice.numerical_law_work, []
    monkeypatch.setattr(choice, "numerical_law_work", lambda sde: solved.append(sde) or solve(sde))
    shares = [core.exit_law(sde, side).probability for side in ("below", "above")]
    assert list(core.law(sde).atoms.values()) == pytest.approx(shares)
    assert solved == [sde]
