"""A table's drift as the paper needs it: bounded, with its threshold at 0 and one set of bounds for the whole line."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.lamperti.table import LampertiTable, LampertiThreshold
from core.formula import split

_FIRST_CELLS = 256
_PARTS = 8
_MOST_CELLS = 50_000  # in a round. Past that the bounds stay wider than wished, and still true


@dataclass(frozen=True)
class DriftBounds:
    """Bounds that hold on the whole line, with φ = (b² + b′)/2."""

    size: float  # ≥ sup |b|
    slope: float  # ≥ sup |b′| away from 0
    phi_low: float  # ≤ inf φ
    phi_high: float  # ≥ sup φ
    phi_least: float  # the least value of φ that was met: inf φ, up to rounding
    window: tuple[float, float]  # b is constant below the first number and above the second
    exit_probability: float = 0.0  # ≥ the chance that X meets a place where b was frozen


@dataclass(frozen=True)
class FrozenDrift:
    """c at `origin` + y. It keeps its edge values outside [low, high], which are in the table's coordinates."""

    table: LampertiTable = field(repr=False)
    origin: float
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def centred(cls, table: LampertiTable, low: float = -math.inf, high: float = math.inf) -> "FrozenDrift":
        """On the one threshold of [low, high]. With none there, on X = 0 if that will do, and else on the start."""
        inside = [threshold.y for threshold in table.thresholds if low <= threshold.y <= high]
        zero_will_do = isinstance(table.inverse, float) and not table.thresholds and table.span[0] < 0 < table.span[1]
        return cls(table, inside[0] if inside else 0.0 if zero_will_do else table.start, low, high)

    @cached_property
    def threshold(self) -> LampertiThreshold:
        """The one at the origin, which may be one where nothing jumps."""
        c = float(self(0.0))
        plain = LampertiThreshold(float(self.table.to_x(np.array(self.origin))), self.origin, 0.0, c, c)
        return next((each for each in self.table.thresholds if each.y == self.origin), plain)

    @property
    def start(self) -> float:
        return self.table.start - self.origin

    @property
    def limits(self) -> tuple[float, float]:
        return self.threshold.c_right, self.threshold.c_left

    def __call__(self, y: ArrayLike) -> Floats:
        places = self._held(y)
        c = self.table.c(places)
        for threshold in self.table.thresholds:
            c[places == threshold.y] = (threshold.c_left + threshold.c_right) / 2
        return c[()]

    def integral(self, y: Floats) -> Floats:
        places = self._held(y)
        integral, beyond = self.table.integral(places), y + self.origin - places
        return integral + self.table.c(places) * beyond if beyond.any() else integral

    def phi(self, y: Floats) -> Floats:
        places = self._held(y)
        return np.where(places == y + self.origin, self.table.phi(places), self.table.c(places) ** 2 / 2)

    @cached_property
    def bounds(self) -> DriftBounds:
        """By branch and bound on the polynomials."""
        breaks = self.table.c.x
        first, last = max(self.low, breaks[0]), min(self.high, breaks[-1])
        inner = np.clip(breaks[1:-1], first, last)
        edges = np.union1d(inner, np.append(np.linspace(inner[0], inner[-1], _FIRST_CELLS), [first, last]))
        low, high = edges[:-1], edges[1:]
        frozen_phi = self.table.c([first, last]) ** 2 / 2
        # Four maxima are sought at once, in rows: those of |c|, |c′|, −φ and φ.
        met = proved = np.array([0.0, 0.0, -frozen_phi.min(), frozen_phi.max()])
        while low.size:
            middle, cell = (low + high) / 2, self.table.ranges_within_polynomials(low, high)
            c, slope, phi = self.table.c(middle), self.table.c(middle, 1), self.table.phi(middle)
            met = np.maximum(met, np.max([np.abs(c), np.abs(slope), -phi, phi], axis=1))
            sizes = np.maximum(-cell.c_low, cell.c_high), np.maximum(-cell.slope_low, cell.slope_high)
            bounds = np.array([*sizes, -cell.phi_low, cell.phi_high])
            loose = (bounds > (met + _tolerances(*met))[:, None]).any(axis=0) & (high - low > 1e-14 * np.abs(low))
            loose &= _PARTS * loose.sum() <= _MOST_CELLS
            proved = np.maximum(proved, bounds[:, ~loose].max(axis=1, initial=-np.inf))
            low, high = split(low[loose], high[loose], _PARTS)
        size, slope, minus_phi_low, phi_high = proved.tolist()
        window = float(inner[0] - self.origin), float(inner[-1] - self.origin)
        phi_least = max(-float(met[2]), -minus_phi_low)
        return DriftBounds(size, slope, -minus_phi_low, phi_high, phi_least, window, self.table.exit_probability)

    def _held(self, y: ArrayLike) -> Floats:
        # Far beyond the table, the powers of a constant's zero coefficients would overflow.
        return np.clip(np.asarray(y, dtype=np.float64) + self.origin, max(self.low, -1e35), min(self.high, 1e35))


def _tolerances(size: float, slope: float, minus_phi: float, phi: float) -> Floats:
    """inf φ is the automatic shift, which users see, so it is found to many digits."""
    high_tolerance = max(0.002 * min(abs(phi), phi + minus_phi), 2e-7 + 1e-9 * abs(phi))
    return np.array([0.002 * size + 1e-9, 0.01 * slope + 1e-7, 1e-12 * (1 + abs(minus_phi)), high_tolerance])
