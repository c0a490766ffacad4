import sys

import numpy as np
import pytest

import core
from core.running.work import finish
from core.samplers import SamplerOptions, exact_job
from core.samplers.compiled import draws


@pytest.mark.parametrize(
    ("draw", "numpys"),
    [(draws.uniform, "random"), (draws.normal, "standard_normal"), (draws.exponential, "standard_exponential")],
)
def test_the_draws_are_numpys_own(draw, numpys):
    bits = np.random.SFC64(1)
    state = bits.state["state"]["state"].copy()
    expected = getattr(np.random.Generator(bits), numpys)(50_000)  # enough to reach the ziggurats' tails
    np.testing.assert_allclose([draw(state) for _ in expected], expected, rtol=1e-15)


@pytest.mark.parametrize("shape", [0.08, 1.0, 16.0])
def test_the_gamma_draws_are_numpys_own(shape):
    bits = np.random.SFC64(1)
    state = bits.state["state"]["state"].copy()
    expected = np.random.Generator(bits).standard_gamma(shape, 2000)
    np.testing.assert_allclose([draws.standard_gamma(shape, state) for _ in expected], expected, rtol=1e-12)


def test_a_chunk_keeps_no_hold_on_its_generator():
    job = exact_job(core.SDE("-x"), 10, 1, SamplerOptions(method="local"))
    rng = np.random.default_rng(1)
    before = sys.getrefcount(rng)
    finish(job.sampler.advance(np.zeros(10), rng))
    assert sys.getrefcount(rng) == before
