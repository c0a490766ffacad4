"""The bounded drift of a formula: its bounds, its B and its window."""

import pickle
import random

import mpmath
import numpy as np
import pytest
from scipy.special import erf, log_ndtr, ndtr

import core
from tests.random_formulas import smooth_formula

COSINE = ("-pi/2*cos(pi*x/5)", "3*pi/2 - pi/2*cos(pi*x/5)")


def bounded(right, left=None, x=0.0, T=1.0, beta=0.0):
    return core.Formula(right, left or right).bounded(x, T, beta)


def test_the_cosine_drift_has_tight_bounds():
    drift = bounded(*COSINE)
    bounds = drift.bounds
    angle = np.linspace(0, 2 * np.pi, 100_001)
    highest = np.max((np.pi / 2 * (3 - np.cos(angle))) ** 2 + np.pi**2 / 10 * np.sin(angle)) / 2
    assert bounds.phi_least == pytest.approx(-(np.pi**2) / 20, abs=1e-12)
    assert 0 <= bounds.phi_least - bounds.phi_low < 1e-6
    assert highest <= bounds.phi_high < 1.01 * highest
    assert 0 < bounds.exit_probability < 1e-40
    assert drift.limits == pytest.approx((-np.pi / 2, np.pi))


def test_a_saturated_tanh_keeps_tight_bounds():
    bounds = bounded("tanh(x^6)", "1", T=1000).bounds
    assert -1e-6 < bounds.phi_low <= bounds.phi_least < 1e-12


@pytest.mark.parametrize("sides", [("0.3", "-0.3"), ("-pi*sign(x)/7",), ("0",)])
def test_constant_phi_has_equal_bounds(sides):
    drift = bounded(*sides)
    assert drift.bounds.phi_low == drift.bounds.phi_high == drift.phi(np.array([0.4]))[0]


@pytest.mark.parametrize(
    ("text", "b"),
    [
        ("5sin(3x)", lambda x: 5 * mpmath.sin(3 * x)),
        ("1/(1+25x^2) - x^3", lambda x: 1 / (1 + 25 * x * x) - x**3),
        ("atan(9x) log(2+cos(x))", lambda x: mpmath.atan(9 * x) * mpmath.log(2 + mpmath.cos(x))),
        ("abs(x-1/3) - sgn(x)|x|^1.5", lambda x: abs(x - mpmath.mpf(1) / 3) - mpmath.sign(x) * abs(x) ** 1.5),
        ("tanh(300(x-1/3))", lambda x: mpmath.tanh(300 * x - 100)),
        ("1/(1+exp(-80x))", lambda x: 1 / (1 + mpmath.exp(-80 * x))),
    ],
)
def test_b_and_phi_match_mpmath(text, b):
    drift = bounded(text, T=10)
    edges = np.array([-2.1, -1, -0.2, -1e-4, 0, 1e-5, 0.1, 0.3, 1 / 3, 0.334, 0.37, 1, 2.2])
    areas = [float(mpmath.quad(b, edges[index : index + 2].tolist())) for index in range(edges.size - 1)]
    integral = drift.integral(edges)
    np.testing.assert_allclose(integral[1:] - integral[0], np.cumsum(areas), rtol=0, atol=1e-12)
    points = np.array([-1.3, -0.01, 0.335, 2.0])
    phi = [float(b(y) ** 2 + mpmath.diff(b, y)) / 2 for y in points.tolist()]
    np.testing.assert_allclose(drift.phi(points), phi, rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize("T", [1e-6, 1, 1000])
@pytest.mark.parametrize("x", [0, -1000])
def test_differences_of_b_are_right_across_a_window(x, T):
    drift = bounded("2 + sin(x)", x=x, T=T)
    y = np.sort(np.random.default_rng(0).uniform(*drift.bounds.window, 5000))
    error = drift.integral(y) - (2 * y - np.cos(y))
    assert np.abs(error[20:] - error[:-20]).max() < 1e-12 + 4e-15 * np.abs(drift.integral(y)).max()


@pytest.mark.parametrize("width", [1e-2, 1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("place", [1, 0.0123, -7.654321])
def test_a_narrow_feature_is_never_missed(place, width):
    drift = bounded(f"5exp(-((x - {place})/{width})^2)")
    y = place + width * np.linspace(-6, 6, 1001)
    exact = 2.5 * np.sqrt(np.pi) * width * erf((y - place) / width)
    assert np.ptp(drift.integral(y) - exact) < 1e-12
    assert drift.bounds.size >= 5
    assert drift.bounds.phi_low <= drift.phi(y).min() < -2 / width + 13
    assert drift.bounds.phi_high >= drift.phi(y).max() > 2 / width


@pytest.mark.parametrize(
    ("text", "x", "T", "setting", "message"),
    [
        ("5exp(-(1e12(x-1))^2)", 0, 1, "right", "near x = 1,"),
        ("exp(-(1e15(1e15(x^2-2)))^2)", 0, 1, "right", "near x = 1.41421"),
        ("(x + 1e12) - 1e12", 0, 1, "right", "rounding"),
        ("x", 0, 100, "T", "Lower T"),
        ("-x^3", 1000, 1, "x", "near x = 1000"),
        ("sin(1000x)", 0, 1000, "T", "varies too fast"),
        ("1", 0, -1, "T", "must be between"),
    ],
)
def test_refusals_that_depend_on_where_paths_go(text, x, T, setting, message):
    drift = core.Formula(text, "0")
    with pytest.raises(core.InputError, match=message) as refusal:
        drift.bounded(x, T, 0.0)
    assert refusal.value.setting == setting


def test_a_far_pole_is_found_beside_a_term_that_is_hard_to_check():
    with pytest.raises(core.InputError, match="pole or an undefined value at x = 990"):
        core.Formula("1/(1.5 + sin(9x) + cos(9x)) + 1e-9/(x - 990)", "0").bounded(991, 1, 0)


def test_bounds_hold_and_are_tight_on_random_formulas():
    rng = random.Random(1)
    checked = 0
    for _ in range(60):
        texts = smooth_formula(rng, 3), smooth_formula(rng, 3)
        try:
            drift = bounded(*texts, x=rng.uniform(-3, 3), T=rng.choice([0.05, 0.5]), beta=rng.uniform(-0.9, 0.9))
        except core.InputError:
            continue
        checked += 1
        bounds = drift.bounds
        y = np.linspace(bounds.window[0] - 0.1, bounds.window[1] + 0.1, 100_000)
        b, phi = drift(y), drift.phi(y)
        slopes = (np.diff(b) / np.diff(y))[y[1:] * y[:-1] > 0]
        assert np.abs(b).max() <= bounds.size <= 1.02 * np.abs(b).max() + 1e-8, texts
        assert np.abs(slopes).max() <= bounds.slope * (1 + 1e-6) + 1e-9, texts
        assert bounds.phi_low <= bounds.phi_least <= phi.min() + 1e-6, texts
        assert bounds.phi_low <= phi.min(), texts
        assert phi.max() <= bounds.phi_high <= phi.max() + 0.05 * np.abs(phi).max() + 1e-6, texts
        simpson = (b[:-2] + 4 * b[1:-1] + b[2:]) * (y[2:] - y[:-2]) / 6
        error = drift.integral(y[2:]) - drift.integral(y[:-2]) - simpson
        simpsons_own_error = np.abs(np.diff(b, 4)) * (y[1] - y[0])
        assert np.quantile(np.abs(error[1:-1]) - simpsons_own_error, 0.999) < 1e-11, texts
    assert checked > 45


def test_outside_the_window_the_drift_is_frozen():
    drift = bounded("-x - 1", "-x + 1", x=1, T=2)
    low, high = drift.bounds.window
    y = np.array([[low - 1e300, low - 0.01], [high + 0.01, high + 1e9]])
    edge = np.array([[low], [high]])
    held = np.broadcast_to(-edge - np.sign(edge), y.shape)
    np.testing.assert_allclose(drift(y), held, rtol=1e-14)
    np.testing.assert_allclose(drift.phi(y), held**2 / 2)
    np.testing.assert_allclose(drift.integral(y) - drift.integral(edge), held * (y - edge), rtol=1e-11)
    assert drift.integral(np.empty((0, 3))).shape == drift.phi(np.empty((0, 3))).shape == (0, 3)


def test_a_window_that_excludes_zero_has_no_jump():
    drift = bounded("-x", "7", x=5, T=0.05)
    low = drift.bounds.window[0]
    assert low > 0
    assert drift.limits == (-low, -low)


@pytest.mark.parametrize(("b", "T"), [(0, 1), (3, 10), (-5, 0.05), (100, 1000)])
def test_the_exit_probability_bounds_the_true_one_for_a_constant_drift(b, T):
    def log_reach(distance, push):
        direct = log_ndtr((push * T - distance) / T**0.5)
        return np.logaddexp(direct, 2 * push * distance + log_ndtr((-push * T - distance) / T**0.5))

    bounds = bounded(str(b), T=T).bounds
    low, high = bounds.window
    assert max(log_reach(high, b), log_reach(-low, -b)) <= np.log(bounds.exit_probability) < np.log(1e-40)
    assert high - low < 1.1 * (abs(b) * T + 27.5 * T**0.5)


@pytest.mark.parametrize("beta", [-0.9999, 0.9999])
def test_the_window_allows_for_skew(beta):
    bounds = bounded("0", beta=beta).bounds
    low, high = bounds.window
    assert (1 + beta) * ndtr(-high) + (1 - beta) * ndtr(low) < bounds.exit_probability < 1e-12


@pytest.mark.parametrize(("rate", "T"), [(-1, 10), (-5, 1), (1, 2)])
def test_the_window_of_a_linear_drift_is_safe_and_tight(rate, T):
    bounds = bounded(f"{rate}x", T=T).bounds
    deviation = np.sqrt(np.expm1(2 * rate * T) / (2 * rate))
    edges = np.abs(bounds.window) / deviation
    assert ndtr(-edges).sum() < bounds.exit_probability < 1e-12
    assert edges.max() < 9


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sin(x)", True),
        ("x/(1+|x|)", True),
        ("x exp(-x^2)", True),
        ("1/(1.5+sin(x)+cos(x))", True),
        ("-1e-6x", False),
        ("log(1+x^2)", False),
        ("x sin(x)", False),
        ("-sinh(x)", False),
    ],
)
def test_is_bounded(text, expected):
    assert core.Formula("1", text).is_bounded is expected


def test_a_bounded_drift_travels_with_its_tables():
    drift = bounded(*COSINE)
    copy = pickle.loads(pickle.dumps(drift))
    y = np.linspace(-20, 20, 99)
    np.testing.assert_array_equal(copy.integral(y), drift.integral(y))
