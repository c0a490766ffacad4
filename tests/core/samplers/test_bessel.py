"""Slices beside an end where σ vanishes."""

import math

import numpy as np
import pytest
from scipy import stats

import core
from core.running.results import Ratio
from core.samplers import trace_path
from core.samplers.compiled import bessel
from core.samplers.local import planning
from core.samplers.tables import BESSEL
from tests.fitting import cells_fit, fits, fits_with_atoms, ratio_is, reference_fits
from tests.reference import ENDS

MILLION = 10**6


@pytest.mark.parametrize("name", ENDS)
def test_a_million_samples_fit_each_case(name):
    case = ENDS[name]
    run = core.sample(case.sde, MILLION, rng=1, workers=2)
    assert reference_fits(run, case)
    assert fits_with_atoms(run.values, core.law(case.sde))
    assert (run.exit_times is not None) == bool(case.t.size)
    assert run.law_error <= 1e-8


def square_root_law(k, level, s, x, T):
    scale = s**2 * -math.expm1(-k * T) / (4 * k)
    return stats.ncx2(4 * k * level / s**2, x * math.exp(-k * T) / scale, scale=scale)


@pytest.mark.parametrize(
    "values", [(1, 0.04, 2, 0.04, 0.4), (1, 0.125, 0.5, 0.1, 3), (1, 1, 0.5, 0.8, 1), (2, 0.1, 1, 0.3, 1e6)], ids=str
)
def test_a_square_root_rate_is_one_noncentral_chi_square_step(values):
    k, level, s, x, T = values
    run = core.sample(core.SDE(f"{k}({level} - x)", sigma=f"{s} sqrt(x)", x=x, T=T), 300_000, rng=2)
    assert fits(run.values, square_root_law(*values))
    assert run.acceptance.skeleton.proposed == run.values.size


def test_an_end_may_lie_above_the_paths_and_away_from_zero():
    values = core.sample(core.SDE("2.5 - x", sigma="sqrt(3 - x)", x=2.9), 100_000, rng=3).values
    assert fits(3 - values, square_root_law(1, 0.5, 1, 0.1, 1))


def test_an_end_that_would_reflect_can_be_told_to_absorb():
    # A squared Bessel process of dimension 1 is the square of a Brownian motion.
    run = core.sample(core.SDE(1, sigma="2 sqrt(x)", x=0.25, absorb_below=0), 100_000, rng=4)
    t = np.linspace(0.02, 1, 50)
    assert cells_fit(run.exit_times, t, 2 * stats.norm.sf(0.5 / np.sqrt(t)))
    np.testing.assert_array_equal(run.values == 0, np.isfinite(run.exit_times))


def test_an_epidemic_dies_out():
    run = core.sample(core.SDE("x(0.5 - x/100)", sigma="sqrt(x(1.5 - x/100))", x=2, T=25), 200_000, rng=5, workers=2)
    assert ratio_is(Ratio(int((run.values == 0).sum()), run.values.size), 0.2763685)


@pytest.mark.parametrize("wall", [{"absorb_above": 0.3}, {"reflect_above": 0.3}, {"beta": {0.2: 0.5}}], ids=str)
def test_walls_and_skews_elsewhere_still_work(wall):
    sde = core.SDE("0.1(0.1 - x) + sin(x)^2", sigma="0.5 sqrt(x)", x=0.1, **wall)
    assert fits_with_atoms(core.sample(sde, 50_000, rng=6).values, core.law(sde))


def test_the_papers_algorithm_names_the_end_that_it_cannot_meet():
    with pytest.raises(core.InputError, match="the end at x = 0"):
        core.sample(ENDS["rate that touches 0"].sde, 10, method="rejection")


def test_a_traced_path_ends_where_it_is_absorbed():
    rng = np.random.default_rng(7)
    lasts = [list(trace_path(ENDS["fixation"].sde, rng))[-1] for _ in range(20)]
    assert {(last.kind, last.end) for last in lasts if last.absorbed} == {("bessel", 0), ("bessel", 1)}


# Faults, put in on purpose.


@pytest.mark.parametrize("name", ["rate that touches 0", "price that may vanish, power 0.5"])
def test_a_wrong_dimension_fails_the_fit(plant, name):
    tables_of = planning.tables_of

    def spoilt(table, edges, rules):
        return tables_of(table, edges, rules._replace(dimension=rules.dimension + 0.05))

    plant(planning, "tables_of", spoilt)
    assert not reference_fits(core.sample(ENDS[name].sde, 100_000, rng=8), ENDS[name])


def test_marks_left_untested_after_an_absorption_fail_the_fit(plant, interpreted):
    """A lower shift is still exact, and makes those marks matter enough for a small sample to tell."""
    sde = core.SDE("2x(1 - x)", sigma="sqrt(x(1 - x))", x=0.01, T=0.04)
    tables_of, psi = planning.tables_of, bessel.psi

    def lowered(table, edges, rules):
        more = 40.0 * (rules.kind == BESSEL)
        return tables_of(table, edges, rules._replace(shift=rules.shift - more, rate=rules.rate + more))

    def untested(tables, rule, y):
        return (rule.shift, 0.0) if y == rule.threshold else psi(tables, rule, y)

    plant(planning, "tables_of", lowered)
    assert fits_with_atoms(core.sample(sde, 1500, rng=9).values, core.law(sde))
    plant(bessel, "psi", untested)
    assert not fits_with_atoms(core.sample(sde, 1500, rng=9).values, core.law(sde))
