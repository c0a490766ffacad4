import numpy as np
import pytest
from scipy import stats

import core
from core.laws import Bins


def tally_of(values, law=stats.norm):
    tally = core.Tally(law)
    for chunk in np.array_split(values, 7):
        tally.add(chunk)
    return tally


@pytest.mark.parametrize(("n", "offset"), [(5, 2), (30, 1), (30, 0), (1000, 0), (1000, 0.1), (100_000, 0.01)])
def test_chunks_give_scipys_distance_and_p_value(n, offset):
    values = np.random.default_rng(n).normal(offset, size=n)
    fit, expected = tally_of(values).fit(), stats.kstest(values, "norm")
    assert fit.distance == pytest.approx(expected.statistic, abs=7e-5)
    assert fit.p_value == pytest.approx(expected.pvalue, rel=0.15)


def test_two_samples():
    rng = np.random.default_rng(1)
    first, second = rng.normal(size=20_000), rng.normal(0.03, size=30_000)
    fit, expected = tally_of(first).fit(tally_of(second)), stats.ks_2samp(first, second, method="asymp")
    assert fit.distance == pytest.approx(expected.statistic, abs=2e-4)
    assert fit.p_value == pytest.approx(expected.pvalue, rel=0.15)


def test_the_noise_level_is_the_95th_percentile():
    assert tally_of(np.zeros(2000)).fit().noise_level == pytest.approx(stats.kstwo(2000).ppf(0.95), rel=1e-3)


def test_misuse_is_refused():
    with pytest.raises(core.InputError, match="finite"):
        tally_of(np.array([0.0, np.nan]))
    with pytest.raises(core.InputError, match="no samples"):
        core.Tally(stats.norm).fit()
    with pytest.raises(core.InputError, match="same law"):
        tally_of(np.zeros(9)).fit(tally_of(np.zeros(9), stats.norm(1)))


@pytest.mark.parametrize(
    "problem",
    [
        (2, -1, 0, 1),
        (-5, 5, 5, 10),
        (5, -5, 0, 10),
        (-5, -0.1, 0.1, 10),
        (100, -100, 0, 1000),
        (-100, 0, 0, 1000),
    ],
)
def test_bins_resolve_spikes_and_distant_modes(problem):
    sde = core.SDE(core.TwoValued(*problem[:2]), *problem[2:])
    law = core.law(sde)
    bins = Bins.fitting(law, 10**6)
    assert 0 in bins.edges
    assert bins.edges.size < 300
    assert bins.probabilities.max() < 0.08
    assert bins.probabilities[[0, -1]].sum() < 2e-4
    counts = bins.count(core.sample(sde, 10**6, rng=1).values)
    assert counts.sum() == 10**6
    assert bins.density(counts).max() == pytest.approx(law.pdf(bins.curve_points()).max(), rel=0.2)
    assert 0.6 < bins.residuals(counts)[bins.expected(counts) > 5].std() < 1.4
