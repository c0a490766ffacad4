from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import core
from core.samplers.rejection.planning import PaperPlanner
from tests.fitting import FALSE_ALARM, fits

SKEWED = core.SDE(core.TwoValued(1, -2), x=0.2, beta=0.4)


def joint_law_fits(sde, first_time, gap, pairs):
    """Chi-square on a 4 × 4 table. Its probabilities come from the Markov property and Gauss's rule."""
    first = core.law(replace(sde, T=first_time))
    rows, columns = np.array([-0.5, 0, 0.6]), np.array([-1, 0, 1])
    cuts = np.concatenate([[first.ppf(1e-7)], rows, [first.ppf(1 - 1e-7)]])
    nodes, weights = np.polynomial.legendre.leggauss(9)
    expected = np.zeros((4, 4))
    for row in range(4):
        half = (cuts[row + 1] - cuts[row]) / 2
        for y, weight in zip(cuts[row] + half * (nodes + 1), half * weights, strict=True):
            onward = core.law(replace(sde, x=y, T=gap)).cdf(columns)
            expected[row] += weight * first.pdf(y) * np.diff(onward, prepend=0, append=1)
    expected = expected.ravel() / expected.sum()

    def fit(pairs):
        cells = 4 * np.searchsorted(rows, pairs[:, 0]) + np.searchsorted(columns, pairs[:, 1])
        return stats.chisquare(np.bincount(cells, minlength=16), expected * len(pairs)).pvalue > FALSE_ALARM

    # Shuffling one column keeps both marginals right, so only a test of the joint law can see it.
    assert not fit(np.column_stack([pairs[:, 0], np.roll(pairs[:, 1], 1)]))
    return fit(pairs)


@pytest.mark.parametrize(
    ("sde", "method"),
    [
        (SKEWED, "direct"),
        (SKEWED, "rejection"),
        (core.SDE(core.Formula("1 - tanh(x)", "-1"), x=0.2), "rejection"),
        (core.SDE("1 if x < 2 else -x", sigma="1 if x < 0 else 1.5", x=0.2), "local"),
    ],
)
def test_the_joint_law_at_two_times(sde, method):
    paths = core.paths(sde, [0.1, 0.4, 0.45, 1.1], 100_000, rng=1, method=method)
    assert joint_law_fits(sde, 0.4, 0.7, paths[:, [1, 3]])


@pytest.mark.parametrize("method", ["direct", "rejection", "local"])
def test_marginals_on_an_even_grid_from_zero(method):
    paths = core.paths(SKEWED, np.linspace(0, 1, 21), 30_000, rng=2, method=method)
    assert paths.shape == (30_000, 21)
    assert (paths[:, 0] == 0.2).all()
    assert fits(paths[:, -1], core.law(SKEWED))


@pytest.mark.parametrize("method", ["direct", "rejection", "local"])
def test_tiny_gaps_and_time_zero_alone(method):
    paths = core.paths(SKEWED, [1e-20, 0.5, np.nextafter(0.5, 1)], 2000, rng=3, method=method)
    assert np.diff(paths)[:, 1].std() == pytest.approx(np.sqrt(np.spacing(0.5)), rel=0.1)
    assert core.paths(SKEWED, [0], 2, method=method).tolist() == [[0.2], [0.2]]


@pytest.mark.parametrize("times", [[], [1, 0.5], [0.5, 0.5], [-1, 1], [np.nan], [np.inf], [1e16], [[1, 2]], 1.0, "ab"])
def test_bad_grids_are_refused(times):
    with pytest.raises(core.InputError, match="times"):
        core.paths(SKEWED, times, 10)


@pytest.mark.parametrize("sde", [SKEWED, core.SDE(core.TwoValued(-2, 1), beta=-0.5), core.SDE("sin(x) + sign(x)")])
def test_uneven_gaps_share_a_plan_and_keep_the_law(sde, monkeypatch):
    planned, plan = [], PaperPlanner.plan
    monkeypatch.setattr(PaperPlanner, "plan", lambda *given, **named: planned.append(1) or plan(*given, **named))
    times = np.append(np.sort(np.random.default_rng(4).random(40)), 1)
    assert fits(core.paths(sde, times, 30_000, rng=5, method="rejection")[:, -1], core.law(sde))
    assert len(planned) == 2
