"""Local slices, on equations with any σ and any thresholds."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import core
from core.equations.lamperti import tabulation
from core.equations.lamperti.table import LampertiThreshold
from core.running.results import Ratio
from core.running.work import finish
from core.samplers.compiled import steps
from core.samplers.local import planning, windows
from core.samplers.loop_sampler import LoopSampler
from core.samplers.tables import BESSEL, STOPPING
from tests.fitting import cells_fit, fits, ratio_is, same_law
from tests.reference import FORMULA, GENERAL, TWO_VALUED, name_of, sde_of

MILLION = 10**6
FEWER = {"close jumps": 100_000}


def local(sde, n, rng=1):
    return core.sample(sde, n, rng, method="local").values


def reference_fits(name, n):
    sde, y, cdf = GENERAL[name]
    return cells_fit(local(sde, n), y, cdf)


@pytest.mark.parametrize("name", GENERAL)
def test_a_million_samples_fit_each_general_case(name):
    sde, y, cdf = GENERAL[name]
    run = core.sample(sde, FEWER.get(name, MILLION), rng=1, method="local", workers=2)
    assert cells_fit(run.values, y, cdf)
    assert fits(run.values, core.law(sde))
    assert 0 < run.law_error < 1e-12


@pytest.mark.parametrize("case", TWO_VALUED + FORMULA, ids=name_of)
def test_a_million_samples_fit_each_case_with_unit_noise(case):
    method = "local" if case["T"] < 100 else "direct"  # a million local samples of that one would take hours
    assert cells_fit(core.sample(sde_of(case), MILLION, 2, method=method, workers=2).values, case["y"], case["cdf"])


@pytest.mark.parametrize(("x", "sigma"), [(1, 0.4), (100, 0.2)])
def test_prices_are_lognormal(x, sigma):
    values = local(core.SDE("0.1x", sigma=f"{sigma}x", x=x, T=2), MILLION)
    assert fits(values, stats.lognorm(sigma * math.sqrt(2), scale=x * math.exp((0.1 - sigma**2 / 2) * 2)))


@pytest.mark.parametrize(("k", "level", "sigma", "x"), [(1, 1, 0.5, 0.8), (0.5, 0.04, 0.05, 0.03)])
def test_a_square_root_process_is_noncentral_chi_square(k, level, sigma, x):
    sde = core.SDE("k*(m - x)", sigma="s*sqrt(x)", x=x, parameters={"k": k, "m": level, "s": sigma})
    scale = sigma**2 * -math.expm1(-k) / (4 * k)
    assert fits(local(sde, 300_000), stats.ncx2(4 * k * level / sigma**2, x * math.exp(-k) / scale, scale=scale))


def test_a_bessel_process_keeps_off_the_pole_of_its_drift():
    values = local(core.SDE("3/x", x=1), 200_000)
    assert fits(values**2, stats.ncx2(7, 1))


def test_rates_near_three_per_cent_are_gaussian():
    values = local(core.SDE("0.5*(0.04 - x)", sigma=0.01, x=0.03), 300_000)
    assert fits(values, stats.norm(0.04 - 0.01 * math.exp(-0.5), 0.01 * math.sqrt(1 - math.exp(-1))))


@pytest.mark.parametrize("method", ["local", "rejection", "direct"])
def test_paths_linger_where_sigma_is_small(method):
    values = core.sample(core.SDE(0, sigma="0.5 if x < 0 else 2"), 300_000, rng=3, method=method).values
    assert ratio_is(Ratio(int((values > 0).sum()), values.size), 0.5 / (0.5 + 2))


def test_the_three_counts_add_up():
    counts = core.sample(GENERAL["double well"][0], 1000, rng=4, method="local").acceptance
    assert counts.skeleton.proposed == counts.endpoint.accepted < counts.endpoint.proposed
    assert 1000 < counts.skeleton.accepted < counts.skeleton.proposed
    assert 0 < counts.bridge.accepted == counts.bridge.proposed  # there is no threshold


@pytest.mark.parametrize(
    ("sde", "law"),
    [
        (core.SDE("-530x", x=1, T=10), stats.norm(0, 1060**-0.5)),
        (core.SDE("2 - x", T=1e12), stats.norm(2, 0.5**0.5)),
        (core.SDE("x", x=1, T=20), stats.norm(math.exp(20), math.sqrt(math.expm1(40) / 2))),
        (core.SDE("1.67e-16(1e5 - x)", sigma=5e-5, x=1e5, T=1.8e12), stats.norm(1e5, 67.072)),
        (core.SDE("-x if x < 40 else 0", T=5), stats.norm(0, math.sqrt(-math.expm1(-10) / 2))),
    ],
    ids=["trap", "long", "growing", "slow units", "jump out of reach"],
)
def test_a_linear_drift_is_one_gaussian_slice(sde, law):
    run = core.sample(sde, 200_000, rng=5)
    assert fits(run.values, law)
    assert run.acceptance.endpoint.proposed == run.values.size


def test_stopping_slices_are_few():
    assert core.sample(GENERAL["double well"][0], 1000, rng=4).acceptance.skeleton.accepted < 15_000


@pytest.mark.parametrize("start", [-0.0, 0.0])
def test_a_start_on_an_upward_jump_has_one_side(start):
    sde = core.SDE("sign(x)", beta=0.5)
    tables = planning.plan_local(tabulation.lamperti_table(sde), 1.0, 1.0).tables
    chunk = finish(LoopSampler(tables, 1.0).advance(np.full(30_000, start), np.random.default_rng(6)))
    assert fits(chunk.values, core.law(sde))


# The same equation seen in other coordinates.


def two_pieces(seed, x="x", scale=1.0):
    """b and σ of a random equation, at the expression `x` and times `scale`."""
    a, b, c, d = np.random.default_rng(seed).uniform(0.3, 1.5, 4).round(2)
    drift = f"{scale}*({a} - {x} if {x} < 0.4 else {b}*sin({x}) - 1)"
    return drift, f"{abs(scale)}*({c} if {x} < -0.9 else {d} + 0.2*cos({x}))"


@pytest.mark.parametrize(("seed", "scale", "shift"), [(0, 1, 50), (1, 200, 0), (2, 0.01, 0.03), (3, -1, 0), (4, -3, 2)])
def test_shifting_scaling_or_mirroring_an_equation_does_the_same_to_its_samples(seed, scale, shift):
    drift, sigma = two_pieces(seed)
    plain = core.SDE(drift, sigma=sigma, x=0.1, T=0.5, beta={1.5: 0.3})
    drift, sigma = two_pieces(seed, f"((x - {shift})/{scale})", scale)
    beta = {1.5 * scale + shift: math.copysign(0.3, scale)}
    moved = core.SDE(drift, sigma=sigma, x=0.1 * scale + shift, T=0.5, beta=beta)
    values, moved_back = local(plain, 30_000), (local(moved, 30_000, rng=2) - shift) / scale
    assert same_law(values, moved_back)
    assert not same_law(values, moved_back + 0.05)


def test_a_threshold_with_no_jump_changes_nothing():
    cut = core.SDE("-x if x < 0.3 else -x", sigma="2 if x > -0.2 else 2", beta={0.31: 0})
    assert fits(local(cut, 100_000), stats.norm(0, 2 * math.sqrt((1 - math.exp(-2)) / 2)))
    assert core.forecast(cut, MILLION).seconds < 1.2 * core.forecast(core.SDE("-x", sigma=2), MILLION).seconds


# Faults, put in on purpose.


def with_rules(plant, **changes):
    tables_of = planning.tables_of

    def spoilt(table, edges, rules):
        return tables_of(table, edges, rules._replace(**changes))

    plant(planning, "tables_of", spoilt)


@pytest.mark.parametrize("name", ["double well", "two jumps"])
def test_windows_that_are_too_narrow_fail_the_fit(plant, name):
    plant(windows, "deviations", lambda h, T: 0 * h + 0.25)
    sde, y, cdf = GENERAL[name]
    try:
        caught = not cells_fit(local(sde, 200_000), y, cdf)
    except core.BoundError:
        caught = True
    assert caught


@pytest.mark.parametrize("name", ["growing", "two jumps", "two skews", "threshold square root"])
def test_each_window_is_as_wide_as_its_share_of_the_risk_needs(name):
    """No sample can see a chance of 10⁻¹², so this holds each window to the bound, with M taken from a grid."""
    sde = GENERAL[name][0]
    table = tabulation.lamperti_table(sde)
    tables = planning.plan_local(table, sde.T, sde.T).tables
    places = [*table.span, *(threshold.y for threshold in table.thresholds)]
    rng = np.random.default_rng(5)
    for start in [*rng.uniform(*table.span, 100), *rng.normal(rng.choice(places, 100), 0.02)]:
        rule = steps.begin_slice(tables, start, math.inf).rule
        assert rule.low < start < rule.high
        if rule.kind == STOPPING:
            assert not any(rule.low <= threshold.y <= rule.high for threshold in table.thresholds)
            continue
        if rule.kind == BESSEL or np.isinf([rule.low, rule.high]).any():  # it has one side, or no table to leave
            continue
        up, down = table.c(np.linspace(start, rule.high, 200)), -table.c(np.linspace(rule.low, start, 200))
        slack = min(rule.high - start - max(up.max(), 0) * rule.h, start - rule.low - max(down.max(), 0) * rule.h)
        assert math.log(6) - slack**2 / (2 * rule.h) <= math.log(5e-13 * rule.h / sde.T) + 1e-9
        assert slack > 0
        assert sum(rule.low <= threshold.y <= rule.high for threshold in table.thresholds) <= 1


def test_a_wrong_lip_raises(plant):
    with_rules(plant, lip=0.0)
    with pytest.raises(core.BoundError, match="endpoint"):
        local(GENERAL["double well"][0], 1000)


def test_a_missing_second_gaussian_raises(plant):
    with_rules(plant, jump_tilt=0.0)
    with pytest.raises(core.BoundError, match="endpoint"):
        local(GENERAL["growing"][0], 1000)


def test_dropping_the_skew_at_a_jump_of_sigma_fails_the_fit(plant):
    plant(tabulation, "LampertiThreshold", lambda place, y, beta, *limits: LampertiThreshold(place, y, 0.0, *limits))
    assert not reference_fits("threshold prices", 20_000)


def test_dropping_half_the_slope_of_sigma_fails_the_fit(plant):
    at_nodes = tabulation.at_nodes

    def without_slope(piece, *others):
        values = at_nodes(piece, *others)
        return values._replace(c=piece.b(values.x) / piece.sigma(values.x))

    plant(tabulation, "at_nodes", without_slope)
    assert not reference_fits("threshold prices", 20_000)


@pytest.mark.parametrize("seed", range(10))
def test_random_equations_fit_their_law(seed):
    rng = np.random.default_rng(seed)
    drift, sigma = two_pieces(100 + seed)
    sde = core.SDE(drift, sigma=sigma, x=rng.normal(), T=rng.uniform(0.1, 1), beta={-2: rng.uniform(-0.9, 0.9)})
    assert fits(local(sde, 20_000, rng), core.law(sde))
    assert not fits(local(replace(sde, x=sde.x + 0.3), 20_000, rng), core.law(sde))
