"""The log density of X_T for the two-valued drift: Karatzas and Shreve's formula 6.5.12, with β.

Paths that miss 0 give a closed term. The others give a double integral over the time s spent above 0 and the
local time ℓ. The one over ℓ has a closed form; the one over s is taken by the tanh-sinh rule.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, expit

from core.arrays import Floats
from core.equations.two_valued import TwoValued
from core.errors import InputError
from core.samplers.kernel import Kernel

_NODE_RANGE = 4.0  # s/T then runs from e^(−86) to 1 − e^(−86)
_FIRST_INTERVALS = 48
_MOST_INTERVALS = 48 * 2**8
_MOST_ZOOMS = 12
_NEGLIGIBLE = 34.0  # in the log of the integrand, below its peak
_SERIES_FROM = 12.0


@dataclass(frozen=True)
class TwoValuedDensity:
    drift: TwoValued
    x: float
    T: float
    beta: float

    def log_pdf(self, y: Floats) -> Floats:
        """The log density at points other than 0."""
        x, T = self.x, self.T
        with np.errstate(divide="ignore"):
            log_miss = np.log(-np.expm1(-2 * np.maximum(x * y, 0.0) / T))
        log_free = -((y - x - self.drift(x) * T) ** 2) / (2 * T) - math.log(2 * math.pi * T) / 2
        log_tilt = np.log1p(self.beta * np.sign(y)) + self.drift.integral(y) - self.drift.integral(np.array([x]))
        return np.logaddexp(log_miss + log_free, log_tilt + self._log_time_integral(y))

    def rounding(self, y: Floats) -> Floats:
        """The error of `log_pdf` that rounding alone can cause: its exponents are large and cancel."""
        distance, size = np.abs(y) + abs(self.x), self.drift.bounds.size
        return 2e-15 * (size * math.sqrt(self.T) + distance / math.sqrt(self.T)) ** 2

    def _log_time_integral(self, y: Floats) -> Floats:
        low, width, log_values = self._find_peaks(y)
        peak = log_values.max(axis=1)
        terms = np.exp(np.maximum(log_values - peak[:, None], -700))
        intervals = _FIRST_INTERVALS
        means = terms.sum(axis=1) / intervals
        tolerance = 1e-9 + self.rounding(y) + 1e-13 * np.abs(peak)
        unsettled = np.arange(y.size)
        while unsettled.size:
            if intervals > _MOST_INTERVALS:
                raise InputError("The law cannot be computed accurately here. Use a smaller T or drift.", "T")
            nodes = low[unsettled, None] + width[unsettled, None] * ((np.arange(intervals) + 0.5) / intervals)
            log_values = self._log_integrand(y[unsettled], nodes) - peak[unsettled, None]
            midpoint_means = np.exp(np.clip(log_values, -700, 700)).mean(axis=1)
            # The rule's error falls far faster than this difference, so what is kept is better still.
            moved = np.abs(midpoint_means - means[unsettled]) > tolerance[unsettled] * midpoint_means
            means[unsettled] = (means[unsettled] + midpoint_means) / 2
            unsettled, intervals = unsettled[moved], 2 * intervals
        return peak + np.log(means * width)

    def _find_peaks(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """For each y, zoom in on the nodes that matter: at large θ²T they are a sliver of the range."""
        low, width = np.full(y.size, -_NODE_RANGE), np.full(y.size, 2 * _NODE_RANGE)
        fractions = np.linspace(0, 1, _FIRST_INTERVALS + 1)
        log_values = np.empty((y.size, fractions.size))
        rows = np.arange(y.size)
        for _ in range(_MOST_ZOOMS):
            values = self._log_integrand(y[rows], low[rows, None] + width[rows, None] * fractions)
            log_values[rows] = values
            matter = values >= values.max(axis=1, keepdims=True) - _NEGLIGIBLE
            first = np.maximum(matter.argmax(axis=1) - 1, 0)
            last = np.minimum(_FIRST_INTERVALS + 1 - matter[:, ::-1].argmax(axis=1), _FIRST_INTERVALS)
            narrow = last - first < _FIRST_INTERVALS // 2
            rows, first, last = rows[narrow], first[narrow], last[narrow]
            if not rows.size:
                return low, width, log_values
            low[rows] += width[rows] * fractions[first]
            width[rows] *= fractions[last - first]
        raise InputError("The law cannot be computed accurately here. Use a smaller T or drift.", "T")

    def _log_integrand(self, y: Floats, nodes: Floats) -> Floats:
        theta0, theta1 = self.drift.limits
        p, q = (1 + self.beta) / 2, (1 - self.beta) / 2
        u = (max(self.x, 0.0) + np.maximum(y, 0.0))[:, None]
        w = (max(-self.x, 0.0) + np.maximum(-y, 0.0))[:, None]
        logit = math.pi * np.sinh(nodes)
        s, r = self.T * expit(logit), self.T * expit(-logit)

        # ∫ (pℓ + u)(qℓ + w)·exp(−aℓ²/2 − cℓ) dℓ, after scaling ℓ by √a.
        root_a = np.sqrt(p * p / s + q * q / r)
        zeta = (Kernel.of(self.drift, self.beta).kappa + p * u / s + q * w / r) / root_a
        j0, j1, j2 = _half_line_moments(zeta)
        inner = (u * w * j0 + ((p * w + q * u) * j1 + p * q * j2 / root_a) / root_a) / root_a
        exponent = np.minimum(zeta, 0.0) ** 2 - theta0**2 * s - theta1**2 * r - u * u / s - w * w / r
        return exponent / 2 + np.log(inner * np.cosh(nodes) / (2 * self.T * np.sqrt(s * r)))


def _half_line_moments(zeta: Floats) -> tuple[Floats, Floats, Floats]:
    """∫₀^∞ tᵏ·exp(−t²/2 − ζt) dt for k = 0, 1, 2; divided by exp(ζ²/2) where ζ < 0."""
    mills = math.sqrt(math.pi / 2) * erfcx(np.abs(zeta) / math.sqrt(2))
    scale = np.exp(-np.minimum(np.minimum(zeta, 0.0) ** 2 / 2, 700))
    j0 = np.where(zeta < 0, math.sqrt(2 * math.pi) - scale * mills, mills)
    j1 = scale - zeta * j0
    j2 = j0 - zeta * j1
    # For large ζ those subtractions cancel. The continued fraction for jₖ/jₖ₋₁ does not.
    far = zeta > _SERIES_FROM
    far_zeta = zeta[far]
    ratio = np.zeros(far_zeta.size)
    for k in range(12, 1, -1):
        ratio = k / (far_zeta + ratio)
    j1[far] = j0[far] / (far_zeta + ratio)
    j2[far] = j1[far] * ratio
    return j0, j1, j2
