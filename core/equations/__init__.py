"""The equation and its coefficients."""

from core.equations.coefficients import Coefficients, coefficients
from core.equations.constants import unknown_names
from core.equations.display import mathml
from core.equations.drift import Drift
from core.equations.pieces import Piece, Threshold, TwoValuedForm
from core.equations.reach import Reach, reach
from core.equations.sde import MAX_T, MAX_X, MIN_T
from core.equations.two_valued import MAX_THETA
from core.formula.limits import MAX_LENGTH
from core.formula.names import pretty_name

__all__ = [
    "MAX_LENGTH",
    "MAX_T",
    "MAX_THETA",
    "MAX_X",
    "MIN_T",
    "Coefficients",
    "Drift",
    "Piece",
    "Reach",
    "Threshold",
    "TwoValuedForm",
    "coefficients",
    "mathml",
    "pretty_name",
    "reach",
    "unknown_names",
]
