"""Today's equations, in the shapes that `core.equations` is about to offer."""

import math
from types import SimpleNamespace
from typing import Any

from core.equations.formula_drift import Formula
from core.equations.sde import SDE
from core.equations.two_valued import TwoValued
from core.formula.half_line import compile_side
from core.formula.window import find_window

Piece = Threshold = TwoValuedForm = Any


def _sides(sde: SDE) -> Any:
    drift: Any = sde.drift
    return (Formula(repr(drift.theta0), repr(drift.theta1)) if isinstance(drift, TwoValued) else drift)._sides


def coefficients(sde: SDE) -> Any:
    def pieces(low: float, high: float) -> list[Piece]:
        sides, one = _sides(sde), compile_side("right", "1").value
        halves = (low, min(high, 0.0), sides.left), (max(low, 0.0), high, sides.right)
        return [SimpleNamespace(low=a, high=b, b=s.value, sigma=one, constant_sigma=1.0) for a, b, s in halves if a < b]

    right, left = sde.drift.limits
    zero = {"place": 0.0, "beta": sde.beta, "sigma_left": 1.0, "sigma_right": 1.0}
    form = SimpleNamespace(**zero, b_right=right, b_left=left, theta0=right, theta1=left, unit_skew=sde.beta)
    form.to_unit = form.from_unit = _same
    return SimpleNamespace(
        domain=(-math.inf, math.inf),
        thresholds=[SimpleNamespace(**zero)],
        two_valued=form if isinstance(sde.drift, TwoValued) else None,
        pieces=pieces,
    )


def reach(sde: SDE) -> Any:
    sde.drift.bounded(sde.x, sde.T, sde.beta)
    return find_window(_sides(sde).range_on, sde.x, sde.T, sde.beta, 4e-13)


def _same(y: Any) -> Any:
    return y
