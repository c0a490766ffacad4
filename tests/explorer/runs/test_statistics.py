"""The table beside the verdict, and the pinned laws."""

import numpy as np
import pytest
from scipy import stats

import core
from core.laws import Moments, proportion
from core.running import finish
from explorer.runs.pinned import pinned_frames, room_for
from explorer.runs.statistics import UNKNOWN, statistics
from explorer.runs.totals import Summary, Totals, reference_work
from explorer.settings.pins import Pin
from explorer.settings.problem import Equation


def numbers(cells):
    return [float(cell.strip("±\u202f").replace("−", "-").replace(",", "")) for cell in cells]


def table_of(sde, values, most_levels=None):
    reference = finish(reference_work(sde, values.size))
    totals = Totals(reference)
    for piece in np.array_split(values, 7):
        totals.add(piece)
    return statistics(reference, [totals.summary], most_levels)


@pytest.mark.parametrize("seed", range(5))
def test_moments_do_not_depend_on_the_chunks_or_on_where_the_law_lies(seed):
    rng = np.random.default_rng(seed)
    values = rng.gamma(2, size=1000)
    shift = 10.0 ** rng.integers(0, 7)
    total = sum(map(Moments.of, np.split(values + shift, np.sort(rng.integers(1000, size=9)))), Moments())
    assert (total.mean.value - shift, total.mean.error) == pytest.approx((values.mean(), stats.sem(values)), rel=1e-7)
    assert total.std.value == pytest.approx(values.std(ddof=1), rel=1e-7)
    assert total.std.error == pytest.approx(Moments.of(values).std.error, rel=1e-7)


def test_the_error_of_a_standard_deviation_is_its_spread_over_runs():
    # The spread of 2000 runs is known to 1.7 %, so 10 % fails by chance under once in 10⁶.
    runs = np.random.default_rng(1).exponential(size=(2000, 2000))
    spread, claimed = runs.std(axis=1, ddof=1).std(), np.mean([Moments.of(run).std.error for run in runs])
    assert claimed == pytest.approx(spread, rel=0.1)
    assert 1 / np.sqrt(2 * 2000) < 0.6 * spread  # the Gaussian formula would be far too small


def test_the_table_agrees_with_numpy_and_the_gaussian_law():
    values = np.random.default_rng(2).normal(1, 2, 40_000)
    table = table_of(core.SDE(core.TwoValued(0.25, 0.25), T=4), values)
    ((found, errors),) = table.samples
    share = np.mean(values > 0)
    assert table.header[2].split() == ["P(X", ">", "0)"]
    assert numbers(table.law) == pytest.approx([1, 2, stats.norm.cdf(0.5)], abs=5e-5)
    assert numbers(found) == pytest.approx([values.mean(), values.std(ddof=1), share], abs=5e-4)
    assert numbers(errors) == pytest.approx([0.01, 0.01 / np.sqrt(2), np.sqrt(share * (1 - share)) / 200], rel=0.05)


def test_what_cannot_be_known_is_a_dash_and_a_rare_event_is_not_zero():
    reference = finish(reference_work(core.SDE(core.TwoValued(0, 0), x=-6), 100))
    table = statistics(reference, [Summary.empty(reference)])
    assert table.samples == [([UNKNOWN] * 3, [UNKNOWN] * 3)]
    assert table.law[2] == "1·10⁻⁹"
    assert np.isnan(proportion(0, 100).error)
    ((found, errors),) = table_of(core.SDE(core.TwoValued(0, 0)), np.array([1e300, -1e300, 3e299] * 7)).samples
    assert found[1] == errors[1] == UNKNOWN


def test_the_plot_makes_room_for_a_pin_unless_it_is_of_another_scale():
    present = Equation(theta0=0.0, theta1=0.0)
    reference = finish(reference_work(present.sde(), 10**5))
    wanted = [
        Pin(theta0=0.0, theta1=0.0, x=4.0, T=0.25),
        Pin(theta0=0.0, theta1=0.0, x=100.0),
        Pin(right="1/x", left="0"),
    ]
    *_, (near, far, refused) = pinned_frames(wanted, ())
    span, top = room_for(reference, (near, far, refused))
    assert span == (reference.y[0], near.reference.y[-1])
    assert top == pytest.approx(stats.norm.pdf(0, scale=0.5), rel=1e-3)
    assert [law.label(present, span) for law in (near, far)] == ["x = 4, T = 0.25", "x = 100 (off the plot)"]
    assert "not drawn" in refused.label(present, span)


def test_rates_keep_their_digits_and_a_law_with_no_threshold_is_cut_at_the_start():
    table = table_of(core.SDE(0, sigma=0.01, x=0.03), np.random.default_rng(3).normal(0.03, 0.01, 10**4))
    assert table.header[2].split() == ["P(X", ">", "0.03)"]
    assert table.law == ["0.03000", "0.01000", "0.5000"]


def test_of_many_thresholds_those_nearest_the_median_are_shown():
    sde = core.SDE("0.1(sign(x + 2) + sign(x + 0.2) - sign(x - 0.3) - sign(x - 3))")
    values = np.random.default_rng(4).normal(size=1000)
    table = table_of(sde, values, most_levels=2)
    assert [name.split()[-1] for name in table.header[2:]] == ["−0.2)", "0.3)"]
    assert numbers(table.samples[0][0][2:]) == pytest.approx([np.mean(values > -0.2), np.mean(values > 0.3)])
    assert "all 4" in table.note
