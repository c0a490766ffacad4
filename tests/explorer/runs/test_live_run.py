"""The histogram's frames and its verdict, without a browser."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy import stats

import core
from core.running import Forecast
from core.running.jobs import Cost, Task
from explorer.runs.advice import advice_for
from explorer.runs.live_run import LiveRun, Readout
from explorer.runs.pool import is_picture
from explorer.runs.ratios import exactness
from explorer.runs.verdict import LIVE_FALSE_ALARM, Verdict
from explorer.settings.links import state_from
from tests.explorer.problems import FIGURE_3, FRICTION


def frames_of(problem, euler_steps=None):
    return [frame for frame in LiveRun(problem, euler_steps, "midpoint").frames() if is_picture(frame)]


def test_a_right_sampler_is_rarely_flagged_although_every_frame_is_judged():
    # Counts on 256 cells of a right sampler, at each chunk of a run of 10⁷. At the stated rate of 1 run in
    # 1000, more than 6 flags in 500 runs has probability 1e-6. A 5 % rule at each frame flags about half.
    cost, ends = Cost(1e-6, 5e-3), [0]
    while ends[-1] < 10**7:
        ends.append(ends[-1] + cost.chunk_size(ends[-1]))
    rng, cells, n = np.random.default_rng(1), 256, np.array(ends[1:])
    flagged = naive = 0
    for _ in range(500):
        below = rng.multinomial(np.diff(ends), np.full(cells, 1 / cells)).cumsum(axis=0).cumsum(axis=1)
        distances = np.abs(below / n[:, None] - np.arange(1, cells + 1) / cells).max(axis=1)
        worst = (distances * np.sqrt(n)).argmax()
        fit = core.laws.Fit(distances[worst], float(n[worst]))
        flagged += not Verdict(fit, LIVE_FALSE_ALARM).fits
        naive += not Verdict(fit, 0.05).fits
    assert flagged <= 6
    assert naive > 100


def test_a_coarse_euler_run_is_flagged_and_exact_samples_are_not():
    last = frames_of(FIGURE_3, euler_steps=5)[-1]
    assert Verdict(last.exact.summary.fit, LIVE_FALSE_ALARM).fits
    assert not Verdict(last.euler.summary.fit, LIVE_FALSE_ALARM).fits
    euler = core.euler(FIGURE_3.sde(), FIGURE_3.n, 5, FIGURE_3.seed).values
    exact = np.concatenate([chunk.values for chunk in last.spool.chunks(FIGURE_3.n)])
    assert last.between.distance == pytest.approx(stats.ks_2samp(euler, exact).statistic, abs=2e-4)


def test_a_question_in_the_middle_of_a_run_or_after_it_draws_no_new_samples(monkeypatch):
    chunks, work = [], Task.work
    monkeypatch.setattr(Task, "work", lambda task: chunks.append(task.size) or work(task))
    run = LiveRun(FIGURE_3, 5, "midpoint")
    early = run.frames()
    assert 0 < next(filter(is_picture, early)).exact.summary.count < FIGURE_3.n
    *_, middle = filter(None, run.frames(Readout(questions=(("above", 1.0),))))
    assert list(early) == []
    *_, last = filter(None, run.frames(Readout(questions=(("above", 2.0), ("quantile", 0.9), ("f", "x^2")))))
    assert sum(chunks) == 2 * FIGURE_3.n
    sde, n = FIGURE_3.sde(), FIGURE_3.n
    exact, euler = core.sample(sde, n, 7, **FIGURE_3.sampler_arguments()).values, core.euler(sde, n, 5, 7).values
    assert middle.exact.estimates[-1].value == np.mean(exact > 1)
    for part, values in ((last.exact, exact), (last.euler, euler)):
        answers = [np.mean(values > 2), np.quantile(values, 0.9, method="inverted_cdf"), np.mean(values**2)]
        assert [each.value for each in part.estimates[-3:]] == pytest.approx(answers, rel=1e-12)


def test_a_stopped_run_is_recounted_as_it_was_shown():
    run = LiveRun(replace(FIGURE_3, n=10**6), None, "midpoint")
    shown, later = islice(filter(is_picture, run.frames()), 2)
    run.stop_at(shown)
    (recounted,) = filter(None, run.frames(Readout(questions=(("above", 1.0),))))
    assert recounted.exact.summary.count == shown.exact.summary.count < later.exact.summary.count
    assert (recounted.exact.summary.fit, recounted.acceptance) == (shown.exact.summary.fit, shown.acceptance)


def test_the_true_law_comes_before_a_refusal():
    frames = LiveRun(replace(FIGURE_3, theta0=5.0, theta1=0.0, T=10.0), None, "midpoint").frames()
    first = next(filter(None, frames))
    assert first.preliminary
    assert first.reference.law.mean() == pytest.approx(core.law(core.SDE(core.TwoValued(5, 0), T=10)).mean())
    with pytest.raises(core.InputError, match="slices"):
        list(frames)


def test_a_diverging_euler_run_is_left_out_and_the_exact_run_ends():
    problem = replace(FRICTION, right="-x^3", left="-x^3", x=3.0, T=4.0, n=500)
    last = frames_of(problem, euler_steps=10)[-1]
    assert (last.euler, last.between, last.exact.summary.count) == (None, None, 500)
    assert "diverges" in last.euler_refusal


def test_the_bound_on_the_laws_error_is_never_rounded_down():
    assert "at most 4.1·10⁻¹³" in exactness(Forecast(1.0, "local", law_error=4.01e-13))
    assert "at most 4·10⁻¹³" in exactness(Forecast(1.0, "local", law_error=4e-13))


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"theta0": 3.0, "T": 1.5}, "slices"),
        ({"delta": 0.01, "T": 10.0, "slices": None, "shift": None}, "delta"),
        ({"theta0": 5.0, "T": 10.0, "slices": None, "shift": None}, "method"),
    ],
)
def test_a_long_run_says_why_and_offers_the_mildest_remedy(changes, remedy):
    problem = replace(FIGURE_3, n=10**7 if remedy != "slices" else 10**4, **changes)
    forecast = core.forecast(problem.sde(), problem.n, **problem.sampler_arguments())
    assert remedy in advice_for(problem, forecast).changes
    assert advice_for(FIGURE_3, core.forecast(FIGURE_3.sde(), 100, delta=0.5)) is None


def test_eulers_exits_make_smooth_bars_and_are_judged_as_they_are():
    problem = state_from("drift=1&T=3&absorb_below=-1&absorb_above=1&n=200000")[0].problem()
    *_, frame = filter(is_picture, LiveRun(problem, 100, "midpoint").frames(Readout("exit")))
    bins, euler = frame.reference.bins, frame.euler.summary
    late = (bins.edges[:-1] > 0.6) & (bins.edges[1:] < 1.5)
    ratios = (euler.counts[1:-1] / bins.expected(euler.counts))[late]
    assert np.abs(np.diff(ratios)).max() < 0.15  # a comb of one step or two to a bin jumps by 0.7
    run, tally = core.euler(problem.sde(), problem.n, 100, problem.seed), core.Tally(core.exit_law(problem.sde()))
    tally.add(run.exit_times, run.values)
    assert euler.fit.distance == pytest.approx(tally.fit().distance, abs=1e-4)
