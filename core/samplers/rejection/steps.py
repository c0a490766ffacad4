"""The steps of the algorithm over one time slice, each as one try for an array of paths.

The sampler and the tracer are both built from these, and from nothing else.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from core.arrays import Floats, Indices, Mask
from core.errors import BoundError
from core.samplers.rejection.squeeze import TOLERANCE, Squeeze, rough_exp
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.variates import into_logs, log_uniform

# The bridge's bound is attained, so a probability of exactly 1 may round to just above it.
_BRIDGE_ROUNDING = 1e-8
_PHI_ROUNDING = 1e-11

_Rows = Indices | slice


@dataclass(frozen=True)
class SliceSteps:
    weight: EndpointWeight
    shift: float

    @cached_property
    def _largest_v(self) -> float:
        return math.exp(self.weight.kernel.log_peak(self.weight.h))

    @cached_property
    def _squeeze(self) -> Squeeze | None:
        return Squeeze.of(self.weight.kernel, self.weight.h)

    @cached_property
    def rate(self) -> float:
        """K, the rate of the Poisson points."""
        return max(self.weight.drift.bounds.phi_high - self.shift, 0.0)

    def levels(self, x: Floats, log_bounds: Floats | float) -> Floats:
        """log S + B(x): the part of the endpoint test that all tries from x share."""
        return self.weight.drift.integral(x) + log_bounds

    def try_endpoints(self, x: Floats, levels: Floats, rng: Generator) -> tuple[Floats, Mask]:
        """Propose y ~ N(x, h/(1 − δ)) and accept it with probability w/S."""
        kernel, h, delta = self.weight.kernel, self.weight.h, self.weight.delta
        normal = rng.standard_normal(x.size)
        y = normal * math.sqrt(h / (1 - delta))
        y += x
        normal *= normal
        normal *= delta / (2 * (1 - delta))
        log_rest = self.weight.drift.integral(y) - levels  # the chance is exp(log_rest)·v
        log_rest -= normal
        uniform = rng.random(x.size)

        def in_full(rows: _Rows) -> Mask:
            return _accept(log_rest[rows] + kernel.log_v(h, x[rows], y[rows]), uniform[rows], 0.0, "endpoint")

        if self._squeeze is None:
            return y, in_full(slice(None))
        chance = rough_exp(log_rest)
        tolerance = TOLERANCE * (1 + chance.max(initial=0.0) * self._largest_v)
        chance *= self._squeeze.v(h, x, y)
        return y, _squeezed(chance, tolerance, 1 - tolerance, uniform, in_full)

    def gaps(self, size: int, rng: Generator) -> Floats:
        """Waiting times to the next Poisson point."""
        if self.rate == 0:
            return np.full(size, np.inf)
        return log_uniform(rng, size) * (-1 / self.rate)

    def try_bridges(self, a: Floats, y: Floats, t: Floats, r: Floats, rng: Generator) -> tuple[Floats, Mask]:
        """Propose the Brownian bridge's value z, a time t after a and r before y; accept it by v·v/C."""
        share = t / (t + r)
        z = rng.standard_normal(a.size)
        z *= np.sqrt(share * r)
        z += a + share * (y - a)
        uniform = rng.random(a.size)

        def in_full(rows: _Rows) -> Mask:
            log_chance = self.weight.kernel.log_bridge_chance(a[rows], z[rows], y[rows], t[rows], r[rows])
            return _accept(log_chance, uniform[rows], _BRIDGE_ROUNDING, "bridge")

        if self._squeeze is None:
            return z, in_full(slice(None))
        return z, _squeezed(self._squeeze.bridge_chance(a, z, y, t, r), TOLERANCE, 1 + TOLERANCE, uniform, in_full)

    def marks(self, size: int, rng: Generator) -> Floats:
        """The heights of Poisson points, uniform on [0, K]."""
        return rng.random(size) * self.rate

    def kills(self, z: Floats, marks: Floats) -> Mask:
        """Whether each mark lies below φ̃(z), which ends its proposal."""
        ceiling = self.weight.drift.phi_ceiling(z)
        if ceiling is None:
            return marks < self.heights(z)
        killed = marks < ceiling - self.shift
        doubtful = killed.nonzero()[0]
        if doubtful.size:
            killed[doubtful] = marks.take(doubtful) < self.heights(z.take(doubtful))
        return killed

    def heights(self, z: Floats) -> Floats:
        """φ̃(z)."""
        heights = self.weight.drift.phi(z) - self.shift
        slack = _PHI_ROUNDING * max(1.0, abs(self.shift), self.rate)
        if not (heights.min(initial=0.0) >= -slack and heights.max(initial=0.0) <= self.rate + slack):
            raise BoundError(f"φ̃ left [0, K] = [0, {self.rate:g}], so these samples would be biased.")
        return heights


def _squeezed(
    estimate: Floats, tolerance: float, ceiling: float, uniform: Floats, in_full: Callable[[_Rows], Mask]
) -> Mask:
    """Decide by the estimate, but in full where it is a close call or above `ceiling`, the sign of a bad bound."""
    margin = estimate - uniform
    accepted = margin > 0
    clear = np.abs(margin, out=margin) > tolerance
    clear &= estimate <= ceiling
    if not clear.all():
        rows = (~clear).nonzero()[0]
        accepted[rows] = in_full(rows)
    return accepted


def _accept(log_chance: Floats, uniform: Floats, rounding: float, step: str) -> Mask:
    _require_probabilities(log_chance, rounding, step)
    return log_chance > into_logs(uniform)


def _require_probabilities(log_chance: Floats, rounding: float, step: str) -> None:
    largest = log_chance.max(initial=-np.inf)
    if not largest <= rounding:
        raise BoundError(
            f"The {step} step met an acceptance probability of exp({largest:.3g}), above 1, "
            "so these samples would be biased."
        )
