import mpmath
import numpy as np
import pytest

from core.samplers.compiled.kernel import v_floor
from core.samplers.kernel import Kernel


def precise_log_v(beta, kappa, t, x, y):
    with mpmath.workdps(60):
        beta, kappa, t, x, y = map(mpmath.mpf, (beta, kappa, t, x, y))
        s = (abs(x) + abs(y) + kappa * t) / mpmath.sqrt(2 * t)
        gamma = 1 - kappa * mpmath.sqrt(mpmath.pi * t / 2) * mpmath.exp(s**2) * mpmath.erfc(s)
        touch = mpmath.exp(-2 * max(x * y, 0) / t)
        return float(mpmath.log(1 - touch + (1 + beta * mpmath.sign(y)) * touch * gamma))


@pytest.mark.parametrize("kappa", [-100, -5, -0.3, 0, 1.5, 100])
@pytest.mark.parametrize("t", [1e-6, 0.3, 1000])
def test_v_matches_high_precision_where_it_would_cancel_or_overflow(kappa, t):
    x, y = np.random.default_rng(1).normal(size=(2, 24)) * np.sqrt(t) * np.geomspace(1e-4, 30, 24)
    expected = [precise_log_v(0.4, kappa, t, *pair) for pair in zip(x, y, strict=True)]
    assert Kernel(0.4, kappa).log_v(t, x, y) == pytest.approx(expected, rel=1e-11, abs=1e-11)


def test_v_never_exceeds_its_cap():
    rng = np.random.default_rng(2)
    for _ in range(100):
        kernel = Kernel(rng.uniform(-0.99, 0.99), rng.normal() * 5)
        x, y = rng.normal(size=(2, 500)) * 10 ** rng.uniform(-4, 1, (2, 500))
        t = 10 ** rng.uniform(-5, 1, 500)
        longer, nearer = t * rng.choice([1, 2], 500), x * rng.choice([1, 0.5], 500)
        assert (kernel.log_v(t, x, y) - kernel.log_cap(longer, nearer)).max() < 1e-10
        assert (kernel.log_v(t, y, x) - kernel.log_cap(longer, nearer)).max() < 1e-10


def test_v_never_falls_below_its_floor_and_is_near_it_far_from_the_threshold():
    rng = np.random.default_rng(3)
    for kappa in (0.0, *rng.normal(size=100) * 5):
        beta, t = rng.uniform(-0.99, 0.99), 10 ** rng.uniform(-5, 1, 500)
        x, y = rng.normal(size=(2, 500)) * np.sqrt(t) * 10 ** rng.uniform(-4, 1, (2, 500))
        floor = v_floor.py_func(beta, kappa, t, x, y)
        assert floor.min() >= 0
        assert (np.log(floor + 1e-300) <= Kernel(beta, kappa).log_v(t, x, y)).all()
        assert v_floor.py_func(beta, kappa, 1.0, 5.0, 5.0) > 0.98
