"""Verdicts on files. A right sample is flagged in 1 file in 1000, and these tests judge fewer than 50 of them."""

import numpy as np
import pytest
from scipy import stats

import core
from core.running import finish
from explorer.reading import Samples
from explorer.runs.checking import check_work
from explorer.runs.quantities import EXIT_TIME, POSITION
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


DECISION = Equation(drift="1", T=1.5, absorb_below=-1.0, absorb_above=1.0)


@pytest.mark.parametrize("quantity", [POSITION, EXIT_TIME])
@pytest.mark.parametrize(
    "equation",
    [DECISION, Equation(drift="0", T=50.0, absorb_below=-0.1), Equation(drift="0", absorb_above=40.0)],
    ids=["two walls", "nearly all stop", "none stops"],
)
@pytest.mark.parametrize("biased", [False, True])
def test_the_examples_with_walls_are_what_they_are_called(equation, quantity, biased):
    samples = finish(Example(biased).samples_work(equation.sde(), quantity))
    assert finish(check_work(samples, equation, quantity)).verdict.fits is not biased


def decisions(n=20_000):
    """Exits of DECISION by the method of images. With walls at ±1, the side and the time are independent."""
    t, k = np.linspace(0, 1.5, 30_001)[1:, None], 1 + 4 * np.arange(-5, 6)
    flux = 2 * np.cosh(1) * (k * np.exp(-(k**2) / (2 * t) - t / 2) / np.sqrt(2 * np.pi * t**3)).sum(axis=1)
    rng = np.random.default_rng(12)
    times = np.interp(rng.random(n), np.cumsum(flux) * 5e-5, t[:, 0], right=np.inf)
    return times, np.where(rng.random(n) < 1 / (1 + np.exp(-2)), 1.0, -1.0)


def exits(times, sides, equation=DECISION):
    return finish(check_work(Samples(times, side_labels=sides), equation, EXIT_TIME))


def test_times_sides_and_survivors_are_each_judged():
    times, sides = decisions()
    right, stopped = exits(times, sides), times < np.inf
    assert right.verdict.fits
    lower = stopped & (sides < 0)
    assert right.figures["lower exit probability"] == lower.mean()
    assert right.figures["lower exit mean time"] == pytest.approx(times[lower].mean())
    assert right.figures["still going"] == np.mean(~stopped)
    assert right.figures["true lower exit probability"] == pytest.approx(0.10683159, abs=1e-6)
    assert not exits(np.minimum(times * 1.06, np.where(stopped, 1.499, np.inf)), sides).verdict.fits
    assert not exits(times, np.where(np.arange(times.size) % 4, sides, 1.0)).verdict.fits
    assert not exits(times[stopped], sides[stopped]).verdict.fits


def test_times_with_no_sides_or_with_few_digits_are_judged_with_a_note():
    times, sides = decisions()
    unsided, rounded = exits(times, None), exits(times.round(2), sides)
    assert unsided.verdict.fits and "either wall" in unsided.notes[0]  # noqa: PT018
    assert rounded.verdict.fits and "multiples of 0.01" in rounded.notes[0]  # noqa: PT018
    assert not exits((times + 0.02).round(2), sides).verdict.fits


def test_exit_times_need_an_exit():
    with pytest.raises(core.InputError, match="nothing absorbs"):
        exits(*decisions(50), brownian())


@pytest.mark.parametrize("form", [".17g", ".6g", ".2f"])
def test_positions_with_an_atom_are_judged_however_they_are_printed(form):
    """Brownian motion stopped at 1/3: the bridge to each free end has met the wall with a known probability."""
    wall, equation = 1 / 3, Equation(drift="0", absorb_above=1 / 3)
    met = np.random.default_rng(13).random(NORMAL.size) < np.exp(-2 * wall * (wall - NORMAL))
    assert checked(printed(np.where(met, wall, NORMAL), form), equation).verdict.fits
    missed = checked(printed(NORMAL, form), equation)
    assert not missed.verdict.fits
    assert "where no path can go" in missed.warnings[0]


@pytest.mark.parametrize("form", [".17g", ".6f", ".3f", ".3e"])
def test_values_that_round_to_an_end_count_together(form):
    """A square-root rate has a scaled noncentral χ² law. A third of this one lies under 10⁻⁶."""
    equation = Equation(drift="0.1(0.1 - x)", sigma="0.5 sqrt(x)", x=0.1, T=5.0)
    scale = 0.25 * (1 - np.exp(-0.5)) / 0.4
    values = scale * stats.ncx2(0.16, 0.1 * np.exp(-0.5) / scale).rvs(30_000, random_state=14)
    assert checked(printed(values, form), equation).verdict.fits
    assert not checked(printed(values * 1.5, form), equation).verdict.fits


def test_single_precision_near_an_end_at_1_is_allowed_for():
    equation = Equation(drift="0.1(0.9 - x)", sigma="0.5 sqrt(1 - x)", x=0.9, T=5.0)
    scale = 0.25 * (1 - np.exp(-0.5)) / 0.4
    values = 1 - scale * stats.ncx2(0.16, 0.1 * np.exp(-0.5) / scale).rvs(30_000, random_state=15)
    assert checked(values, equation).verdict.fits
    single = checked(values.astype(np.float32).astype(float), equation)
    assert single.verdict.fits
    assert "single precision" in single.notes[0]
