"""The choice among the exact methods, and what is refused."""

import numpy as np
import pytest

import core
from tests.reference import GENERAL

TWO_JUMPS, WELL = GENERAL["two jumps"][0], GENERAL["double well"][0]


@pytest.mark.parametrize(
    ("sde", "settings", "method"),
    [
        (core.SDE(core.TwoValued(2, -1)), {}, "direct"),
        (core.SDE("np.where(x > 1.4, -3, 4)", sigma="0.5 if x < 1.4 else 2"), {}, "direct"),
        (core.SDE(core.TwoValued(2, -1)), {"delta": 0.5}, "rejection"),
        (WELL, {}, "local"),
        (core.SDE("x - x^3", T=0.1), {"slices": 20}, "rejection"),
        (TWO_JUMPS, {}, "local"),
        (core.SDE(core.Formula("-x - 1", "-x + 1"), x=1, T=2), {}, "rejection"),
        (core.SDE(core.Formula("1", "-1"), beta=0.2), {}, "rejection"),
        (core.SDE(core.Formula("-x - 1", "-x + 1"), sigma=2, T=2), {}, "local"),
        (core.SDE(core.Formula("sign(x - 1)", "-x")), {}, "local"),  # the paper's algorithm would be refused
    ],
)
def test_auto_takes_the_cheapest_method_that_the_settings_allow(sde, settings, method):
    assert core.forecast(sde, 10**6, **settings).method == core.sample(sde, 10, **settings).method == method


def test_a_local_run_is_the_same_as_a_stream_and_on_threads():
    run = core.sample(TWO_JUMPS, 60_000, rng=7)
    chunks = list(core.stream(TWO_JUMPS, 60_000, rng=7, method="local", workers=3))
    assert len(chunks) > 2
    np.testing.assert_array_equal(np.concatenate([chunk.values for chunk in chunks]), run.values)
    assert (run.delta, run.slices, run.shift) == (None, None, None)
    assert run.law_error == core.forecast(TWO_JUMPS, 1).law_error


@pytest.mark.parametrize(
    ("sde", "settings", "setting", "message"),
    [
        (TWO_JUMPS, {"method": "rejection"}, "method", "this equation has 2. Use 'local'"),
        (TWO_JUMPS, {"delta": 0.5}, "delta", "knows one threshold"),
        (WELL, {"method": "direct"}, "method", "constant on each side"),
        (WELL, {"method": "local", "slices": 3}, "slices", "no meaning for method 'local'"),
        (WELL, {"method": "euler"}, "method", "'local'"),
    ],
)
def test_a_method_that_does_not_apply_is_refused(sde, settings, setting, message):
    with pytest.raises(core.InputError, match=message) as refusal:
        core.sample(sde, 10, **settings)
    assert refusal.value.setting == setting


@pytest.mark.parametrize("second", ["1.001", "1.000001", "1.000000000001"])
def test_thresholds_that_are_hopelessly_close_are_named(second):
    sde = core.SDE(f"1 if x < 1 else -3 if x < {second} else -1", x=0.5, beta={-2: 0.1})
    with pytest.raises(core.InputError, match=f"thresholds at x = 1 and x = {second} are so close"):
        core.forecast(sde, 10**7)


def test_close_thresholds_that_paths_do_not_reach_cost_nothing():
    assert core.forecast(core.SDE("-x + (30 < x < 30.000001)"), 10**6).seconds < 60


def test_a_run_prints_as_a_sentence():
    text = repr(core.sample(WELL, 1000, rng=1))
    assert text.startswith("<Run: 1,000 samples by method 'local'; mean ")
    assert "law moved by at most" in text
    assert len(text) < 200
