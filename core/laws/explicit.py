"""The law of X_T where b and σ are constant on each side of at most one threshold."""

import math

import numpy as np

from core.arrays import Floats, Mask
from core.equations import SDE, TwoValued, TwoValuedForm
from core.laws import far_tails
from core.laws.distribution import Law, Quantity
from core.laws.log_panels import SCALE, extent, tabulate
from core.laws.table import Table
from core.laws.two_valued_density import TwoValuedDensity, inaccurate
from core.running.work import Work

_MASS_TOLERANCE = 1e-8
_SMALLEST = 1e-290  # a double starts to lose digits not far below
_FORMULAS = {"pdf": TwoValuedDensity.log_pdf, "cdf": far_tails.log_cdf, "sf": far_tails.log_sf}


class ExplicitLaw(Law):
    """Accurate in relative terms everywhere: logarithms that the table cannot hold come from the formula."""

    kind = "explicit"

    def __init__(self, sde: SDE, table: Table, form: TwoValuedForm, density: TwoValuedDensity) -> None:
        super().__init__(sde, table)
        self._form, self._density, self.resolved = form, density, self.support()
        if isinstance(sde.drift, TwoValued):
            self.thresholds = self.thresholds or (0.0,)  # the bins stay put as θ₀ passes θ₁

    def _log(self, quantity: Quantity, y: Floats, values: Floats) -> Floats:
        form = self._form
        with np.errstate(divide="ignore", over="ignore"):
            logs, unit = np.log(values), form.to_unit(y)
        far = (values < _SMALLEST) & (np.abs(unit) < 1e200)
        if far.any():
            logs[far] = _FORMULAS[quantity](self._density, unit[far])
            if quantity == "pdf":
                logs[far] -= np.log(np.where(y[far] < form.place, form.sigma_left, form.sigma_right))
        return logs

    def _doubts(self, quantity: Quantity, y: Floats) -> Mask:
        return np.zeros(y.shape, dtype=bool)


def explicit_work(sde: SDE, form: TwoValuedForm) -> Work[Law]:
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
    table = Table(knots, powers)
    if not math.isclose(table.total, SCALE, rel_tol=_MASS_TOLERANCE):
        raise inaccurate()
    return ExplicitLaw(sde, table, form, density)
