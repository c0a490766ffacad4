"""Valid random equations go through everything that the library offers. A refusal fails.

The one exception is the paper's algorithm, if paths come so near an end that it is hopeless.

`python -m tests.core.test_properties 2000` tries that many, and `--help` tells how to choose among them.
An equation makes at most eight tests of fit, each with the false-alarm rate of tests/fitting.py.
"""

import argparse
import re
import time
import traceback
import warnings
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import core
from core.equations import coefficients, reach
from core.formula.parsing.names import FUNCTIONS, SHORTHANDS
from core.formula.parsing.tokens import tokenize
from core.samplers import TooSlow, methods_for
from tests.fitting import FALSE_ALARM, cells_fit
from tests.random_equations import FORMS, KINDS, RandomEquation, random_equation

SAMPLES = 2000
LEVELS = np.array([0.02, *np.arange(1, 10) / 10, 0.98])


def cell_edges(equation, law):
    """Quantiles, kept a little inside the walls and the ends, so that atoms and what rounds to them count together."""
    low, high = law.support()
    margin = 1e-7 * abs(equation.length)
    return np.unique(np.clip(law.ppf(LEVELS), low + margin, high - margin))


def assert_fit(values, edges, levels, what):
    if np.any(np.minimum(levels, 1 - levels) * len(values) >= 20):
        assert cells_fit(values, edges, levels), f"{what} do not fit the law"
    else:  # nearly all of the law is in one atom
        count = int(np.sum(values <= edges[0]))
        assert stats.binomtest(count, len(values), np.clip(levels[0], 0, 1)).pvalue > FALSE_ALARM, f"{what} do not fit"


def check_coefficients(equation, sde):
    """The samplers and the law share b and σ, so NumPy is asked for those."""
    found, reached = coefficients(sde), reach(sde)
    x = reached.low + (reached.high - reached.low) * (np.arange(200) + 0.4142) / 200
    z = (x - equation.origin) / equation.length
    for typed, expected in ((found.b(x), equation.b(z)), (found.sigma(x), equation.sigma(z))):
        np.testing.assert_allclose(typed, expected, rtol=1e-9, atol=1e-11 * np.abs(expected).max())


def check_exit_times(sde, run, law):
    stopped = np.isfinite(run.exit_times)
    assert set(run.values[stopped]) <= set(law.atoms)
    assert np.all((run.exit_times[stopped] > 0) & (run.exit_times[stopped] <= sde.T))
    if sum(law.atoms.values()) * SAMPLES > 40:
        passage = core.exit_law(sde)
        assert passage.probability == pytest.approx(sum(law.atoms.values()), abs=2e-6)
        times = np.append(passage.ppf(LEVELS[1:-1]), sde.T)
        assert_fit(run.exit_times, times, passage.probability * passage.cdf(times), "the exit times")


def check(number):
    equation = random_equation(number)
    sde = core.SDE(**equation.arguments)
    check_coefficients(equation, sde)
    law = core.law(sde)
    edges = cell_edges(equation, law)
    levels = law.cdf(edges)
    if equation != RandomEquation(equation.model):
        below = core.law(core.SDE(**RandomEquation(equation.model).arguments)).cdf(
            (edges - equation.origin) / equation.length
        )
        np.testing.assert_allclose(levels, below if equation.length > 0 else 1 - below, atol=2e-6, err_msg="units")

    for method in methods_for(sde):
        try:
            forecast = core.forecast(sde, SAMPLES, method=method)
        except TooSlow:
            if method == "rejection" and equation.model.ends:
                continue  # φ grows like 1/d² near an end, and the paper's algorithm has one K for all of the reach
            raise
        n = SAMPLES if forecast.seconds < 0.2 else 300
        run = core.sample(sde, n, rng=number, method=method)
        assert run.method == forecast.method
        assert run.law_error <= 1e-8
        assert_fit(run.values, edges, levels, f"samples by {method}")
        if method == "auto" and run.exit_times is not None:
            check_exit_times(sde, run, law)

    paths = core.paths(sde, sde.T * np.array([0, 0.3, 1]), 1000, rng=number)
    assert np.all(paths[:, 0] == sde.x)
    assert_fit(paths[:, -1], edges, levels, "paths")

    # Euler is biased, most of all at a jump of σ or at an end, so this catches only a gross fault.
    steps = core.euler(sde, 400, steps=100, rng=number).values
    assert np.isfinite(steps).all()
    assert np.abs(np.mean(steps[:, None] <= edges, axis=0) - levels).mean() < 0.25, "Euler is far from the law"


@pytest.mark.parametrize("number", range(len(FORMS)), ids=lambda number: f"{number}-{KINDS[number % len(KINDS)]}")
def test_a_valid_equation_is_sampled_and_fits_its_law(number):
    check(number)


def test_a_sampler_of_a_slightly_wrong_equation_fails(monkeypatch):
    arguments, sample = random_equation(0).arguments, core.sample
    wrong = core.SDE(**arguments | {"sigma": f"1.2({arguments['sigma']})"})
    monkeypatch.setattr(core, "sample", lambda sde, n, **options: sample(wrong, n, **options))
    with pytest.raises(AssertionError, match="do not fit"):
        check(0)


def test_the_forms_hold_every_function():
    texts = [text.replace("@", "(x)") for spellings, _ in FORMS for text in spellings.split("; ")]
    used = {token.text for text in texts for token in tokenize(text, frozenset())}
    assert {name for name in (*FUNCTIONS, *SHORTHANDS) if not name.startswith("logical_")} <= used


def main():
    parser = argparse.ArgumentParser(description="Take random equations through the whole library.")
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=1000, help="the number of the first equation")
    parser.add_argument("--kind", choices=KINDS, help="try only equations of this kind")
    options = parser.parse_args()
    warnings.simplefilter("error")
    numbers = range(options.first, options.first + options.count * len(KINDS))
    chosen = [number for number in numbers if options.kind in (None, KINDS[number % len(KINDS)])][: options.count]
    tried, failed = Counter(), Counter()
    for number in chosen:
        kind = KINDS[number % len(KINDS)]
        tried[kind] += 1
        try:
            check(number)
        except Exception as error:
            failed[kind] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            message = re.sub(r"\s+", " ", f"{type(error).__name__} in {place.name}: {error}")[:400]
            print(f"{number}: {message}\n    core.SDE(**{random_equation(number).arguments})", flush=True)
    print(
        *(f"{kind}: {failed[kind]} of {count} failed." for kind, count in tried.items()),
        f"{time.process_time():.0f} s.",
    )
    return bool(failed)


if __name__ == "__main__":
    raise SystemExit(main())
