"""What the rejection algorithm will cost, in counts and in nominal seconds. No clock is read."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.running.jobs import Cost
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.variates import decay

# Nominal seconds, fitted to the benchmark's cases. Their ratios steer the tuning; their size only forecasts.
_ENDPOINT_TRY = 45e-9
_PROPOSAL = 25e-9
_BRIDGE_TRY = 120e-9
_INCOMING_BRIDGE_TRY = 180e-9
_SLICE = 20e-9
_TICK = 150e-6
LEAST_SLICE_SECONDS = _ENDPOINT_TRY + _PROPOSAL + _SLICE

_LOG_HOPELESS = 200.0  # keeps hopeless counts finite


@dataclass(frozen=True)
class SliceEffort:
    """The expected work for one accepted slice, from each of some starts."""

    endpoint_tries: Floats  # one row for each δ
    proposals: Floats
    points: Floats
    bridge_tries: Floats
    incoming: bool

    def seconds(self) -> Floats:
        bridge_try = _INCOMING_BRIDGE_TRY if self.incoming else _BRIDGE_TRY
        return (
            self.endpoint_tries * _ENDPOINT_TRY + self.proposals * _PROPOSAL + self.bridge_tries * bridge_try + _SLICE
        )

    def cost(self, slices_from_each: Floats) -> Cost:
        """The cost of a path that begins so many slices at each start, at the first δ."""
        ticks = (self.proposals + self.bridge_tries) @ slices_from_each
        # A chunk lasts as long as its unluckiest path, and luck evens out over many slices.
        straggling = 1 + 6 / math.sqrt(slices_from_each.sum())
        return Cost(float(self.seconds()[0] @ slices_from_each), float(ticks) * straggling * _TICK)


def slice_effort(
    weight: EndpointWeight, shift: float, deltas: Floats, starts: Floats, log_bounds: Floats | None = None
) -> SliceEffort:
    """Estimate the effort on a grid of endpoints. `log_bounds` is log S at each start, if already known."""
    h, kernel, bounds = weight.h, weight.kernel, weight.drift.bounds
    x = starts[:, None]
    y = _endpoint_grid(weight, x)
    log_v = kernel.log_v(h, x, y)
    log_tilt = weight.drift.integral(y) - weight.drift.integral(x) + log_v
    penalty = (y - x) ** 2 / (2 * h)
    if log_bounds is None:
        log_bounds = np.array([(log_tilt - delta * penalty).max(axis=1) for delta in deltas])

    log_mass = log_tilt - penalty + np.log(np.maximum(np.gradient(y, axis=1), 1e-300) / math.sqrt(2 * math.pi * h))
    log_z = _log_row_sums(log_mass)
    mean_points = min(max(bounds.phi_high - shift, 0.0) * h, 1e50)
    log_proposals = np.clip(log_z - shift * h, 1e-9, max(min(mean_points, _LOG_HOPELESS), 1e-9))
    log_tries = log_bounds - shift * h - np.log1p(-deltas)[:, None] / 2
    # A proposal stops at its first kill. This is the count of points if the kill rate were even in time.
    points = mean_points * np.expm1(log_proposals) / log_proposals
    tries_per_point: Floats | float = 1.0
    if mean_points:
        log_caps = kernel.log_cap(h / 2, x) + kernel.log_cap(h / 2, y)
        log_tries_per_point = _log_row_sums(log_mass + log_caps - log_v) - log_z
        tries_per_point = np.exp(np.clip(log_tries_per_point, 0.0, _LOG_HOPELESS))
    return SliceEffort(
        endpoint_tries=np.exp(np.clip(log_tries, log_proposals, _LOG_HOPELESS)),
        proposals=np.exp(log_proposals),
        points=points,
        bridge_tries=points * tries_per_point,
        incoming=kernel.kappa < 0,
    )


def _log_row_sums(logs: Floats) -> Floats:
    """On arrays this small, SciPy's logsumexp took a third of the planning time."""
    largest = logs.max(axis=1)
    return largest + np.log(decay(logs - largest[:, None]).sum(axis=1))


def _endpoint_grid(weight: EndpointWeight, x: Floats) -> Floats:
    """Endpoints for each start: dense near it and near 0, out to the reach of the weight's δ."""
    root, size = math.sqrt(weight.h), weight.drift.bounds.size
    # A lone start can afford the grid that a very long slice needs.
    nodes = 30 if x.size > 1 else 200
    spread = np.sinh(np.linspace(-1, 1, 2 * nodes + 1) * math.asinh(weight.reach() / root)) * root
    travel = np.linspace(-1, 1, nodes if x.size > 1 else 20 * nodes) * (size * weight.h + 4 * root)
    near_zero = np.geomspace(1e-2, 10, nodes // 5) * min(root, 1 / max(size, 1e-12))
    around_zero = np.concatenate([-near_zero, near_zero])
    y = np.concatenate([x + spread, x + travel, np.clip(around_zero, x + spread[0], x + spread[-1])], axis=1)
    return np.sort(y, axis=1)
