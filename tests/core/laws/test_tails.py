"""Tiny probabilities: the explicit law has them in relative terms, and the numerical law says where it has not."""

import mpmath
import numpy as np
import pytest
from scipy import stats

import core
from core.laws import UnresolvedWarning
from tests.core.laws.numerical import numerical_law


def by_laplace_inversion(theta0, theta1, x, T, beta, y):
    """The logs of the density at y, and of the tail beyond y that leads away from 0, from the resolvent."""
    theta0, theta1, x, beta, y = map(mpmath.mpf, (theta0, theta1, x, beta, y))
    if y < 0:
        theta0, theta1, x, beta, y = -theta1, -theta0, -x, -beta, -y
    p, q = (1 + beta) / 2, (1 - beta) / 2

    def transform(rate, tail):
        s0, s1 = mpmath.sqrt(theta0**2 + 2 * rate), mpmath.sqrt(theta1**2 + 2 * rate)
        hit = mpmath.exp(-x * (theta0 + s0) if x > 0 else x * (s1 - theta1))
        density = 2 * p * hit * mpmath.exp((theta0 - s0) * y) / (p * (theta0 + s0) + q * (s1 - theta1))
        if x > 0:  # paths that miss 0, for y > x
            density += mpmath.exp(theta0 * (y - x) - s0 * y) * 2 * mpmath.sinh(s0 * x) / s0
        return density / (s0 - theta0) if tail else density

    with mpmath.workdps(60):
        return [
            float(mpmath.log(mpmath.invertlaplace(lambda rate, tail=tail: transform(rate, tail), T, degree=320)))
            for tail in (False, True)
        ]


@pytest.mark.parametrize("problem", [(2, -1, 0, 1, 0), (-3, 4, 1, 2, 0.3), (0.5, 2, -0.7, 0.3, -0.8)])
@pytest.mark.parametrize("distance", [-42, -12, 9, 30])
def test_explicit_tails_match_a_laplace_inversion(problem, distance):
    law, y = core.law(core.SDE(core.TwoValued(*problem[:2]), *problem[2:])), distance * problem[3] ** 0.5
    log_density, log_tail = by_laplace_inversion(*problem, y)
    tail, log_of_tail, inverse = (law.cdf, law.logcdf, law.ppf) if y < 0 else (law.sf, law.logsf, law.isf)
    assert law.logpdf(y) == pytest.approx(log_density, abs=1e-6)
    assert log_of_tail(y) == pytest.approx(log_tail, abs=1e-6)
    if log_tail > -700:
        assert law.pdf(y) == pytest.approx(np.exp(log_density), rel=1e-6, abs=0)
        assert tail(y) == pytest.approx(np.exp(log_tail), rel=1e-6, abs=0)
        assert inverse(np.exp(log_tail)) == pytest.approx(y, rel=1e-7)


def test_brownian_motion_has_gaussian_tails_down_to_the_smallest_double():
    law = core.law(core.SDE(core.TwoValued(0, 0)))
    assert (law.ppf(1e-100), law.ppf(1 - 1e-15)) == pytest.approx((-21.2735, 7.9414), abs=5e-5)
    assert (law.sf(8), law.pdf(20)) == pytest.approx((6.22e-16, 5.52e-88), rel=1e-3, abs=0)
    y, levels = np.linspace(-37, 37, 741), np.append(np.geomspace(1e-308, 0.9, 300), 5e-324)
    for name, points in {"pdf": y, "cdf": y, "sf": y, "ppf": levels, "isf": levels}.items():
        np.testing.assert_allclose(getattr(law, name)(points), getattr(stats.norm, name)(points), rtol=1e-6)


@pytest.mark.parametrize("name", ["logpdf", "logcdf", "logsf"])
def test_logarithms_hold_at_any_distance(name):
    distances = np.append(np.linspace(0.1, 37, 30), np.geomspace(38, 1e150, 40))
    y = np.concatenate([-distances, distances])
    law = core.law(core.SDE(core.TwoValued(1.5, 1.5), x=-1.5))
    np.testing.assert_allclose(getattr(law, name)(y), getattr(stats.norm, name)(y), rtol=1e-6, atol=1e-300)


@pytest.mark.parametrize(("theta", "x", "T"), [(3, 0.5, 1), (-4, -2, 10), (30, 0, 5)])
def test_a_likelihood_works_far_from_a_jump(theta, x, T):
    """θ₀ = −θ₁ has a closed form. The last case has a valley of e^(−2250) between its modes."""

    def closed_form(y):
        z, through = abs(x) + abs(y), mpmath.exp(-2 * max(x * y, 0) / T)
        u = (z + theta * T) / mpmath.sqrt(2 * T)
        gamma = 1 - theta * mpmath.sqrt(mpmath.pi * T / 2) * mpmath.exp(u * u) * mpmath.erfc(u)
        kernel = (1 - through + through * gamma) / mpmath.sqrt(2 * mpmath.pi * T)
        return theta * (abs(y) - abs(x)) - theta**2 * T / 2 - (y - x) ** 2 / (2 * T) + mpmath.log(kernel)

    y = np.outer([-1, 1], np.geomspace(1e-3, 1e20, 47)).ravel()
    with mpmath.workdps(80):
        expected = [float(closed_form(mpmath.mpf(point))) for point in y]
    np.testing.assert_allclose(core.law(core.SDE(core.TwoValued(theta, -theta), x, T)).logpdf(y), expected, 1e-12, 1e-6)


@pytest.fixture(scope="module")
def numerical():
    return core.law(core.SDE(core.Formula("-x", "-x"), x=1)), stats.norm(np.exp(-1), np.sqrt(-np.expm1(-2) / 2))


def test_a_numerical_law_is_right_and_silent_on_the_range_that_it_states(numerical):
    law, exact = numerical
    assert law.resolved == pytest.approx((exact.ppf(1e-10), exact.isf(1e-10)), abs=1e-3)
    y, levels = np.linspace(*law.resolved, 500), np.geomspace(2e-10, 0.5, 50)
    for name, points in {"logpdf": y, "logcdf": y, "logsf": y, "ppf": levels, "isf": levels}.items():
        np.testing.assert_allclose(getattr(law, name)(points), getattr(exact, name)(points), rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "argument"),
    [
        ("logpdf", [0, 5]),
        ("logpdf", -50),
        ("logcdf", -5),
        ("logsf", 5),
        ("ppf", 1e-12),
        ("ppf", 1 - 1e-12),
        ("isf", 1e-100),
        ("interval", 1 - 1e-12),
    ],
)
def test_past_that_range_it_warns_at_the_callers_line(numerical, name, argument):
    with pytest.warns(UnresolvedWarning, match=r"resolved only from -3\.8\d+ to 4\.5\d+") as caught:
        getattr(numerical[0], name)(argument)
    assert [warning.filename for warning in caught] == [__file__]


def test_it_warns_in_a_valley_that_it_does_not_resolve():
    sde = core.SDE(core.TwoValued(8, -8), T=10)
    law = numerical_law(sde)
    assert law.logpdf([-80, 80]) == pytest.approx(core.law(sde).logpdf([-80, 80]))
    with pytest.warns(UnresolvedWarning, match="valley"):
        law.logpdf(1)
