"""The steps of the algorithm over one time slice, each as one try for an array of paths.

The sampler and the tracer are both built from these, and from nothing else.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from core.arrays import Floats, Mask
from core.errors import BoundError
from core.rejection.weight import EndpointWeight
from core.variates import log_uniform

# The bridge's bound is attained, so a probability of exactly 1 may round to just above it.
_BRIDGE_ROUNDING = 1e-8
_PHI_ROUNDING = 1e-11


@dataclass(frozen=True)
class SliceSteps:
    weight: EndpointWeight
    shift: float

    @cached_property
    def _log_largest_v(self) -> float:
        return self.weight.kernel.log_peak(self.weight.h)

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
        log_chance = self.weight.drift.integral(y)
        log_chance -= levels
        log_chance -= normal
        log_u = log_uniform(rng, x.size)

        # v is the costly factor. Leave it out where even its largest value would lose.
        hopeful = (log_chance + self._log_largest_v > log_u).nonzero()[0]
        log_chance = log_chance.take(hopeful) + kernel.log_v(h, x.take(hopeful), y.take(hopeful))
        _require_probabilities(log_chance, 0.0, "endpoint")
        accepted = np.zeros(x.size, dtype=bool)
        accepted[hopeful] = log_chance > log_u.take(hopeful)
        return y, accepted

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
        log_chance = self.weight.kernel.log_bridge_chance(a, z, y, t, r)
        _require_probabilities(log_chance, _BRIDGE_ROUNDING, "bridge")
        return z, log_chance > log_uniform(rng, a.size)

    def marks(self, size: int, rng: Generator) -> Floats:
        """The heights of Poisson points, uniform on [0, K]."""
        return rng.random(size) * self.rate

    def heights(self, z: Floats) -> Floats:
        """φ̃(z). A mark below it ends the proposal."""
        heights = self.weight.drift.phi(z) - self.shift
        slack = _PHI_ROUNDING * max(1.0, abs(self.shift), self.rate)
        if not (heights.min(initial=0.0) >= -slack and heights.max(initial=0.0) <= self.rate + slack):
            raise BoundError(f"φ̃ left [0, K] = [0, {self.rate:g}], so these samples would be biased.")
        return heights


def _require_probabilities(log_chance: Floats, rounding: float, step: str) -> None:
    largest = log_chance.max(initial=-np.inf)
    if not largest <= rounding:
        raise BoundError(
            f"The {step} step met an acceptance probability of exp({largest:.3g}), above 1, "
            "so these samples would be biased."
        )
