"""Verdicts on files. A right sample is flagged in 1 file in 1000, and these tests judge fewer than 20 of them."""

import numpy as np
import pytest

import core
from core.running import finish
from explorer.reading import Samples
from explorer.runs.checking import check_work
from explorer.runs.sources import Example
from explorer.settings.problem import Equation

NORMAL = np.random.default_rng(6).normal(size=10**5)


def brownian(x=0.0, T=1.0):
    return Equation(theta0=0.0, theta1=0.0, x=x, T=T)


def checked(values, equation, **known):
    return finish(check_work(Samples(values, **known), equation))


def printed(values, form):
    return np.array([float(format(value, form)) for value in values])


ROUNDINGS = {
    "multiples of 0.1": (0.0, 1.0, lambda values: values.round(1)),
    "multiples of 0.01": (0.0, 1.0, lambda values: values.round(2).astype(np.float32).astype(float)),
    "multiples of 1": (0.3, 4.0, np.rint),
    "multiples of 0.001": (0.03, 1e-4, lambda values: values.round(3)),
    "2 significant digits": (0.0, 1.0, lambda values: printed(values, ".2g")),
    "3 significant digits": (10.0, 1.0, lambda values: printed(values, ".2e")),
}


@pytest.mark.parametrize("words", ROUNDINGS)
def test_rounding_is_allowed_for_and_a_bias_is_still_seen(words):
    x, T, rounding = ROUNDINGS[words]
    check = checked(rounding(x + T**0.5 * NORMAL), brownian(x, T))
    assert check.verdict.fits
    assert f"rounded to {words}." in check.notes[0]
    bins, counts = check.reference.bins, check.summary.counts
    assert np.abs(bins.residuals(counts)[bins.expected(counts) > 20]).max() < 5
    biased = checked(rounding(x + T**0.5 * (NORMAL + 0.04)), brownian(x, T))
    assert not biased.verdict.fits
    assert biased.warnings == ()


@pytest.mark.parametrize("values", [NORMAL, NORMAL.round(6), NORMAL.astype(np.float32).astype(float)])
def test_values_with_enough_digits_get_the_plain_test(values):
    tally = core.Tally(core.law(brownian().sde()))
    tally.add(values)
    check = checked(values, brownian())
    assert (check.verdict.fit, check.notes, check.warnings) == (tally.fit(), (), ())


@pytest.mark.parametrize("values", [(NORMAL * 4).round() / 4, (NORMAL / 10).round(), np.maximum(NORMAL, -1)])
def test_repeats_that_cannot_be_allowed_for_are_named(values):
    check = checked(values, brownian())
    assert not check.verdict.fits
    assert "Rounding, a lattice or a barrier" in check.warnings[0]


def test_rounding_that_hides_the_law_does_not_pass_for_a_fit():
    check = checked(np.full(1000, 3.0), brownian(3.0, 1e-4))
    assert not check.verdict.fits
    assert "Rounding" in check.warnings[0]


def test_another_time_or_start_is_pointed_out():
    assert checked(NORMAL[:50], brownian(), time=1.0, start=0.0).warnings == ()
    assert checked(NORMAL[:50], brownian(), time=0.99, start=1.0).warnings == (
        "The file has these values at time 0.99, but T = 1.",
        "The file's paths start at 1, but x = 0.",
    )


@pytest.mark.parametrize("equation", [Equation(), brownian(), Equation(right="-x^3", left="-x^3", x=3.0, T=5.0)])
@pytest.mark.parametrize("biased", [False, True])
def test_the_examples_are_what_they_are_called(equation, biased):
    samples = finish(Example(biased).samples_work(equation.sde()))
    assert finish(check_work(samples, equation)).verdict.fits is not biased
