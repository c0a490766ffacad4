"""The reach is safe, and not much wider than it must be."""

import re

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import log_ndtr
from scipy.stats import ncx2, norm

import core
from core.equations import coefficients, reach
from tests.reference import GENERAL


def climbs(distance, push, T):
    """The chance that a Brownian motion with drift `push` gets `distance` above its start before T."""
    direct = log_ndtr((push * T - distance) / T**0.5)
    return np.exp(np.logaddexp(direct, 2 * push * distance + log_ndtr((-push * T - distance) / T**0.5)))


@pytest.mark.parametrize("risk", [4e-13, 1e-40])
@pytest.mark.parametrize(
    ("b", "sigma", "T"), [(0, 1, 1), (3, 1, 10), (-0.05, 0.01, 0.05), (100, 1, 1000), (1, 50, 1e-6)]
)
def test_a_constant_drift(b, sigma, T, risk):
    low, high, bound = reach(core.SDE(b, T=T, sigma=sigma), risk)
    sides = (high / sigma, b / sigma), (-low / sigma, -b / sigma)
    assert sum(climbs(distance, push, T) for distance, push in sides) < bound <= risk
    assert all(climbs(0.9 * distance, push, T) > risk / 2 for distance, push in sides)


@pytest.mark.parametrize(("x", "volatility", "T"), [(100, 0.2, 1), (5000, 0.4, 10), (1e-6, 1, 25)])
def test_prices(x, volatility, T):
    low, high, bound = reach(core.SDE("0.05x", x, T, sigma=f"{volatility}x"))
    push = 0.05 / volatility - volatility / 2
    sides = (np.log(high / x) / volatility, push), (np.log(x / low) / volatility, -push)
    assert sum(climbs(distance, push, T) for distance, push in sides) < bound <= 4e-13
    assert all(climbs(0.88 * distance, push, T) > 2e-13 for distance, push in sides)


@pytest.mark.parametrize(("slope", "x", "sigma", "T"), [(-0.5, 0, 0.01, 1), (1, 0, 1, 2), (-1, 20, 1, 1)])
def test_a_linear_drift(slope, x, sigma, T):
    low, high, bound = reach(core.SDE(f"{slope}x", x, T, sigma=sigma))
    last = norm(x * np.exp(slope * T), sigma * np.sqrt(np.expm1(2 * slope * T) / (2 * slope)))
    assert last.cdf(low) + last.sf(high) < bound
    assert last.mean() - low < 1.15 * last.std() * norm.isf(2e-13)


def test_a_square_root_rate():
    low, high, bound = reach(core.SDE("0.5(0.03 - x)", 0.03, sigma="0.05 sqrt(x)"))
    unit = 0.05**2 * -np.expm1(-0.5) / 2
    rate = ncx2(24, 0.03 * np.exp(-0.5) / unit, scale=unit)
    assert rate.cdf(low) + rate.sf(high) < bound
    assert high < 1.1 * rate.isf(2e-13)


def chance_of_leaving(sde, low, high):
    """By a birth-death chain on the scale and speed measures, whose steps are about equal in units of σ."""
    found = coefficients(sde)
    fine = np.linspace(low, high, 20_001)
    distance = np.cumsum(1 / found.sigma(fine))
    marks = [sde.x, *(at.place for at in found.thresholds if low < at.place < high)]
    nodes = np.interp(np.linspace(distance[0], distance[-1], 300), distance, fine)
    nodes[[np.abs(nodes[1:-1] - mark).argmin() + 1 for mark in marks]] = marks
    width, middle = np.diff(nodes), (nodes[1:] + nodes[:-1]) / 2
    variance = found.sigma(middle) ** 2
    tilt = 2 * found.b(middle) * width / variance
    log_weight = np.cumsum(tilt) - tilt / 2
    for at in found.thresholds:
        log_weight += (middle > at.place) * np.log((1 + at.beta) / (1 - at.beta))
    conductance, mass = np.exp(log_weight) / width, np.exp(log_weight) * width / variance
    up = conductance[1:] / (mass[1:] + mass[:-1])
    down = conductance[:-1] / (mass[1:] + mass[:-1])
    rates = np.diag(np.append(0, up), 1) + np.diag(np.append(down, 0), -1)
    return expm(sde.T * (rates - np.diag(rates.sum(axis=1))))[nodes.searchsorted(sde.x), [0, -1]]


# The chain is too coarse for the two steep linear drifts.
GENTLE = {name: sde for name, (sde, _, _) in GENERAL.items() if name not in ("growing", "far start")}
GENTLE["strong skews"] = core.SDE(0, beta={-0.3: 0.999, 0.5: 0.99, 1: -0.9999}, sigma="1 + 3(x > 2)")


@pytest.mark.parametrize("sde", GENTLE.values(), ids=GENTLE)
def test_the_bound_holds_and_is_not_wasteful_on_general_equations(sde):
    low, high, bound = reach(sde, 1e-9)
    chances = chance_of_leaving(sde, low, high)
    assert chances.sum() < bound <= 1e-9
    assert chances.min() > bound / 1000  # which is 15 % of the distance, for a Brownian motion


@pytest.mark.parametrize(
    ("drift", "sigma", "x", "domain"),
    [
        ("2 - x", "sqrt(x)", 1, (0, np.inf)),
        ("-x log(x)", "0.3x", 2, (0, np.inf)),
        ("2 - 4x", "0.5 sqrt(x(1 - x))", 0.5, (0, 1)),
        ("0", "-0.4x", -3, (-np.inf, 0)),
        ("1/(x + 5)", "0.2(x - 1)", 2, (1, np.inf)),
        ("5/x", "1", 1, (0, np.inf)),
        ("log(x)", "1 if x < 130 else 0", 100, (0, 130)),
    ],
)
def test_an_end_that_paths_do_not_reach_is_accepted(drift, sigma, x, domain):
    sde = core.SDE(drift, x, sigma=sigma)
    assert coefficients(sde).domain == domain
    assert domain[0] < reach(sde).low < x < reach(sde).high < domain[1]


@pytest.mark.parametrize(
    ("drift", "sigma", "setting", "message"),
    [
        ("-1", "|x|^0.3", "sigma", "at x = 0, and with unit noise the drift has a term in d"),
        ("-1", "x^0.75", "sigma", "at x = 0, and the drift pulls paths into it"),
        ("-1", "x", "sigma", "at x = 0. The noise cannot carry paths there"),
        ("0", "1 if x < 3 else -1", "sigma", "at x = 3. Paths from x = 1 can reach .* absorb_above = 3,"),
        ("x/(exp(x) - 1)", "1", "drift", "undefined value at x = 0"),
        ("0.2/x", "1", "drift", "pole or an undefined value at x = 0"),
        ("log(x)", "1", "drift", "undefined at x = 0"),
        ("tan(min(x, 0))", "1", "drift", "pole or an undefined value at x = -1.5708"),
    ],
)
def test_an_end_that_paths_reach_is_refused_at_once(drift, sigma, setting, message):
    with pytest.raises(core.InputError, match=message) as refusal:
        core.SDE(drift, 1, sigma=sigma)
    assert refusal.value.setting == setting
    core.SDE(drift, 1, T=1e-3, sigma=sigma)  # the remedies that it names
    side, place = re.search(r"absorb_(\w+) = ([^,]+),", str(refusal.value)).groups()
    for kind in ("absorb", "reflect"):
        assert reach(core.SDE(drift, 1, sigma=sigma, **{f"{kind}_{side}": place})).holds(float(place))


@pytest.mark.parametrize(("drift", "T"), [("x^3", 1), ("exp(x)", 1), ("exp(2x) - exp(x)", 1), ("x", 200)])
def test_paths_that_run_away_are_refused(drift, T):
    with pytest.raises(core.InputError, match="explode") as refusal:
        reach(core.SDE(drift, T=T))
    assert refusal.value.setting == "T"


@pytest.mark.parametrize(("x", "T"), [(0, 1e3), (1, 1e15), (1e3, 1e15)])
def test_a_pull_holds_paths_however_long_T_is(x, T):
    low, high, bound = reach(core.SDE("-x", x, T))

    def ever_below(level):
        """T over the mean time to get there, for a high level."""
        return T * abs(level) / np.sqrt(np.pi) * np.exp(-(level**2))

    assert ever_below(low) < bound < ever_below(0.95 * low)
    assert high < max(1.001 * x, 9)


@pytest.mark.parametrize(("T", "least", "most"), [(1.2, 0, 4e-13), (5, 4e-13, 1e-9)])
def test_the_bound_is_relaxed_only_where_rounding_demands_it(T, least, most):
    # atanh X is a Brownian motion with drift −1 and volatility 0.8.
    low, _, bound = reach(core.SDE("-(1 + 0.64x)(1 - x^2)", 0.1, T, sigma="0.8(1 - x^2)"))
    assert low > -1
    assert max(least, climbs((np.arctanh(0.1) - np.arctanh(low)) / 0.8, 1 / 0.8, T)) < bound <= most


def test_the_bound_is_relaxed_no_further_and_for_no_other_cause():
    with pytest.raises(core.InputError, match=r"within rounding .* below 1e-08"):
        core.SDE("-(1 + 0.64x)(1 - x^2)", 0.1, 7, sigma="0.8(1 - x^2)")
    with pytest.raises(core.InputError, match="can reach"):  # with the chance 2e-11
        core.SDE("0 log(x - 1)", 7.7)


def test_a_rule_that_is_too_hard_to_prove_everywhere_is_proved_on_the_reach():
    drift = "k + 0/(1.5 + sin(9x) + cos(9x) - exp(-(x - 900)^2))"
    assert reach(core.SDE(drift, parameters={"k": 800})).high < 890
    sde = core.SDE(drift, parameters={"k": 1000})
    with pytest.raises(core.InputError, match=r"pole or an undefined value at x = 89\d"):
        reach(sde)


def test_a_formula_too_wild_to_bound_is_not_said_to_explode():
    with pytest.raises(core.InputError, match="vary too fast"):
        reach(core.SDE(1000, sigma="1.5 + sin(90x) + cos(90x)"))
