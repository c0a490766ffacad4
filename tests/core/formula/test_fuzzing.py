"""Random formulas. `python -m tests.core.formula.test_fuzzing 100000` tries that many, with other seeds."""

import random
import sys
import time
import warnings
from xml.etree import ElementTree

import numpy as np

import core
from core.equations import coefficients, mathml, reach
from tests.random_formulas import PARAMETERS, random_drifts, random_sample, random_text


def is_accepted(rng):
    """Take random text as far as it goes. Anything but an InputError escapes."""
    text, role = random_text(rng), rng.choice(["drift", "drift", "sigma", "side"])
    x = rng.choice([0, 0.5, -2, 100])
    try:
        if role == "side":
            sde = core.SDE(core.Formula(text, "0"), x)
        else:
            sde = core.SDE(**{"drift": "-x", role: text}, x=x, parameters=PARAMETERS)
        ElementTree.fromstring(mathml(text))
        tex = sde._repr_latex_()
        assert tex.count("{") == tex.count("}"), text
        low, high, risk = reach(sde)
    except core.InputError as refusal:
        assert "emove" not in str(refusal), text  # noqa: PT017
        return False
    found = coefficients(sde)
    assert found.domain[0] <= low <= x <= high <= found.domain[1], text
    for edge, end, boundary in zip((low, high), found.domain, found.boundaries, strict=True):
        assert boundary or edge not in (x, end), text  # only a singular end may be reached, or started on
    assert 0 < risk <= 4e-13 or (any(found.ends) and 0 <= risk <= 1e-8), text
    return True


def agrees_with_numpy(rng):
    """Whether a well-formed formula was accepted. If so, its values are checked."""
    text, value = random_sample(rng, rng.randint(1, 3))
    try:
        found = coefficients(core.SDE(text, x=0.6180339, T=1e-4, parameters=PARAMETERS))
    except core.InputError as refusal:
        assert "syntax" not in str(refusal), text  # noqa: PT017
        return False
    x = np.linspace(max(found.domain[0], -2.9), min(found.domain[1], 3.1), 41)[1:-1] + 1.2345e-5
    with np.errstate(all="ignore"):
        expected, nudged = value(x), value(x + np.linspace(-1e-9, 1e-9, 40)[:, None])
    # NumPy makes 0·NaN of a branch that is not taken, and decides some ties by rounding.
    sure = np.isfinite(expected) & np.isclose(expected, nudged, 1e-4).all(axis=0)
    np.testing.assert_allclose(found.b(x)[sure], expected[sure], rtol=1e-9, atol=1e-12, err_msg=text)
    return True


def test_random_text_is_accepted_or_refused_and_nothing_else():
    rng = random.Random(4)
    assert sum(is_accepted(rng) for _ in range(2000)) > 200


def test_random_formulas_have_the_values_that_numpy_gives():
    rng = random.Random(5)
    assert sum(agrees_with_numpy(rng) for _ in range(500)) > 400


def test_random_drifts_follow_their_seed():
    assert random_drifts(3, seed=1) == random_drifts(3, seed=1) != random_drifts(3, seed=2)


if __name__ == "__main__":
    warnings.simplefilter("error")
    accepted, slowest, failures = 0, (0.0, 0), 0
    for seed in range(1000, 1000 + int(sys.argv[1])):
        start = time.process_time()
        try:
            accepted += (is_accepted if seed % 5 else agrees_with_numpy)(random.Random(seed))
        except Exception as error:
            failures += 1
            print(f"seed {seed}: {error!r}", flush=True)
        slowest = max(slowest, (time.process_time() - start, seed))
    print(f"{accepted} accepted, {failures} failed. The slowest took {slowest[0]:.2f} s (seed {slowest[1]}).")
