"""Programs written against the first release, commit 2a82bf0, keep working. That commit passes this file too."""

import dataclasses
import inspect
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import core

SETTINGS = "method='auto', delta=None, slices=None, shift=None"
WORKERS = "workers=None, executor=None"
SIGNATURES = {
    "SDE": "drift, x=0.0, T=1.0, beta=0.0",
    "TwoValued": "theta0, theta1",
    "Formula": "right, left",
    "InputError": "message, setting=None",
    "Tally": "law",
    "law": "sde",
    "sample": f"sde, n, rng=None, *, {SETTINGS}, {WORKERS}",
    "stream": f"sde, n, rng=None, *, {SETTINGS}, {WORKERS}",
    "paths": f"sde, times, n, rng=None, *, {SETTINGS}, {WORKERS}",
    "forecast": f"sde, n, *, {SETTINGS}",
    "euler": f"sde, n, steps=100, rng=None, *, at_zero='midpoint', {WORKERS}",
}
TWO_VALUED = core.SDE(core.TwoValued(2, -1), x=0, T=1, beta=0)
FRICTION = core.SDE(core.Formula(right="-x - 1", left="-x + 1"), 1, 2, 0.25)
BOTH = pytest.mark.parametrize("sde", [TWO_VALUED, FRICTION], ids=["two-valued", "formula"])


def test_names_and_errors():
    assert {*SIGNATURES, "BoundError"} <= set(core.__all__) <= set(vars(core))
    assert issubclass(core.InputError, ValueError)
    assert issubclass(core.BoundError, ArithmeticError)
    for setting, call in {
        "theta0": lambda: core.TwoValued(101, 0),
        "left": lambda: core.Formula("x", "2y"),
        "beta": lambda: core.SDE(TWO_VALUED.drift, beta=1),
        "slices": lambda: core.forecast(core.SDE(core.TwoValued(5, 0), T=10), 1000, slices=1),
        "method": lambda: core.forecast(FRICTION, 10, method="direct"),
    }.items():
        with pytest.raises(core.InputError) as refusal:
            call()
        assert refusal.value.setting == setting


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_places_names_and_defaults(name):
    old = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    new = inspect.signature(getattr(core, name)).parameters
    by_place = [key for key, each in old.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert [key for key, each in new.items() if each.kind is each.POSITIONAL_OR_KEYWORD][: len(by_place)] == by_place
    assert {key: new[key].default for key in old} == {key: each.default for key, each in old.items()}
    assert all(new[key].default is not inspect.Parameter.empty for key in new.keys() - old.keys())


def test_equations_and_drifts():
    two, formula = TWO_VALUED.drift, FRICTION.drift
    assert (FRICTION.x, FRICTION.T, FRICTION.beta) == (1, 2, 0.25)
    assert (two.theta0, two.theta1, two.limits, two([-1, 0, 1]).tolist()) == (2, -1, (2, -1), [-1, 0.5, 2])
    assert (formula.right, formula.left, formula.tex) == ("-x - 1", "-x + 1", ("-x - 1", "-x + 1"))
    assert (formula.limits, formula.is_bounded, formula([-1.0, 0.0, 2.0]).tolist()) == ((-1, 1), False, [2, 0, -3])
    bounds = formula.bounded(x=1, T=2, beta=0).bounds
    assert bounds.window == pytest.approx((-4.7, 4.9), abs=0.5)
    assert 0 < bounds.exit_probability < 1e-12
    assert len({FRICTION, pickle.loads(pickle.dumps(FRICTION)), core.SDE(formula, x=1, T=2, beta=0.25)}) == 1
    assert dataclasses.replace(FRICTION, drift=two, x=0, T=1, beta=0) == TWO_VALUED


@pytest.mark.parametrize(("x", "T"), [(-1000, 1e-6), (1000, 1000)])
def test_the_old_limits_are_still_inside(x, T):
    for drift in (core.TwoValued(-100, 100), core.Formula("-tanh(x)", "1")):
        assert core.forecast(core.SDE(drift, x, T, -0.999), 1).seconds > 0


@BOTH
def test_a_run_tells_the_settings_of_the_papers_method(sde):
    settings = {"delta": 0.5, "slices": 2, "shift": -1.0}
    run, forecast = core.sample(sde, 500, 7, **settings), core.forecast(sde, 500, **settings)
    for told in (run, forecast):
        assert (told.method, told.delta, told.slices, told.shift) == ("rejection", *settings.values())
    assert forecast.seconds > 0
    assert forecast.acceptance.skeleton.rate is None
    assert run.acceptance.skeleton.accepted == 1000
    for ratio in (run.acceptance.endpoint, run.acceptance.bridge, run.acceptance.skeleton):
        assert ratio.rate == ratio.accepted / ratio.proposed
        assert ratio.predicted is None or 0 < ratio.predicted <= 1
    first, *others = (chunk.acceptance for chunk in core.stream(sde, 500, 7, **settings))
    assert sum(others, first) == run.acceptance
    unpinned = core.sample(sde, 10, method="rejection")
    assert None not in (unpinned.delta, unpinned.slices, unpinned.shift)


def test_auto_is_direct_for_a_two_valued_drift():
    assert core.sample(TWO_VALUED, 10).method == "direct"


@BOTH
def test_one_seed_gives_the_same_values_however_they_are_asked_for(sde):
    values = core.sample(sde, 2e4, rng=7).values
    assert (values.shape, values.dtype) == ((20_000,), np.float64)
    with ThreadPoolExecutor(2) as executor:
        for workers in ({"workers": 2}, {"executor": executor}):
            chunks = core.stream(sde, 20_000, rng=7, **workers)
            assert (np.concatenate([chunk.values for chunk in chunks]) == values).all()
            chunks.close()


@BOTH
def test_paths_and_euler(sde):
    assert core.paths(sde, [0, 0.5, 1], 4, np.random.default_rng(1)).shape == (4, 3)
    for at_zero in ("midpoint", "right", "left", "zero"):
        assert core.euler(sde, 5, 10, 7, at_zero=at_zero).values.shape == (5,)


@pytest.mark.parametrize(
    ("sde", "kind", "released"),
    [
        (TWO_VALUED, "explicit", [0.0294517, 0.3821868, 3.1053723, 0.8224554, 1.9731614]),
        (FRICTION, "numerical", [1.6478376, 0.8626415, 0.5893983, 0.0850469, 0.4170176]),
    ],
    ids=["two-valued", "formula"],
)
def test_the_law_gives_the_released_numbers(sde, kind, released):
    law = core.law(sde)
    assert law.kind == kind
    assert [law.pdf(y=0), law.cdf(y=0.5), law.ppf(q=0.9), law.mean(), law.std()] == pytest.approx(released, abs=1e-6)


def test_a_tally():
    exact = core.Tally(law=core.law(TWO_VALUED))
    exact.add(values=core.sample(TWO_VALUED, 10**5, rng=7).values)
    coarse = exact.fresh()
    coarse.add(core.euler(TWO_VALUED, 10**5, steps=2, rng=7).values)
    fit = exact.fit()
    assert exact.count == fit.size == 10**5
    assert fit.distance < fit.critical_distance(probability=1e-5)
    assert fit.noise_level == fit.critical_distance(0.05)
    assert coarse.fit(other=exact).p_value < 1e-5 < fit.p_value


@pytest.mark.parametrize("sides", [("-x-1", "-x+1"), ("2", "-1"), ("-x", "-x"), ("sin(x)", "cos(x)")])
def test_auto_is_the_papers_method_for_a_formula(sides):
    sde = core.SDE(core.Formula(*sides), x=1, T=2)
    for told in (core.sample(sde, 1000), core.forecast(sde, 1000)):
        assert told.method == "rejection"
        assert re.fullmatch(r"0\.\d\d \d+ -?\d+\.\d\d", f"{told.delta:.2f} {told.slices:d} {told.shift:.2f}")


def test_a_two_valued_drift_has_the_members_of_a_bounded_one():
    drift = TWO_VALUED.drift.bounded(x=0, T=1, beta=0)
    places = np.array([-3.0, 3.0])
    assert (drift.integral(places).tolist(), drift.phi(places).tolist()) == ([3, 6], [0.5, 2])
    assert (drift.bounds.size, drift.bounds.phi_low, drift.bounds.phi_high) == (2, 0.5, 2)
