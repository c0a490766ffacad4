"""Neither the units of time and space nor the length of T matter to a law."""

import numpy as np
import pytest
from scipy import integrate, stats

import core

LEVELS = np.linspace(0.01, 0.99, 30)
EQUATIONS = {
    "explicit": ("1 if {x} < 0.5 else -2", "1 if {x} < 0.5 else 0.5", {}),
    "smooth": ("{x} - {x}^3", "1 + sin({x})/3", {}),
    "walls": ("1 - {x}", "1", {"reflect_below": -1, "absorb_above": 1}),
    "ends": ("0.1(1 - {x})", "sqrt({x}*(1 - {x}))", {}),
}


def in_units(name, length, time):
    drift, sigma, walls = EQUATIONS[name]
    drift, sigma = (text.format(x=f"(x/{length})") for text in (drift, sigma))
    walls = {setting: place * length for setting, place in walls.items()}
    return core.SDE(f"{length / time}*({drift})", length / 4, time, sigma=f"{length / time**0.5}*({sigma})", **walls)


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize(("length", "time"), [(1e-30, 1e15), (1e30, 1e-15), (1e-12, 1e-15)])
def test_other_units_give_the_same_laws(name, length, time):
    plain, scaled = in_units(name, 1, 1), in_units(name, length, time)
    y = core.law(plain).ppf(LEVELS)
    assert core.law(scaled).kind == core.law(plain).kind
    np.testing.assert_allclose(core.law(scaled).cdf(y * length), core.law(plain).cdf(y), rtol=0, atol=1e-7)
    assert core.law(scaled).std() / length == pytest.approx(core.law(plain).std())
    if core.law(plain).atoms:
        np.testing.assert_allclose(
            core.exit_law(scaled).ppf(LEVELS) / time, core.exit_law(plain).ppf(LEVELS), rtol=1e-6
        )


def test_a_slow_pull_in_seconds():
    law = core.law(core.SDE("1.67e-16(1e5 - x)", 1e5, 1.8e12, sigma=5e-5))
    assert law.std() == pytest.approx(67.072, abs=5e-4)


@pytest.mark.parametrize(
    ("arguments", "exact"),
    [
        ({"drift": "-x", "x": 3}, stats.norm(0, 0.5**0.5)),
        ({"drift": "-sign(x)"}, stats.laplace(0, 0.5)),
        ({"drift": -1, "reflect_below": 0}, stats.expon(0, 0.5)),
        ({"drift": "0.1 - x", "sigma": "sqrt(x)", "x": 1}, stats.gamma(0.2, scale=0.5)),
    ],
)
def test_a_very_long_T_gives_the_stationary_law(arguments, exact):
    law = core.law(core.SDE(T=1e15, **arguments))
    np.testing.assert_allclose(law.cdf(exact.ppf(LEVELS)), LEVELS, rtol=0, atol=1e-8)


def test_a_very_slow_escape_has_the_mean_time_of_the_double_integral():
    """The rate is 10⁻¹⁰, far below the rounding of the operator's entries."""
    y = np.linspace(-2, 1, 60_001)
    speed = np.exp((y**2 - y**4 / 2) / 0.15**2)
    inner = integrate.cumulative_simpson(speed, x=y, initial=0) / speed
    mean = 2 / 0.15**2 * integrate.simpson(inner[20_000:], x=y[20_000:])
    law = core.exit_law(core.SDE("x - x^3", -1, 1e12, sigma=0.15, absorb_above=1))
    assert law.mean() == pytest.approx(mean, rel=1e-7)
