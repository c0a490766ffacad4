"""The table beside the verdict, and the pinned laws."""

import numpy as np
import pytest
from scipy import stats

import core
from core.laws import Moments, RunningQuantile, proportion
from core.running import Chunk, finish
from explorer.runs.pinned import pinned_frames, room_for
from explorer.runs.quantities import EXIT_TIME, POSITION
from explorer.runs.questions import answer
from explorer.runs.statistics import statistics_work
from explorer.runs.statistics_text import UNKNOWN, statistics_note, statistics_rows
from explorer.runs.totals import reference_work
from explorer.settings.pins import Pin
from explorer.settings.problem import Equation


def numbers(cells):
    return [float(cell.strip("±\u202f").replace("−", "-").replace(",", "")) for cell in cells]


class Table:
    """The rows that the page would show for these samples, by their labels."""

    def __init__(self, sde, values, times=None, quantity=POSITION, **questions):
        n = values.size or 100
        reference = finish(reference_work(sde, n, quantity))
        statistics = [*finish(statistics_work(reference)), *(answer(reference, *each) for each in questions.items())]
        estimators = [each.estimator() for each in statistics]
        for part in np.array_split(np.arange(values.size), 7):
            for statistic, estimator in zip(statistics, estimators, strict=True):
                estimator.add(statistic.pick(Chunk(values[part], exit_times=None if times is None else times[part])))
        rows = statistics_rows(statistics, [[each.estimate for each in estimators]], n)
        rows = [row for row in rows if not row.statistic.minor]
        self.labels = [row.statistic.label.replace("\u202f", " ") for row in rows]
        self.law, self.note = [row.truth for row in rows], statistics_note(statistics)
        self.found, self.errors = ([row.estimates[0][part] for row in rows] for part in (0, 1))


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
    table = Table(core.SDE(core.TwoValued(0.25, 0.25), T=4), values)
    found, errors = table.found, table.errors
    share = np.mean(values > 0)
    assert table.labels[2] == "P(X > 0)"
    assert numbers(table.law) == pytest.approx([1, 2, stats.norm.cdf(0.5)], abs=5e-5)
    assert numbers(found) == pytest.approx([values.mean(), values.std(ddof=1), share], abs=5e-4)
    assert numbers(errors) == pytest.approx([0.01, 0.01 / np.sqrt(2), np.sqrt(share * (1 - share)) / 200], rel=0.05)


def test_what_cannot_be_known_is_a_dash_and_a_rare_event_is_not_zero():
    table = Table(core.SDE(core.TwoValued(0, 0), x=-6), np.empty(0))
    assert table.found == table.errors == [UNKNOWN] * 3
    assert table.law[2] == "1·10⁻⁹"
    assert np.isnan(proportion(0, 100).error)
    table = Table(core.SDE(core.TwoValued(0, 0)), np.array([1e300, -1e300, 3e299] * 7))
    assert table.found[1] == table.errors[1] == UNKNOWN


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
    table = Table(core.SDE(0, sigma=0.01, x=0.03), np.random.default_rng(3).normal(0.03, 0.01, 10**4))
    assert table.labels[2] == "P(X > 0.03)"
    assert table.law == ["0.03000", "0.01000", "0.5000"]


def test_of_many_thresholds_those_nearest_the_median_are_shown():
    sde = core.SDE("0.1(sign(x + 2) + sign(x + 0.2) - sign(x - 0.3) - sign(x - 3))")
    values = np.random.default_rng(4).normal(size=1000)
    table = Table(sde, values)
    assert [name.split()[-1] for name in table.labels[2:]] == ["−0.2)", "0.3)"]
    assert numbers(table.found[2:]) == pytest.approx([np.mean(values > -0.2), np.mean(values > 0.3)])
    assert "all 4" in table.note


@pytest.mark.parametrize("level", [1e-4, 0.3, 0.5, 0.95, 0.9999])
@pytest.mark.parametrize("kind", ["smooth", "atoms"])
def test_a_running_quantile_is_the_order_statistic_and_keeps_few_values(level, kind):
    values = np.random.default_rng(5).normal(size=200_000)
    if kind == "atoms":
        values = np.where(values > 2, np.inf, np.maximum(values, -0.2))
    quantile = RunningQuantile(level)
    for piece in np.split(values, [1, 20, 20, 3000, 50_000, 120_000]):
        quantile.add(piece)
    assert quantile.estimate.value == np.quantile(values, level, method="inverted_cdf")
    assert quantile._kept.size < 5000


def test_a_running_quantile_that_has_lost_its_place_says_so():
    quantile = RunningQuantile(0.5)
    for piece in np.split(np.arange(40_000.0), 4):  # sorted, and so not independent
        quantile.add(piece)
    assert np.isnan(quantile.estimate.value)


def test_the_answers_are_those_of_black_and_scholes():
    values = 100 * np.exp(0.03 + 0.2 * np.random.default_rng(6).normal(size=10**5))
    sde, law = core.SDE("0.05x", sigma="0.2x", x=100), stats.lognorm(0.2, scale=100 * np.exp(0.03))
    table = Table(sde, values, above=120.0, quantile=0.95, f="max(x - 100, 0)")
    assert table.labels[-3:] == ["P(X > 120)", "0.95-quantile", "E f(X)"]
    call = 100 * (np.exp(0.05) * stats.norm.cdf(0.35) - stats.norm.cdf(0.15))
    assert numbers(table.law[-3:]) == pytest.approx([law.sf(120), law.ppf(0.95), call], rel=3e-4)
    payoff, share = np.maximum(values - 100, 0), np.mean(values > 120)
    assert numbers(table.found[-3:]) == pytest.approx([share, np.quantile(values, 0.95), payoff.mean()], rel=3e-4)
    # The quantile's error rests on a gap of 276 order statistics, which varies by 6 %.
    spreads = [np.sqrt(share * (1 - share)), np.sqrt(0.95 * 0.05) / law.pdf(law.ppf(0.95)), payoff.std()]
    assert numbers(table.errors[-3:]) == pytest.approx(np.divide(spreads, 10**2.5), rel=0.3)


@pytest.mark.parametrize(("f", "words"), [("log(x)", "undefined"), ("k*x", "k"), ("1 +", "f")])
def test_an_f_that_has_no_mean_is_a_dash_with_its_reason(f, words):
    table = Table(core.SDE(0), np.random.default_rng(7).normal(size=100), f=f)
    assert table.law[-1] == table.found[-1] == UNKNOWN
    assert words in table.note


def test_survivors_count_in_each_answer_about_the_exit_time():
    """Brownian motion first reaches 1 at the time 1/Z², and 48 % of paths are still going at T = 2.5."""
    times = np.random.default_rng(8).normal(size=10**5) ** -2.0
    times[times > 2.5] = np.inf
    values, stopped = np.where(times < np.inf, 1.0, 0.0), times[times < np.inf]
    sde, law = core.SDE(0, T=2.5, absorb_above=1), stats.levy()
    table = Table(sde, values, times, EXIT_TIME, above=1.0, quantile=0.4, f="exp(-t)")
    truths, found = (dict(zip(table.labels, numbers(cells), strict=True)) for cells in (table.law, table.found))
    expected = {
        "P(exit)": (law.cdf(2.5), stopped.size / times.size),
        "Mean exit time": (law.expect(ub=2.5, conditional=True), stopped.mean()),
        "Still going at T": (law.sf(2.5), np.mean(times == np.inf)),
        "P(τ > 1)": (law.sf(1), np.mean(times > 1)),
        "0.4-quantile": (law.ppf(0.4), np.quantile(times, 0.4, method="inverted_cdf")),
        "E[f(τ) | τ ≤ T]": (law.expect(lambda t: np.exp(-t), ub=2.5, conditional=True), np.exp(-stopped).mean()),
    }
    for label, pair in expected.items():
        assert (truths[label], found[label]) == pytest.approx(pair, rel=5e-4), label
    late = Table(sde, values, times, EXIT_TIME, above=3.0, quantile=0.6)
    assert late.law[-2:] == late.found[-2:] == [UNKNOWN, "after T"]
    assert "only up to T" in late.note
