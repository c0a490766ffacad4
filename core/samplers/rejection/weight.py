"""The weight w that turns a Gaussian proposal into an endpoint, and proved bounds on it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import logsumexp

from core.arrays import Floats
from core.equations.lamperti.frozen import FrozenDrift
from core.samplers.kernel import Kernel

# Beyond its reach, w is below exp(LOG_FLOOR). So no bound is taken smaller than that.
LOG_FLOOR = -4.0
ROUNDING_MARGIN = 1e-6  # in log w

_MOST_NODES = 40_000
_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(6)


@dataclass(frozen=True)
class GradedGrid:
    """A grid whose steps start at `finest` near 0, where v changes fast, grow by 1/`grading` and end at `coarsest`."""

    finest: float
    coarsest: float
    grading: float

    def nodes(self, low: float, high: float) -> Floats:
        """The fewest that cover [low, high]."""
        first, last = math.floor(self._index(low)), math.floor(self._index(high))
        return self._position(np.arange(first, last + 2, dtype=np.float64))

    def _index(self, y: float) -> float:
        near = min(abs(y), self.grading * (self.coarsest - self.finest))
        graded = self.grading * math.log1p(near / (self.grading * self.finest))
        return math.copysign(graded + (abs(y) - near) / self.coarsest, y)

    def _position(self, index: Floats) -> Floats:
        size = np.abs(index)
        near = np.minimum(size, self.grading * math.log(self.coarsest / self.finest))
        distance = self.grading * self.finest * np.expm1(near / self.grading) + (size - near) * self.coarsest
        return np.copysign(distance, index)


@dataclass(frozen=True)
class EndpointWeight:
    """w(x, y) = exp(B(y) − B(x) − δ(y − x)²/(2h))·v(h, x, y), for proposals y ~ N(x, h/(1 − δ)).

    With `covers_shorter`, its bounds also hold for a slice that is cut short, which keeps δ/h and changes only v.
    """

    drift: FrozenDrift
    kernel: Kernel
    h: float
    delta: float
    covers_shorter: bool = False

    def log_tilt(self, x: Floats, y: Floats) -> Floats:
        """log w without its Gaussian factor: the part that does not depend on δ."""
        return self.drift.integral(y) - self.drift.integral(x) + self.kernel.log_v(self.h, x, y)

    def log_target(self, x: Floats, y: Floats) -> Floats:
        """The log of Z times the endpoint's density."""
        return self.log_tilt(x, y) - (y - x) ** 2 / (2 * self.h) - math.log(2 * math.pi * self.h) / 2

    def reach(self, log_floor: float = LOG_FLOOR) -> float:
        """A distance |y − x| beyond which w ≤ exp(log_floor)."""
        size, curvature = self.drift.bounds.size, self.delta / self.h
        headroom = float(self.kernel.log_cap(self.h, 0.0)) - log_floor
        return (size + math.sqrt(size**2 + 2 * curvature * headroom)) / curvature

    def log_global_bound(self) -> float:
        """A bound for every x and y. It is tight for short slices and useless for long ones."""
        tilt = self.drift.bounds.size**2 * self.h / (2 * self.delta)
        return tilt + float(self.kernel.log_cap(self.h, 0.0)) + ROUNDING_MARGIN

    def grid(self, refinement: float, least_step: float) -> GradedGrid:
        """A grid on whose cells w changes by a few per cent, over `refinement`."""
        inverse_size = 1 / max(self.drift.bounds.size, 1e-12)
        finest = min(math.sqrt(self.h), inverse_size) / (50 * refinement)
        coarsest = min(0.15 * math.sqrt(self.h / self.delta), 0.15 * inverse_size) / refinement
        return GradedGrid(finest, max(coarsest, least_step), grading=24 * refinement)

    def log_sup(self, x: float) -> float:
        """log S for one start: proved, and within a fraction of a per cent of the least possible."""
        reach = self.reach()
        y_nodes = self.grid(16, 2 * reach / _MOST_NODES).nodes(x - reach, x + reach)
        return float(self.log_cell_bounds(np.array([x, x]), y_nodes)[0])

    def log_cell_bounds(self, x_nodes: Floats, y_nodes: Floats) -> Floats:
        """For each cell of `x_nodes`, the log of a bound on w over that cell and all y.

        `y_nodes` must cover the reach of every x, and no cell may straddle 0. The bound holds on any such
        grids: a coarser one only makes it looser.
        """
        x, y = x_nodes[:, None], y_nodes[None, :]
        smooth = self.drift.integral(y) - self.drift.integral(x) - self.delta / (2 * self.h) * (y - x) ** 2
        smooth = np.maximum(smooth[1:], smooth[:-1])
        smooth = np.maximum(smooth[:, 1:], smooth[:, :-1]) + self._sag(y_nodes)
        bounds = (smooth + self._log_v_bounds(x, y)).max(axis=1) + self._sag(x_nodes)
        return np.minimum(np.maximum(bounds, LOG_FLOOR) + ROUNDING_MARGIN, self.log_global_bound())

    def log_mass(self, x: float) -> float:
        """log Z, where Z = ∫ exp(B(y) − B(x))·g(h, y − x)·v(h, x, y) dy."""
        target = EndpointWeight(self.drift, self.kernel, self.h, 1.0)
        reach = target.reach(min(0.0, self.drift.bounds.phi_low * self.h) - 36)
        nodes = target.grid(1, 8 * reach / _MOST_NODES).nodes(x - reach, x + reach)
        half = np.diff(nodes)[:, None] / 2
        y = nodes[:-1, None] + half * (_GAUSS_NODES + 1)
        return float(logsumexp(self.log_target(np.array([[x]]), y), b=half * _GAUSS_WEIGHTS))

    def _sag(self, nodes: Floats) -> Floats:
        """How far the smooth part of log w can rise above its chord, in each cell."""
        step, bounds = np.diff(nodes), self.drift.bounds
        return self.delta / (8 * self.h) * step**2 + np.minimum(bounds.slope * step / 8, bounds.size / 2) * step

    def _log_v_bounds(self, x: Floats, y: Floats) -> Floats:
        """v is linear in the chance of meeting 0 and γ is monotone, so the corners of a cell bound it."""
        x_size, y_size = np.abs(x), np.abs(y)
        x_near, x_far = np.minimum(x_size[1:], x_size[:-1]), np.maximum(x_size[1:], x_size[:-1])
        y_near, y_far = np.minimum(y_size[:, 1:], y_size[:, :-1]), np.maximum(y_size[:, 1:], y_size[:, :-1])
        x_middle, y_middle = x[1:] + x[:-1], y[:, 1:] + y[:, :-1]
        # As a slice shortens, γ and v move towards 1.
        kernel = Kernel(self.kernel.beta, np.minimum(self.kernel.kappa, 0.0)) if self.covers_shorter else self.kernel
        distance = x_near + y_near if kernel.kappa < 0 else x_far + y_far
        log_weight = kernel.log_v(self.h, 0.0, np.copysign(distance, y_middle))  # that of a path that meets 0
        if self.covers_shorter:
            log_weight = np.maximum(log_weight, 0.0)
        rate = (np.sign(x_middle) == np.sign(y_middle)) * (-2 / self.h)
        log_touch = rate * np.where(log_weight > 0, x_near * y_near, x_far * y_far)
        with np.errstate(divide="ignore"):
            return np.logaddexp(np.log(-np.expm1(log_touch)), log_touch + log_weight)
