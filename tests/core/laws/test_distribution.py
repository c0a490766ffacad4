"""Both kinds of law follow the conventions of a frozen scipy.stats law."""

import pickle

import numpy as np
import pytest
from scipy import stats

import core
from tests.fitting import FALSE_ALARM

GAUSSIANS = {
    "explicit": (core.SDE(core.TwoValued(2, 2), x=-1, T=4), stats.norm(7, 2)),
    "numerical": (core.SDE(core.Formula("1 - x", "1 - x"), x=1, T=40), stats.norm(1, 0.5**0.5)),
}
OF_PLACES = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"]


@pytest.fixture(params=GAUSSIANS)
def pair(request):
    sde, gaussian = GAUSSIANS[request.param]
    assert core.law(sde).kind == request.param
    return core.law(sde), gaussian


@pytest.mark.parametrize("name", [*OF_PLACES, "ppf", "isf"])
def test_values_shapes_and_edge_cases_are_scipys(pair, name):
    ours, theirs = (getattr(law, name) for law in pair)
    edge_cases = [np.nan, -np.inf, np.inf, 0, 1, -0.1, 1.1]
    for argument in (
        0.3,
        1,
        np.float32(0.25),
        np.array(0.5),
        [],
        edge_cases,
        np.linspace(0.1, 0.9, 6).reshape(2, 1, 3),
    ):
        assert type(ours(argument)) is type(theirs(argument))
        np.testing.assert_allclose(ours(argument), theirs(argument), rtol=1e-6, atol=1e-9, strict=True)
    with pytest.raises(core.InputError, match="must be a number"):
        ours("one")


def test_summaries_are_scipys(pair):
    calls = [("mean",), ("var",), ("std",), ("median",), ("support",), ("entropy",), ("moment", 0), ("moment", 3)]
    calls += [("stats",), ("stats", "k"), ("stats", "mvsk"), ("expect", np.cos)]
    calls += [("interval", confidence) for confidence in (0, 0.9, 1, np.nan, [[0.5, 0.99]])]
    for name, *arguments in calls:
        ours, theirs = (getattr(law, name)(*arguments) for law in pair)
        np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-7, err_msg=name, strict=True)
    ours, theirs = (law.expect(lb=1, ub=3, conditional=True) for law in pair)
    assert ours == pytest.approx(theirs)
    with pytest.raises(ValueError, match="between 0 and 1"):
        pair[0].interval(95)


def test_rvs_draws_from_the_law(pair):
    law, gaussian = pair
    values = law.rvs(100_000, random_state=1)
    assert stats.kstest(values, gaussian.cdf).pvalue > FALSE_ALARM
    assert stats.kstest(values + 0.03 * gaussian.std(), gaussian.cdf).pvalue < FALSE_ALARM


def test_rvs_takes_scipys_sizes_and_seeds(pair):
    law = pair[0]
    assert isinstance(law.rvs(), float)
    assert [law.rvs(size).shape for size in (0, 3, (2, 3))] == [(0,), (3,), (2, 3)]
    assert law.rvs(random_state=5) == law.rvs(rng=5) == law.rvs(random_state=np.random.default_rng(5)) != law.rvs(rng=6)
    state = np.random.RandomState(5)
    assert law.rvs(random_state=np.random.RandomState(5)) == law.rvs(random_state=state) != law.rvs(random_state=state)
    for arguments in ({"size": -1}, {"size": "many"}, {"random_state": "seven"}, {"random_state": 1, "rng": 1}):
        with pytest.raises(core.InputError):
            law.rvs(**arguments)


def test_a_law_survives_pickling(pair):
    assert pickle.loads(pickle.dumps(pair[0])).logpdf(1.5) == pair[0].logpdf(1.5)


def test_a_law_prints_its_summary():
    assert repr(core.law(GAUSSIANS["explicit"][0])).splitlines()[1:] == [
        "  mean 7, standard deviation 2",
        "  median 7, 95 % between 3.08 and 10.92",
        "  threshold at 0",
    ]
    assert "resolved from -3.498 to 5.498" in str(core.law(GAUSSIANS["numerical"][0]))
