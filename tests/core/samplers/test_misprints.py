"""The paper's misprints and other faults of its algorithm, put in on purpose. Each must be caught."""

import math

import numpy as np
import pytest

import core
from core.samplers import SamplerOptions
from core.samplers.compiled import loop, steps
from core.samplers.kernel import Kernel
from core.samplers.rejection.planning import PaperPlanner
from core.samplers.rejection.weight import EndpointWeight
from core.studies.endpoint_step import endpoint_step
from core.studies.envelope import log_printed_bound
from tests.fitting import fits
from tests.reference import TWO_VALUED, sde_of

OFF_ZERO = core.SDE(core.TwoValued(1, -1), x=0.5)
SHORT = core.SDE(core.TwoValued(3, -3), T=0.2)
FIGURE_3 = TWO_VALUED[2]


def by_the_paper(sde, n, delta=0.5):
    return core.sample(sde, n, rng=1, delta=delta, slices=1).values


def printed_v(kappa, t, x, y):
    touch = np.exp(np.minimum(-2 * x * y / t, 50))  # no indicator of xy > 0
    return (1 - touch) * (x * y > 0) + touch * np.exp(Kernel(0.0, kappa).log_v(t, 0.0, np.abs(x) + np.abs(y)))


def printed_bound(weight, x):
    return float(log_printed_bound(weight, x, np.array([weight.delta]))[0])


def test_the_interpreted_loop_is_the_compiled_one(request):
    compiled = by_the_paper(sde_of(FIGURE_3), 100)
    request.getfixturevalue("interpreted")
    assert not hasattr(loop.advance, "py_func")
    np.testing.assert_allclose(by_the_paper(sde_of(FIGURE_3), 100), compiled, rtol=0, atol=1e-13)


def test_v_without_its_indicator_is_not_a_density():
    weight, _ = endpoint_step(OFF_ZERO, SamplerOptions("rejection", 0.5, 1, None))
    assert math.exp(weight.log_mass(0.5) - 0.5) == pytest.approx(1, abs=1e-10)
    y = np.linspace(-12, 12, 24_001)
    without_v = np.exp(weight.log_target(np.array([0.5]), y) - weight.kernel.log_v(1.0, 0.5, y) - 0.5)
    assert np.trapezoid(without_v * printed_v(1.0, 1.0, 0.5, y), y) == pytest.approx(1.48, abs=0.005)


def test_v_without_its_indicator_fails_the_fit(plant, interpreted):
    def misprint(beta, kappa, t, x, y):
        return float(printed_v(kappa, t, x, y)), 0.0

    plant(Kernel, "log_cap", lambda self, t, x: 0 * np.asarray(x) + 30.0)
    plant(EndpointWeight, "log_sup", lambda weight, x: 3.0)  # room for the misprint
    assert fits(by_the_paper(OFF_ZERO, 600), core.law(OFF_ZERO))
    plant(steps, "v", misprint)
    assert not fits(by_the_paper(OFF_ZERO, 600), core.law(OFF_ZERO))


def test_the_printed_endpoint_constant_raises(plant):
    plant(EndpointWeight, "log_sup", printed_bound)
    with pytest.raises(core.BoundError, match="endpoint"):
        by_the_paper(SHORT, 1000)


def test_clipping_at_the_printed_constant_fails_the_fit(plant, interpreted):
    plant(EndpointWeight, "log_sup", printed_bound)
    plant(steps, "_ROUNDING", math.inf)
    assert not fits(by_the_paper(SHORT, 20_000), core.law(SHORT))


def test_a_bridge_that_ignores_v_fails_the_fit(plant, interpreted):
    sde = core.SDE(core.TwoValued(-3, 0), beta=0.9, T=0.5)
    assert fits(by_the_paper(sde, 3000, delta=0.6), core.law(sde))
    plant(loop, "try_bridge", lambda *arguments: (steps.try_bridge(*arguments)[0], True))
    assert not fits(by_the_paper(sde, 3000, delta=0.6), core.law(sde))


def test_a_bridge_without_its_cap_raises(plant, interpreted):
    plant(steps, "v_cap", lambda *arguments: (1.0, 0.0))
    with pytest.raises(core.BoundError, match="bridge"):
        by_the_paper(core.SDE(core.TwoValued(-2, 1)), 100)


def test_phi_outside_its_bounds_raises(plant):
    plant(PaperPlanner, "_rate", 1.0)  # sup φ̃ is 1.5
    with pytest.raises(core.BoundError, match="left"):
        by_the_paper(sde_of(FIGURE_3), 1000)
