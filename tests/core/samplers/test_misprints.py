"""The paper's misprints and other faults, put back on purpose. Each must be caught."""

import math
from dataclasses import replace

import numpy as np
import pytest

import core
from core.running.execution import chunks, gather
from core.samplers.kernel import Kernel
from core.samplers.rejection import steps
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.sampling import exact_job
from core.studies.envelope import log_printed_bound
from tests.fitting import cells_fit, fits
from tests.reference import TWO_VALUED, sde_of

OFF_ZERO = core.SDE(core.TwoValued(1, -1), x=0.5)
SHORT = core.SDE(core.TwoValued(3, -3), T=0.2)


@pytest.fixture
def full_formulas(monkeypatch):
    """Sends every try to the kernel, where a fault is planted."""
    monkeypatch.setattr(steps.SliceSteps, "_squeeze", property(lambda self: None))


def samples_with_bound(sde, log_bound_of):
    job = exact_job(sde, 100_000, 1, method="rejection", delta=0.5, slices=1, shift=None)
    sampler = replace(job.sampler, log_start_bound=log_bound_of(job.sampler.steps.weight))
    return gather(chunks(replace(job, sampler=sampler), None, None), (job.n,))[0]


def printed_log_v(kernel, t, x, y):
    touch = np.exp(np.minimum(-2 * x * y / t, 50))  # no indicator of xy > 0
    return np.log((1 - touch) * (x * y > 0) + touch * np.exp(kernel.log_gamma(t, np.abs(x) + np.abs(y))))


def printed_bound(weight):
    return float(log_printed_bound(weight, 0.0, np.array([0.5]))[0])


def mass_of_symmetric_density():
    weight = EndpointWeight(OFF_ZERO.drift, Kernel.of(OFF_ZERO.drift, 0.0), 1.0, 0.5)
    return math.exp(weight.log_mass(0.5) - 0.5)


def test_v_without_its_indicator_is_not_a_density(monkeypatch):
    assert mass_of_symmetric_density() == pytest.approx(1, abs=1e-10)
    monkeypatch.setattr(Kernel, "log_v", printed_log_v)
    assert mass_of_symmetric_density() == pytest.approx(1.48, abs=0.005)


def test_v_without_its_indicator_fails_the_fit(monkeypatch, full_formulas):
    def roomy(weight):
        return 3.0

    assert fits(samples_with_bound(OFF_ZERO, roomy), core.law(OFF_ZERO))
    monkeypatch.setattr(Kernel, "log_v", printed_log_v)
    assert not fits(samples_with_bound(OFF_ZERO, roomy), core.law(OFF_ZERO))


def test_the_printed_endpoint_constant_raises():
    with pytest.raises(core.BoundError, match=r"endpoint.*exp\(0\.7"):  # 2.03
        samples_with_bound(SHORT, printed_bound)


def test_clipping_at_the_printed_constant_fails_the_fit(monkeypatch):
    monkeypatch.setattr(steps, "_require_probabilities", lambda *arguments: None)
    assert not fits(samples_with_bound(SHORT, printed_bound), core.law(SHORT))


def test_a_bridge_that_ignores_v_fails_the_fit(monkeypatch, full_formulas):
    monkeypatch.setattr(Kernel, "log_bridge_chance", lambda kernel, a, *rest: np.zeros(a.size))
    case = TWO_VALUED[2]
    values = core.sample(sde_of(case), 200_000, rng=2, delta=0.75, slices=1).values
    assert not cells_fit(values, case["y"], case["cdf"])


def test_phi_outside_its_bounds_raises(monkeypatch):
    monkeypatch.setattr(core.TwoValued, "phi", lambda drift, y: np.full(y.size, 2.5))
    with pytest.raises(core.BoundError, match="left"):
        core.sample(core.SDE(core.TwoValued(2, -1)), 1000, rng=3, method="rejection")
