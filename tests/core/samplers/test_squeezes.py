"""The squeezes save time and must change nothing else."""

import numpy as np
import pytest

import core
from core.equations.frozen import FrozenFormula
from core.samplers import methods
from core.samplers.kernel import Kernel
from core.samplers.rejection import squeeze
from core.samplers.rejection.squeeze import TOLERANCE, Squeeze

COSINE = core.Formula("-pi/2*cos(pi*x/5)", "3*pi/2 - pi/2*cos(pi*x/5)")


def drawn(sde, **settings):
    methods._rejection.cache_clear()
    run = core.sample(sde, 20_000, rng=1, method="rejection", **settings)
    methods._rejection.cache_clear()
    return run.values.tolist(), run.acceptance


def test_estimates_are_well_within_the_tolerance():
    rng, size = np.random.default_rng(1), 5000
    for offset in [-2.99, 0.0, 10.0, *rng.uniform(-2.99, 10, 60), *rng.uniform(-1, 1, 60)]:
        h = 10 ** rng.uniform(-6, 3)
        kernel = Kernel(rng.choice([0.0, 0.999, rng.uniform(-1, 1)]), offset / np.sqrt(h / 2))
        quick = Squeeze.of(kernel, h * (1 - 1e-12))
        a, z, y = rng.standard_normal((3, size)) * 10 ** rng.uniform(-4, 2, (3, size)) * np.sqrt(h)
        a[:100] = 0
        t, r = h * np.concatenate([rng.random((2, size - 500)), 10 ** rng.uniform(-16, 0, (2, 500))], axis=1)
        error = quick.bridge_chance(a, z, y, t, r) - np.exp(kernel.log_bridge_chance(a, z, y, t, r))
        assert np.abs(error).max() < TOLERANCE / 5
        error = quick.v(h, a, y) - np.exp(kernel.log_v(h, a, y))
        assert np.abs(error).max() < TOLERANCE / 5 * np.exp(kernel.log_peak(h))


@pytest.mark.parametrize(
    ("sde", "settings"),
    [
        (core.SDE(core.TwoValued(2, -1)), {"slices": 1, "shift": 0}),
        (core.SDE(core.TwoValued(-2, 1), x=0.3, beta=-0.6), {}),
        (core.SDE(core.TwoValued(1, 1), beta=0.5), {}),
        (core.SDE(COSINE), {}),
        (core.SDE(core.Formula("exp(-1e4*(x-0.3)^2)/20 - abs(x-1)", "1 - x"), T=0.5), {}),
    ],
)
def test_the_samples_and_counts_are_those_of_the_full_formulas(monkeypatch, sde, settings):
    squeezed = drawn(sde, **settings)
    monkeypatch.setattr(Squeeze, "of", lambda *arguments: None)
    monkeypatch.setattr(FrozenFormula, "phi_ceiling", lambda *arguments: None)
    assert drawn(sde, **settings) == squeezed


def test_a_poor_estimate_would_show(monkeypatch):
    sde = core.SDE(core.TwoValued(2, -1))
    right, chords = drawn(sde), squeeze._erfcx_chords()
    monkeypatch.setattr(squeeze, "_erfcx_chords", lambda: [1.001 * part for part in chords])
    assert drawn(sde) != right


@pytest.mark.parametrize(
    "formula", [COSINE, core.Formula("5*exp(-1e6*(x-1)^2)", "-x"), core.Formula("abs(x-1)", "log(1-x)")]
)
@pytest.mark.parametrize("x", [0, 30])
def test_the_ceiling_lies_above_phi(formula, x):
    drift, rng = formula.bounded(x, 1, 0), np.random.default_rng(2)
    low, high = drift.bounds.window
    y = np.concatenate([rng.uniform(low - 1, high + 1, 200_000), np.linspace(low, high, 2049), [0, -1e-300, 1e6]])
    assert (drift.phi(y) <= drift.phi_ceiling(y)).all()
    assert np.median(drift.phi_ceiling(y) / (1 + abs(drift.phi(y)))) < 1.2
