"""The cost map's cells, held to real runs of the paper's algorithm."""

import numpy as np
import pytest

import core
from core.samplers import SamplerOptions
from core.studies import CostPoint, blank_maps, fill_map
from tests.reference import GENERAL

FIGURE_3 = CostPoint(core.SDE(core.TwoValued(2, -1)), SamplerOptions("rejection", 0.5, 1, 0.0))


def filled(blank):
    *_, cost_map = filter(None, fill_map(blank))
    assert cost_map.finished
    return cost_map


def cell(cost_map, across, up):
    index = cost_map.across.values.index(across), cost_map.up.values.index(up)
    return cost_map.acceptance[index], cost_map.tries[index]


def measured(sde, n=20_000, **settings):
    ratios = core.sample(sde, n, rng=5, method="rejection", **settings).acceptance
    return ratios.skeleton.rate, (ratios.endpoint.proposed + ratios.bridge.proposed) / n


@pytest.fixture(scope="module")
def maps():
    return [filled(blank) for blank in blank_maps(FIGURE_3)]


@pytest.mark.parametrize("thetas", [(2, -1), (-1, 1), (-3, 2), (1.5, 1.5), (0, -2), (0, 0)])
def test_cells_over_the_drift_match_runs(maps, thetas):
    acceptance, tries = measured(core.SDE(core.TwoValued(*thetas)), delta=0.5, slices=1, shift=0)
    assert cell(maps[0], *thetas) == (pytest.approx(acceptance, rel=0.04), pytest.approx(tries, rel=0.15))


@pytest.mark.parametrize(("T", "slices"), [(0.1, 1), (1, 1), (1, 5), (3, 3), (10, 30), (0.3, 100)])
def test_cells_over_time_and_slices_match_runs(maps, T, slices):
    acceptance, tries = measured(core.SDE(core.TwoValued(2, -1), T=T), 10_000, delta=0.5, slices=slices, shift=0)
    assert cell(maps[1], T, slices) == (pytest.approx(acceptance, rel=0.15), pytest.approx(tries, rel=0.25))


@pytest.mark.parametrize("name", ["two volatilities", "threshold prices", "double well"])
def test_cells_of_a_typed_equation_match_runs(name):
    sde = GENERAL[name][0]
    by_delta = filled(blank_maps(CostPoint(sde, SamplerOptions("rejection", 0.5, None, None)))[0])
    for delta, slices in ((0.3, 50), (0.7, 100)):
        acceptance, tries = measured(sde, 2000, delta=delta, slices=slices)
        assert cell(by_delta, delta, slices) == (pytest.approx(acceptance, rel=0.15), pytest.approx(tries, rel=0.25))


def test_one_long_slice_is_hopeless_and_slicing_cures_it(maps):
    assert cell(maps[0], 2, -1)[0] == pytest.approx(0.20438, abs=1e-4)
    assert cell(maps[1], 10, 1)[1] > 1e12
    assert cell(maps[1], 10, 30)[1] < 300


def test_cells_that_refuse_a_pinned_shift_stay_blank():
    by_drift = filled(blank_maps(CostPoint(FIGURE_3.sde, SamplerOptions("rejection", 0.5, 1, 0.5)))[0])
    weaker = np.minimum.outer(np.abs(by_drift.across.values), np.abs(by_drift.up.values))
    np.testing.assert_array_equal(np.isnan(by_drift.tries), weaker**2 / 2 < 0.5)


@pytest.mark.parametrize("seed", range(20))
def test_the_axes_hold_the_present_point_and_a_click_finds_its_cell(seed):
    rng = np.random.default_rng(seed)
    sde = core.SDE(core.TwoValued(*rng.uniform(-1, 1, 2) * 10 ** rng.uniform(0, 2)), T=10 ** rng.uniform(-6, 0))
    for cost_map in blank_maps(CostPoint(sde, SamplerOptions("rejection", 0.5, int(10 ** rng.uniform(0, 4)), None))):
        for axis in (cost_map.across, cost_map.up):
            assert axis.cell_at(axis.here) is not None
            assert tuple(map(axis.cell_at, axis.values)) == axis.values
            assert axis.cell_at(axis.edges[-1] + 1) is None
