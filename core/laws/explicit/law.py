"""The law of X_T where b and σ are constant on each side of at most one threshold."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import logsumexp

from core.arrays import Floats
from core.equations import SDE, TwoValued, TwoValuedForm
from core.formula import split
from core.laws.distribution import Function, Law
from core.laws.explicit.density import TwoValuedDensity, inaccurate
from core.laws.explicit.tabulation import SCALE, extent, graded_edges, tabulate
from core.laws.mixture import Mixture
from core.laws.piecewise_density import PiecewiseDensity
from core.laws.position import PositionLaw
from core.running.work import Work

_MASS_TOLERANCE = 1e-8
_SMALLEST = 1e-290  # a double starts to lose digits not far below
_NODES, _WEIGHTS = leggauss(10)
_MOST_FALL = 3.0  # of the log density across an interval of the quadrature
_NEGLIGIBLE = 25.0  # in the log of the density
_PARTS = 4


class ExplicitLaw(PositionLaw):
    """A law with relative accuracy everywhere: the logarithm of a value that underflows comes from the formula."""

    kind = "explicit"

    def __init__(self, sde: SDE, table: PiecewiseDensity, form: TwoValuedForm, density: TwoValuedDensity) -> None:
        super().__init__(sde, Mixture([(1.0, table)]))
        self._form, self._density = form, density
        if isinstance(sde.drift, TwoValued):
            self.thresholds = self.thresholds or (0.0,)  # the bins stay put as θ₀ passes θ₁

    def _log(self, function: Function, y: Floats, values: Floats) -> Floats:
        form = self._form
        with np.errstate(divide="ignore", over="ignore"):
            logs, unit = np.log(values), form.to_unit(y)
        far = (values < _SMALLEST) & (np.abs(unit) < 1e200)
        if far.any():
            formula = {"pdf": TwoValuedDensity.log_pdf, "cdf": _log_cdf, "sf": _log_sf}[function]
            logs[far] = formula(self._density, unit[far])
            if function == "pdf":
                logs[far] -= np.log(np.where(y[far] < form.place, form.sigma_left, form.sigma_right))
        return logs


def explicit_law_work(sde: SDE, form: TwoValuedForm) -> Work[Law]:
    start = float(form.to_unit(np.array(sde.x)))
    density = TwoValuedDensity(form.theta0, form.theta1, form.unit_skew, start, sde.T)
    low, high = extent(density)
    if low < 0 < high:
        knots, powers = yield from tabulate(density)
        knots = form.from_unit(knots)
    else:
        # Measured from a threshold that no path meets, places would lose digits for nothing.
        b, sigma = (form.b_right, form.sigma_right) if start > 0 else (form.b_left, form.sigma_left)
        knots, powers = yield from tabulate(TwoValuedDensity(0.0, 0.0, 0.0, 0.0, sde.T))
        knots = sde.x + b * sde.T + sigma * knots
    if not np.all(np.diff(knots) > 0):
        raise inaccurate()
    table = PiecewiseDensity(knots, powers)
    if not math.isclose(table.total, SCALE, rel_tol=_MASS_TOLERANCE):
        raise inaccurate()
    return ExplicitLaw(sde, table, form, density)


def _log_sf(density: TwoValuedDensity, y: Floats) -> Floats:
    mirrored = replace(density, theta0=-density.theta1, theta1=-density.theta0, beta=-density.beta, x=-density.x)
    return _log_cdf(mirrored, -y)


def _log_cdf(density: TwoValuedDensity, y: Floats) -> Floats:
    """Return log P(X ≤ y) at a row of finite points, by adaptive quadrature of the log density."""
    first = min(y.min(), density.course[0])
    start = first - max(8 * math.sqrt(density.T), 1e-12 * abs(first))
    edges = np.union1d(graded_edges(density, start, y.max()), y)
    low, high, interval = edges[:-1], edges[1:], np.arange(edges.size - 1)
    log_masses = np.full(interval.size, -np.inf)
    while low.size:
        half = (high - low)[:, None] / 2
        points = low[:, None] + half * (_NODES + 1)
        logs = np.maximum(density.log_pdf(points.ravel()).reshape(points.shape), -1e307) + np.log(half)
        top = logs.max(axis=1)
        # Once the log itself is huge, six digits of it need no more than its largest value.
        done = (np.ptp(logs, axis=1) < _MOST_FALL + 1e-8 * np.abs(top)) | (half[:, 0] < 1e-14 * np.abs(low))
        np.logaddexp.at(log_masses, interval[done], logsumexp(logs[done], b=_WEIGHTS, axis=1))
        floor = log_masses.copy()
        np.maximum.at(floor, interval, top)
        ceiling = top + np.abs(np.diff(logs)).max(axis=1)
        matters = ~done & (ceiling > np.maximum.accumulate(floor)[interval] - _NEGLIGIBLE)
        (low, high), interval = split(low[matters], high[matters], _PARTS), np.repeat(interval[matters], _PARTS)
    logs = np.logaddexp.accumulate(log_masses)[np.searchsorted(edges, y) - 1]
    return np.where(logs > -1e306, logs, -np.inf)
