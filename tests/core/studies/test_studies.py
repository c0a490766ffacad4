"""The trace of the algorithm, and the numbers behind the other teaching views."""

import dataclasses
import math

import numpy as np
import pytest

import core
from core.running.results import Ratio
from core.samplers import (
    BridgeTries,
    EndpointTries,
    MarkTest,
    ProposalOutcome,
    SamplerOptions,
    best_delta,
    first_slice,
    trace,
)
from core.studies.envelope import envelope_curves
from core.studies.euler_error import MeasuredRun, settled_order, step_ladder, steps_needed
from core.studies.fan import FAN_LEVELS, fans
from core.studies.skew_limit import ORDERS, skew_sequence
from tests.fitting import cells_fit, fits, ratio_is
from tests.reference import FORMULA, TWO_VALUED, sde_of

FIGURE_3 = sde_of(TWO_VALUED[2])


def papers_slice(sde, slices=1, shift=None):
    return first_slice(sde, SamplerOptions("rejection", 0.5, slices, shift))


def traced(first, n):
    ratios, samples = dict.fromkeys((EndpointTries, BridgeTries, ProposalOutcome), Ratio()), []
    for event in trace(first, np.random.default_rng(1)):
        if isinstance(event, EndpointTries | BridgeTries):
            accepted = event.accepted is not None
            ratios[type(event)] += Ratio(accepted, len(event.refused) + accepted)
        elif isinstance(event, ProposalOutcome):
            ratios[ProposalOutcome] += Ratio(event.accepted, 1)
            samples += [event.endpoint] * event.accepted
            if len(samples) == n:
                break
    return samples, ratios


def test_traced_runs_have_the_papers_law_and_ratios():
    samples, ratios = traced(papers_slice(FIGURE_3, shift=0), 1500)
    assert cells_fit(samples, TWO_VALUED[2]["y"], TWO_VALUED[2]["cdf"])
    assert not cells_fit(samples, TWO_VALUED[0]["y"], TWO_VALUED[0]["cdf"])
    assert ratio_is(ratios[ProposalOutcome], 0.20438)
    assert ratio_is(ratios[EndpointTries], 0.0858)
    assert ratios[BridgeTries].rate == pytest.approx(0.586, abs=0.03)


def test_a_trace_of_a_sliced_formula_has_the_law_of_one_slice():
    sde = sde_of(FORMULA[1])
    samples, _ = traced(papers_slice(sde, slices=4), 2000)
    assert fits(samples, core.law(dataclasses.replace(sde, T=sde.T / 4)))


def test_events_are_immutable_and_a_proposal_stops_at_its_first_kill():
    events = trace(papers_slice(FIGURE_3), np.random.default_rng(2))
    kill = next(event for event in events if isinstance(event, MarkTest) and not event.passed)
    assert next(events).accepted is False
    with pytest.raises(dataclasses.FrozenInstanceError):
        kill.mark = 9


def test_the_envelope_covers_the_target_and_its_area_gives_the_ratio():
    study = envelope_curves(FIGURE_3, SamplerOptions("rejection", 0.5, 1, None), np.random.default_rng(3))
    assert (study.log_envelope >= study.log_target).all()
    assert np.trapezoid(np.exp(study.log_target), study.y) == pytest.approx(1, abs=2e-3)
    assert 1 / np.trapezoid(np.exp(study.log_envelope), study.y) == pytest.approx(0.086, abs=1e-3)
    assert ratio_is(study.observed, study.observed.predicted)
    assert study.best_delta == best_delta(FIGURE_3, SamplerOptions(slices=1))
    assert math.exp(study.log_printed_now) == pytest.approx(0.0012, abs=5e-5)
    assert not study.printed_fails.any()


def test_the_target_and_the_plots_limits_do_not_depend_on_delta():
    narrow, wide = (
        envelope_curves(FIGURE_3, SamplerOptions("rejection", delta, 1), np.random.default_rng(3))
        for delta in (0.3, 0.9)
    )
    for name in ("y", "log_target", "log_top", "log_printed_top"):
        assert getattr(narrow, name) == pytest.approx(getattr(wide, name), rel=1e-9)
    assert wide.log_envelope.max() < wide.log_top < narrow.log_envelope.max()


def test_the_printed_constant_is_marked_where_it_is_no_bound():
    study = envelope_curves(
        core.SDE(core.TwoValued(3, -3), T=0.2), SamplerOptions("rejection", 0.5, 1, None), np.random.default_rng(4)
    )
    assert math.exp(study.log_largest_printed_chance) == pytest.approx(2.03, abs=0.005)
    assert study.printed_fails[study.deltas == 0.5].all()


@pytest.mark.parametrize("sde", [FIGURE_3, sde_of(FORMULA[2])])
def test_the_skew_gaps_shrink_like_one_over_n(sde):
    limit, *members = filter(None, skew_sequence(sde, SamplerOptions("rejection", 0.5, 8, None)))
    assert (limit.law_gap, limit.endpoint_gap, limit.bridge_gap) == (0, 0, 0)
    assert tuple(member.order for member in members) == ORDERS
    for gap in ("law_gap", "endpoint_gap", "bridge_gap"):
        assert getattr(members[-2], gap) / getattr(members[-1], gap) == pytest.approx(2, rel=0.1)


def test_the_fan_ends_on_the_laws_quantiles():
    *_, fan = filter(None, fans(FIGURE_3, 1, "direct"))
    assert core.law(FIGURE_3).cdf(fan.quantiles[:, -1]) == pytest.approx(FAN_LEVELS, abs=0.035)


def test_a_stopped_path_of_the_fan_ends_on_its_wall_at_its_exit_time():
    *_, fan = filter(None, fans(core.SDE(0.5, absorb_below=-1, absorb_above=1), 1, "auto"))
    assert 5 < np.isfinite(fan.exit_times).sum() < 30
    for (times, values), exit_time in zip(fan.until_exits(), fan.exit_times, strict=True):
        assert times[-1] == min(exit_time, 1)
        assert (np.abs(values) == 1).tolist() == [False] * (values.size - 1) + [exit_time <= 1]


def euler_runs(distance, most=100):
    return [MeasuredRun(steps, distance(steps), steps / 10) for steps in step_ladder(most)]


def test_steps_needed_is_measured_or_extrapolated():
    assert step_ladder(100) == [1, 2, 5, 10, 20, 50, 100]
    runs = euler_runs(lambda steps: 1 / steps)
    assert dataclasses.astuple(steps_needed(runs, 0.05)) == (20, 2, True)
    assert dataclasses.astuple(steps_needed(runs, 1e-4)) == pytest.approx((1e4, 1e3, False))
    assert steps_needed(euler_runs(lambda steps: steps**-0.5), 1e-3).steps == pytest.approx(1e6)


def test_nothing_is_extrapolated_from_a_slope_that_has_not_settled():
    assert steps_needed(euler_runs(lambda steps: steps**-0.5, most=20), 1e-4) is None
    assert settled_order(euler_runs(lambda steps: 1 / (steps + 30)), 1e-5) is None
    assert settled_order(euler_runs(lambda steps: 1 / (steps + 30), 10**4), 1e-6) == pytest.approx(1, abs=0.02)
    flat = euler_runs(lambda steps: steps**-0.1)
    assert (settled_order(flat, 1e-3), steps_needed(flat, 1e-3)) == (pytest.approx(0.1), None)
