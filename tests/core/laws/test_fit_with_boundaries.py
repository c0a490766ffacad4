"""Tally and Bins with atoms, sides, survivors and values that round to an end. No sample comes from this package."""

import numpy as np
import pytest
from scipy import stats

import core
from core.laws import Bins, signed_exit_law_work
from core.running.work import finish
from tests.fitting import FALSE_ALARM
from tests.reference import ENDS, WALLS

N = 100_000
ONE_WALL = core.SDE(0, 1, absorb_below=0)
TWO_WALLS = core.SDE(1, T=1, absorb_below=-1, absorb_above=1)
END_AT_1 = core.SDE("-0.1(0.1 - (1 - x))", 0.9, 5, sigma="0.5 sqrt(1 - x)")


def fits(law, *samples):
    tally = core.Tally(law)
    for chunk in zip(*(np.array_split(each, 7) for each in samples), strict=True):
        tally.add(*chunk)
    assert tally.count == len(samples[0])
    return tally.fit().p_value > FALSE_ALARM


@pytest.fixture(scope="module")
def decisions():
    """Between symmetric walls the time does not depend on the side. Its law is a Fourier series."""
    rng, t, odd = np.random.default_rng(1), np.linspace(0.02, 1, 5000), 2 * np.arange(40)[:, None] + 1
    rates = (1 + (odd * np.pi / 2) ** 2) / 2
    left = 1 - np.cosh(1) * np.sum((-1) ** (odd // 2) * odd * np.pi / 2 / rates * np.exp(-rates * t), axis=0)
    times = np.interp(rng.random(N), left, t, right=np.inf)
    return times, np.where(np.isinf(times), 0.0, np.where(rng.random(N) < 1 / (1 + np.exp(2)), -1.0, 1.0))


def test_an_atom_is_judged():
    rng = np.random.default_rng(2)
    free = rng.normal(1, size=N)
    values = np.where(rng.random(N) < np.exp(-2 * np.maximum(free, 0)), 0.0, free)
    law = core.law(ONE_WALL)
    assert fits(law, values)
    assert not fits(law, np.maximum(free, 0))  # it misses paths that come back
    assert not fits(law, values[values > 0])
    assert not fits(law, np.where(values == 0, -1e-3, values))  # it stops beyond the wall
    assert not fits(law, np.where(values == 0, 1e-9, values))
    assert fits(core.law(core.SDE(0, -1, absorb_above=0)), -values)


def test_survivors_are_judged_and_never_dropped():
    times = stats.levy.rvs(size=N, random_state=3)
    times[times > 1] = np.inf
    law, stopped = core.exit_law(ONE_WALL), times[np.isfinite(times)]
    assert fits(law, times)
    assert fits(law, stopped)
    assert not fits(law, np.append(times, np.full(N // 10, np.inf)))
    assert not fits(law, np.minimum(times, 1))
    assert not fits(law, stopped, np.zeros_like(stopped))  # with places, the paths are taken to be all


def test_sides_times_and_survivors_are_judged_together(decisions):
    times, places = decisions
    law, stopped = core.exit_law(TWO_WALLS), np.isfinite(times)
    assert fits(law, times, places)
    assert fits(core.exit_law(TWO_WALLS, "below"), np.where(places == -1, times, np.inf))
    assert not fits(law, times, -places)
    assert not fits(law, np.where(times > 0.95, np.inf, times), places)
    # Each margin is right, but the early paths all leave below.
    ordered = [np.append(np.sort(each[stopped]), each[~stopped]) for each in (times, places)]
    assert fits(law, ordered[0])
    assert not fits(law, *ordered)


def test_misuse_is_refused():
    passage = core.exit_law(TWO_WALLS)
    for law, chunks in [
        (passage, [([np.nan],)]),
        (passage, [([-np.inf],)]),
        (passage, [([0.5, 0.6], [1])]),
        (passage, [([0.5], [np.nan])]),
        (passage, [([-0.5], [1])]),
        (passage, [([0.5], [1]), ([0.5],)]),
        (core.law(TWO_WALLS), [([np.inf],)]),
        (core.law(TWO_WALLS), [([0.5], [1])]),
    ]:
        tally = core.Tally(law)
        for chunk in chunks[:-1]:
            tally.add(*chunk)
        with pytest.raises(core.InputError):
            tally.add(*chunks[-1])
    with pytest.raises(core.InputError, match="ppf and cdf"):
        core.Tally(TWO_WALLS)


def test_values_that_round_to_an_end_are_counted_together():
    unit, law = 0.625 * -np.expm1(-0.5), core.law(END_AT_1)

    def draws(dimension):
        return 1 - unit * np.random.default_rng(4).noncentral_chisquare(dimension, 0.1 * np.exp(-0.5) / unit, N)

    values = draws(0.16)
    assert np.mean(values == 1) > 0.04
    assert fits(law, values)
    assert fits(law, np.minimum(values, 1 - 4e-16))
    assert not fits(law, draws(0.18))
    assert not fits(law, np.where(values == 1, 1.001, values))
    bins = Bins.fitting(law, N)
    assert bins.count(values)[-1] == 0
    assert np.abs(bins.residuals(bins.count(values))[-20:]).max() < 4.5


def test_the_lower_exit_hangs_below_the_axis(decisions):
    law = finish(signed_exit_law_work(TWO_WALLS))
    values = law.encode(*decisions)
    for log in (False, True):
        bins = Bins.fitting(law, N, log)
        left, right, top = bins.bars(bins.count(values))
        areas = top * (np.log10(right / left) if log else right - left)
        shares = [np.mean(decisions[1] == side) for side in (1, -1)]
        assert [areas[top > 0].sum(), -areas[top < 0].sum()] == pytest.approx(shares, abs=2e-4)
        assert bins.count_atoms(values).tolist() == [np.isinf(values).sum()]
        assert bins.atoms == pytest.approx({np.inf: law.survival})
        (t, upper), (_, lower) = bins.curves()
        assert np.trapezoid(upper - lower, np.log10(t) if log else t) == pytest.approx(1 - law.survival, abs=1e-3)


@pytest.mark.parametrize("name", [*WALLS, *ENDS])
def test_bins_keep_atoms_out_of_the_bars_and_poles_out_of_the_scale(name):
    law = core.law((WALLS | ENDS)[name].sde)
    values = law.rvs(20_000, rng=5)
    for log in {False, law.positive}:
        bins = Bins.fitting(law, values.size, log)
        counts, ((x, heights),) = bins.count(values), bins.curves()
        outside = bins.probabilities[[0, -1]].sum() - sum(law.atoms.values())
        assert -1e-9 < outside < 0.02
        assert bins.count_atoms(values).tolist() == [np.sum(values == place) for place in law.atoms]
        assert counts[0] + counts[-1] >= bins.count_atoms(values).sum()
        assert np.abs(bins.residuals(counts)[bins.expected(counts) > 20]).max(initial=0) < 5.5
        assert np.isfinite(heights).all()
        assert (np.diff(x) > 0).all()
        # No needle: the widest bin is not many times the narrowest.
        widths = np.diff(np.log(bins.edges) if log else bins.edges)
        assert widths.max() < 100 * widths.min()


def test_an_infinite_density_has_a_bar_that_runs_off_the_top():
    law = core.law(ENDS["rate that touches 0"].sde)
    bins = Bins.fitting(law, N)
    assert bins.poles == {0: 0}
    assert bins.probabilities[1] / bins.edges[1] > 5 * bins.ceiling
    assert bins.ceiling == pytest.approx(law.pdf(bins.edges[1]))
    with pytest.raises(core.InputError, match="negative"):
        Bins.fitting(core.law(TWO_WALLS), N, log=True)
