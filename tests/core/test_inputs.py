import dataclasses
import itertools
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import core
from tests.fitting import fits

DRIFT = core.TwoValued(2, -1)
SDE = core.SDE(DRIFT)
NOT_NUMBERS = [math.nan, math.inf, -math.inf, "1", None, True, 1j, 10**400]


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("theta0", 100.5),
        ("theta1", -101),
        ("x", 1e9),
        ("x", 1e13),
        ("T", 0),
        ("T", -1),
        ("T", 1e-16),
        ("T", 2e15),
        ("beta", 1),
        ("beta", -1),
    ]
    + [(name, bad) for name in ("theta0", "x", "T", "beta") for bad in NOT_NUMBERS],
    ids=lambda value: str(value)[:8],
)
def test_bad_equations_are_refused_by_name(name, bad):
    with pytest.raises(core.InputError, match=name):
        dataclasses.replace(DRIFT if name.startswith("theta") else SDE, **{name: bad})


@pytest.mark.parametrize("function", [core.sample, core.stream])
@pytest.mark.parametrize(
    ("name", "bad"),
    [
        *(("n", bad) for bad in (0, -5, 2.5, math.nan, math.inf, "10", 10**16)),
        *(("delta", bad) for bad in (0, 1, 1.5, 1e-300, math.nan)),
        *(("slices", bad) for bad in (0, 1.5, 10**12)),
        *(("shift", bad) for bad in (0.5 + 1e-9, math.nan, -math.inf, -1e300)),
        *(("method", "euler"), ("workers", 0), ("executor", 3), ("rng", -1), ("rng", "seed"), ("sde", DRIFT)),
    ],
)
def test_bad_arguments_are_refused_before_any_chunk_is_asked_for(function, name, bad):
    with pytest.raises(core.InputError, match=name) as refusal:
        function(**{"sde": SDE, "n": 10, name: bad})
    assert isinstance(refusal.value, ValueError)
    assert pickle.loads(pickle.dumps(refusal.value)).setting == name


def test_the_direct_method_refuses_what_it_cannot_use():
    with pytest.raises(core.InputError, match="delta"):
        core.sample(SDE, 10, method="direct", delta=0.5)
    with pytest.raises(core.InputError, match="two-valued"):
        core.sample(core.SDE(core.Formula("x", "1")), 10, method="direct")


def test_too_many_values_for_memory_are_refused_but_can_be_streamed():
    with pytest.raises(core.InputError, match="stream"):
        core.sample(SDE, 10**12)
    assert next(core.stream(SDE, 10**12)).values.size > 0


@pytest.mark.parametrize(
    ("problem", "pinned"),
    [
        ((5, 0, 0, 10), {"slices": 1}),
        ((5, 0, -5, 10), {"slices": 4}),
        ((0, 20, -9, 2), {"slices": 5}),
        ((2, -1, 0, 1), {"slices": 10**9}),
        ((2, -1, 0, 1), {"shift": -1e9}),
        ((2, -1, 0, 1), {"delta": 1e-9}),
        ((1000, 0, 0, 1000), {"method": "rejection"}),
    ],
)
def test_hopeless_settings_are_refused_with_a_remedy_that_works(problem, pinned):
    sde = core.SDE(f"{problem[0]} if x > 0 else {problem[1]}", *problem[2:])
    with pytest.raises(core.InputError, match=next(iter(pinned))) as refusal:
        core.stream(sde, 1000, **pinned)  # not sample, which would run for hours if the refusal were lost
    assert core.forecast(sde, 1000, **pinned | refusal.value.remedy).seconds < 10


def test_no_slider_corner_is_refused():
    for theta0, theta1, x, T, delta in itertools.product((-5, 0, 5), (-5, 5), (0, 5), (0.05, 10), (0.01, 0.99)):
        assert core.forecast(core.SDE(core.TwoValued(theta0, theta1), x, T), 10**7, delta=delta).slices >= 1


@pytest.mark.parametrize(
    "problem",
    [
        (100, -100, 0, 1000),
        (-100, 100, 0, 1000),
        (-100, 30, 1000, 1e-6),
        (100, -7, 0, 1e-6),
        (-100, 100, -1000, 1),
        (0, 0, 1000, 1000),
    ],
)
@pytest.mark.parametrize("method", ["direct", "rejection"])
def test_the_limits_give_right_samples_and_no_warning(problem, method):
    sde = core.SDE(core.TwoValued(*problem[:2]), *problem[2:], beta=0.3)
    assert fits(core.sample(sde, 3000, rng=1, method=method).values, core.law(sde))


def test_an_equation_is_frozen_and_can_be_pickled():
    sde = core.SDE(core.TwoValued(np.float32(2), -1), x=np.int64(1))
    assert pickle.loads(pickle.dumps(sde)) == sde
    with pytest.raises(dataclasses.FrozenInstanceError):
        sde.x = 2


def test_core_loads_no_gui_package_and_prints_nothing():
    code = "import core, sys; core.sample(core.SDE(core.Formula('1', 'sin(x)')), 9);"
    code += "assert not {'panel', 'bokeh', 'param', 'matplotlib'} & set(sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert result.stdout + result.stderr == b""
