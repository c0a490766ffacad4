import itertools

import numpy as np
import pytest
from scipy import integrate, stats

import core
from tests.core.laws.numerical import numerical_law
from tests.reference import TWO_VALUED, name_of, sde_of


@pytest.mark.parametrize("case", TWO_VALUED, ids=name_of)
def test_matches_the_independent_values(case):
    law = core.law(sde_of(case))
    assert law.kind == "explicit"
    assert law.pdf(case["y"]) == pytest.approx(case["pdf"], abs=1e-9)
    assert law.cdf(case["y"]) == pytest.approx(case["cdf"], abs=1e-9)
    assert law.ppf(case["cdf"]) == pytest.approx(case["y"], abs=1e-7)


@pytest.mark.parametrize(("theta", "x", "T"), list(itertools.product((-100, 0, 3), (-1000, 0, 0.5), (1e-6, 1, 1000))))
def test_equal_thetas_give_a_gaussian_out_to_the_limits(theta, x, T):
    law, gaussian = core.law(core.SDE(core.TwoValued(theta, theta), x, T)), stats.norm(x + theta * T, T**0.5)
    y = gaussian.mean() + gaussian.std() * np.array([-9, -3, -0.2, 1, 6])
    assert law.pdf(y) == pytest.approx(gaussian.pdf(y), rel=1e-6, abs=0)
    assert law.cdf(y) == pytest.approx(gaussian.cdf(y), abs=1e-8)
    assert law.mean() == pytest.approx(gaussian.mean(), abs=1e-7 * gaussian.std())
    assert law.std() == pytest.approx(gaussian.std(), rel=1e-7)


def test_skew_brownian_motion_has_its_known_law():
    law = core.law(core.SDE(core.TwoValued(0, 0), T=2, beta=0.6))
    y = np.array([-1, -1e-12, 0, 2])
    assert law.pdf(y) == pytest.approx(np.array([0.4, 0.4, 1.6, 1.6]) * stats.norm(0, 2**0.5).pdf(y))
    assert law.mean() == pytest.approx(0.6 * np.sqrt(4 / np.pi))


def test_the_mean_is_the_start_plus_the_mean_drift():
    def mean_drift(root):
        below = core.law(core.SDE(core.TwoValued(2, -1), T=root**2)).cdf(0)
        return 2 * root * (2 * (1 - below) - below)

    assert core.law(core.SDE(core.TwoValued(2, -1))).mean() == pytest.approx(
        integrate.fixed_quad(np.vectorize(mean_drift), 0, 1, n=12)[0], abs=1e-9
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_laws_mirror_and_agree_with_the_forward_equation(seed):
    rng = np.random.default_rng(seed)
    (theta0, theta1, x), T, beta = rng.uniform(-5, 5, 3), rng.uniform(0.05, 10), rng.uniform(-0.9, 0.9)
    sde = core.SDE(core.TwoValued(theta0, theta1), x, T, beta)
    levels = rng.random(50)
    y = core.law(sde).ppf(levels)
    assert core.law(core.SDE(core.TwoValued(-theta1, -theta0), -x, T, -beta)).cdf(-y) == pytest.approx(
        1 - levels, abs=1e-9
    )
    assert numerical_law(sde).cdf(y) == pytest.approx(levels, abs=1e-6)
