"""A table's drift as the paper needs it: bounded, with its threshold at 0 and one set of bounds for the whole line."""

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
    """Bounds on a drift b that hold on the whole line, with φ = (b² + b′)/2."""

    size: float  # ≥ sup |b|
    slope: float  # ≥ sup |b′| away from 0
    phi_low: float  # ≤ inf φ
    phi_high: float  # ≥ sup φ
    phi_least: float  # the least value of φ that was met: inf φ, up to rounding
    window: tuple[float, float]  # b is constant below the first number and above the second
    exit_probability: float = 0.0  # ≥ the chance that X meets a place where b was frozen


@dataclass(frozen=True)
class FrozenDrift:
    """The table's drift c at `origin` + y. It keeps its edge values beyond the table."""

    table: LampertiTable = field(repr=False)
    origin: float

    @classmethod
    def centred(cls, table: LampertiTable) -> "FrozenDrift":
        """Put the origin on the threshold. With none, put it on X = 0 if paths go there, and else on the start."""
        fallback = 0.0 if isinstance(table.inverse, float) and table.span[0] < 0 < table.span[1] else table.start
        return cls(table, table.thresholds[0].y if table.thresholds else fallback)

    @cached_property
    def threshold(self) -> LampertiThreshold:
        """The threshold at the origin, where it may be that nothing jumps."""
        c = float(self(0.0))
        plain = LampertiThreshold(float(self.table.to_x(np.array(self.origin))), self.origin, 0.0, c, c)
        return next((each for each in self.table.thresholds if each.y == self.origin), plain)

    @property
    def start(self) -> float:
        return self.table.start - self.origin

    @property
    def limits(self) -> tuple[float, float]:
        """The drift just above and just below 0."""
        return self.threshold.c_right, self.threshold.c_left

    def __call__(self, y: ArrayLike) -> Floats:
        """Evaluate the drift, with the midpoint at a jump."""
        places = self._held(y)
        c = self.table.c(places)
        for threshold in self.table.thresholds:
            c[places == threshold.y] = (threshold.c_left + threshold.c_right) / 2
        return c[()]

    def integral(self, y: Floats) -> Floats:
        """Evaluate a continuous antiderivative of the drift. Only its differences have a meaning."""
        places = self._held(y)
        integral, beyond = self.table.integral(places), y + self.origin - places
        return integral + self.table.c(places) * beyond if beyond.any() else integral

    def phi(self, y: Floats) -> Floats:
        """Evaluate φ = (c² + c′)/2."""
        return self.table.phi(self._held(y))

    @cached_property
    def bounds(self) -> DriftBounds:
        """Bounds on the whole line, found by branch and bound on the polynomials."""
        (first, last), inner = self.table.c.x[[0, -1]], self.table.c.x[1:-1]
        edges = np.union1d(inner, np.append(np.linspace(inner[0], inner[-1], _FIRST_CELLS), [first, last]))
        low, high = edges[:-1], edges[1:]
        frozen_phi = self.table.c([first, last]) ** 2 / 2
        # Four maxima are sought at once, in rows: those of |c|, |c′|, −φ and φ.
        met = proved = np.array([0.0, 0.0, -frozen_phi.min(), frozen_phi.max()])
        unit = 16 / (inner[-1] - inner[0] or last - first)  # of the drift: about 1/√T
        while low.size:
            middle, cell = (low + high) / 2, self.table.ranges_within_polynomials(low, high)
            c, slope, phi = self.table.c(middle), self.table.c(middle, 1), self.table.phi(middle)
            met = np.maximum(met, np.max([np.abs(c), np.abs(slope), -phi, phi], axis=1))
            sizes = np.maximum(-cell.c_low, cell.c_high), np.maximum(-cell.slope_low, cell.slope_high)
            bounds = np.array([*sizes, -cell.phi_low, cell.phi_high])
            loose = (bounds > (met + _tolerances(unit, *met))[:, None]).any(axis=0) & (high - low > 1e-14 * np.abs(low))
            loose &= _PARTS * loose.sum() <= _MOST_CELLS
            proved = np.maximum(proved, bounds[:, ~loose].max(axis=1, initial=-np.inf))
            low, high = split(low[loose], high[loose], _PARTS)
        size, slope, minus_phi_low, phi_high = proved.tolist()
        window = float(inner[0] - self.origin), float(inner[-1] - self.origin)
        phi_least = max(-float(met[2]), -minus_phi_low)
        return DriftBounds(size, slope, -minus_phi_low, phi_high, phi_least, window, self.table.exit_probability)

    def _held(self, y: ArrayLike) -> Floats:
        # Far beyond the table, the powers of a constant's zero coefficients would overflow.
        return np.clip(np.asarray(y, dtype=np.float64) + self.origin, -1e35, 1e35)


def _tolerances(unit: float, size: float, slope: float, minus_phi: float, phi: float) -> Floats:
    """Say how loose each bound may be. inf φ is the automatic shift, which users see, so it gets many digits."""
    low_tolerance = 1e-12 * (unit**2 + abs(minus_phi))
    high_tolerance = max(0.002 * min(abs(phi), phi + minus_phi), 2e-7 * unit**2 + 1e-9 * abs(phi))
    return np.array([0.002 * size + 1e-9 * unit, 0.01 * slope + 1e-7 * unit**2, low_tolerance, high_tolerance])
