"""What a slice of the paper's algorithm will cost, in counts and in nominal seconds."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.samplers import prices
from core.samplers.direct import decay
from core.samplers.prices import LOG_HOPELESS
from core.samplers.rejection.weight import EndpointWeight


@dataclass(frozen=True)
class SliceEffort:
    """The expected work for one accepted slice, from each of some starts."""

    endpoint_tries: Floats  # one row for each δ
    proposals: Floats
    bridge_tries: Floats
    seconds: Floats  # one row for each δ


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
    log_proposals = np.clip(log_z - shift * h, 1e-9, max(min(mean_points, LOG_HOPELESS), 1e-9))
    log_tries = log_bounds - shift * h - np.log1p(-deltas)[:, None] / 2
    points = prices.points_per_slice(mean_points, log_proposals)
    tries_per_point: Floats | float = 1.0
    if mean_points:
        log_caps = kernel.log_cap(h / 2, x) + kernel.log_cap(h / 2, y)
        log_tries_per_point = _log_row_sums(log_mass + log_caps - log_v) - log_z
        tries_per_point = np.exp(np.clip(log_tries_per_point, 0.0, LOG_HOPELESS))
    counts = np.exp(np.clip(log_tries, log_proposals, LOG_HOPELESS)), np.exp(log_proposals), points * tries_per_point
    near = prices.share_near(starts, h) * bool(kernel.beta or kernel.kappa)
    return SliceEffort(*counts, prices.slice_seconds(*counts, points, near, kernel.kappa))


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
