"""The equation and its coefficients."""

from core.equations.drift import Drift
from core.equations.sde import MAX_T, MAX_X, MIN_T, bounded_drift
from core.equations.two_valued import MAX_THETA

__all__ = ["MAX_T", "MAX_THETA", "MAX_X", "MIN_T", "Drift", "bounded_drift"]
