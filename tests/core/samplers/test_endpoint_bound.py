"""S must lie above w everywhere, and not far above."""

import numpy as np
import pytest

import core
from core.equations.lamperti.frozen import FrozenDrift
from core.equations.lamperti.tabulation import lamperti_table
from core.samplers.kernel import Kernel
from core.samplers.rejection.bound_table import BoundTable
from core.samplers.rejection.weight import EndpointWeight

FORMULAS = [("sin(3x)", "2 - cos(x)"), ("-x - 1", "-x + 1"), ("5*exp(-1e4*(x-0.3)^2)", "1")]


def brute_log_sup(weight, x):
    y = np.append(x + np.linspace(-1, 1, 20_001) * 1.5 * weight.reach(), [-1e-300, 1e-300])
    return np.max(weight.log_tilt(np.array([x]), y) - weight.delta * (y - x) ** 2 / (2 * weight.h))


def random_weight(seed):
    rng = np.random.default_rng(seed)
    beta = rng.choice([0, rng.uniform(-0.99, 0.99)])
    drift = core.Formula(*FORMULAS[seed % 3]) if seed < 6 else core.TwoValued(*rng.uniform(-5, 5, 2))
    frozen = FrozenDrift.centred(lamperti_table(core.SDE(drift, beta=beta)))
    h, delta = 10 ** rng.uniform(-3, -0.5), rng.uniform(0.05, 0.95)
    return EndpointWeight(frozen, Kernel.at(frozen.threshold), h, delta), rng


@pytest.mark.parametrize("seed", range(30))
def test_the_table_bounds_w_inside_and_outside_its_span(seed):
    weight, rng = random_weight(seed)
    starts = np.append(rng.normal(size=20) * 10 ** rng.uniform(-3, 1.5, 20), 0.0)
    suprema = np.array([brute_log_sup(weight, x) for x in starts])
    assert (BoundTable(weight, (-3.0, 40.0))(starts) >= suprema).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_for_one_start_is_within_two_per_cent(seed):
    weight, rng = random_weight(seed)
    x = rng.normal() * np.sqrt(weight.h)
    assert 0 <= weight.log_sup(x) - brute_log_sup(weight, x) < 0.02
