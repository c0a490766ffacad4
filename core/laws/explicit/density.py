"""The log density of X_T for the two-valued drift: Karatzas and Shreve's formula 6.5.12, with β.

Paths that miss 0 give a closed term. The others give a double integral over the time s spent above 0 and the
local time ℓ. The one over ℓ has a closed form; the one over s is taken by the tanh-sinh rule.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from core.arrays import Floats
from core.errors import InputError

_NODE_RANGE = 3.6  # s/T then runs from e^(−57) to 1 − e^(−57)
_FIRST_INTERVALS = 32
_MOST_INTERVALS = 32 * 2**9
_MOST_ZOOMS = 16
_NEGLIGIBLE = 27.0  # in the log of the integrand, below its peak
_TOLERANCE = 1e-7
_SERIES_FROM = 12.0
_BLOCK = 512  # points at a time, each with a row of nodes


@dataclass(frozen=True)
class TwoValuedDensity:
    """For unit noise and a threshold at 0."""

    theta0: float
    theta1: float
    beta: float
    x: float
    T: float

    @property
    def speed(self) -> float:
        return max(abs(self.theta0), abs(self.theta1))

    @property
    def course(self) -> tuple[float, float]:
        """Where the drift alone can take a path. Outside, the density falls at least as a Gaussian does."""
        thetas = self.theta0, self.theta1, 0.0
        return self.x + min(thetas) * self.T, self.x + max(thetas) * self.T

    def log_pdf(self, y: Floats) -> Floats:
        """The log density at a row of finite points. At 0 it is the limit from the right."""
        x, T = self.x, self.T
        with np.errstate(over="ignore"):
            logs = -((y - x - (self.theta0 if x > 0 else self.theta1) * T) ** 2) / (2 * T)
        logs -= math.log(2 * math.pi * T) / 2
        if self.theta0 == self.theta1 and self.beta == 0:
            return logs
        # Further out, all but −y²/2T is lost in rounding.
        near = np.flatnonzero(np.abs(y) < 1e16 * (abs(x) + self.speed * T + math.sqrt(T)))
        for start in range(0, near.size, _BLOCK):
            rows = near[start : start + _BLOCK]
            with np.errstate(divide="ignore"):
                log_miss = np.log(-np.expm1(-2 * np.maximum(x * y[rows], 0.0) / T))
            log_side = np.log1p(np.where(y[rows] < 0, -self.beta, self.beta))
            logs[rows] = np.logaddexp(logs[rows] + log_miss, log_side + self._log_time_integral(y[rows]))
        return logs

    def rounding(self, y: Floats) -> Floats:
        """The error that rounding y can cause in a log density above −1000."""
        return 2e-14 * (self.speed * self.T + np.abs(y) + abs(self.x)) / math.sqrt(self.T)

    def _log_time_integral(self, y: Floats) -> Floats:
        low, width, log_values = self._find_peaks(y)
        peak = log_values.max(axis=1)
        terms = np.exp(np.maximum(log_values - peak[:, None], -700))
        intervals = _FIRST_INTERVALS
        means = terms.sum(axis=1) / intervals
        tolerance = _TOLERANCE + self.rounding(y) + 1e-13 * np.abs(peak)
        unsettled = np.flatnonzero(peak > -1e10)  # below that, the peak alone has all the digits that count
        while unsettled.size:
            if intervals > _MOST_INTERVALS:
                raise inaccurate()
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
            peak = values.max(axis=1, keepdims=True)
            matter = values >= peak - _NEGLIGIBLE - 1e-12 * np.abs(peak)
            first = np.maximum(matter.argmax(axis=1) - 1, 0)
            last = np.minimum(_FIRST_INTERVALS + 1 - matter[:, ::-1].argmax(axis=1), _FIRST_INTERVALS)
            narrow = last - first < _FIRST_INTERVALS // 2
            rows, first, last = rows[narrow], first[narrow], last[narrow]
            if not rows.size:
                return low, width, log_values
            low[rows] += width[rows] * fractions[first]
            width[rows] *= fractions[last - first]
        raise inaccurate()

    def _log_integrand(self, y: Floats, nodes: Floats) -> Floats:
        p, q = (1 + self.beta) / 2, (1 - self.beta) / 2
        x_above, x_below = max(self.x, 0.0), max(-self.x, 0.0)
        y_above, y_below = np.maximum(y, 0.0)[:, None], np.maximum(-y, 0.0)[:, None]
        u, w = x_above + y_above, x_below + y_below
        growth = np.exp(nodes)
        odds = np.exp(math.pi / 2 * (growth - 1 / growth))
        r = self.T / (1 + odds)
        s = r * odds

        # ∫ (pℓ + u)(qℓ + w)·exp(−aℓ²/2 − cℓ) dℓ, after scaling ℓ by `unit` = 1/√a.
        unit = 1 / np.sqrt(p * p / s + q * q / r)
        zeta = (p * self.theta0 - q * self.theta1 + p * u / s + q * w / r) * unit
        j0, j1, j2 = _half_line_moments(zeta)
        inner = (u * w * j0 + ((p * w + q * u) * j1 + p * q * j2 * unit) * unit) * unit
        likeliest = np.maximum(-zeta, 0.0) * unit  # of ℓ
        action = _action(self.theta0, x_above + p * likeliest, y_above, s)
        action += _action(-self.theta1, x_below + q * likeliest, y_below, r)
        return np.log(inner * (growth + 1 / growth) / (4 * self.T * np.sqrt(s * r))) - action


def inaccurate() -> InputError:
    return InputError("The law cannot be computed accurately here. Use a smaller T or drift, or a larger σ.", "T")


def _action(outward: float, descent: Floats, ascent: Floats, time: Floats) -> Floats:
    """One side's share of the exponent, as a sum of positive terms: at large θ²T the usual ones cancel."""
    against = descent if outward > 0 else ascent
    return (descent + ascent - abs(outward) * time) ** 2 / (2 * time) + 2 * abs(outward) * against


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
