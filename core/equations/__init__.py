"""The equation and its coefficients."""

from core.equations.coefficients import Coefficients, blamed, coefficients
from core.equations.constants import unknown_names
from core.equations.display import mathml
from core.equations.drift import Drift
from core.equations.pieces import Piece, Threshold, TwoValuedForm
from core.equations.reach import Reach, reach
from core.equations.sde import MAX_T, MAX_X, MIN_T, SDE, require_sde
from core.equations.two_valued import MAX_THETA, TwoValued
from core.formula import MAX_LENGTH, pretty_name

__all__ = [
    "MAX_LENGTH",
    "MAX_T",
    "MAX_THETA",
    "MAX_X",
    "MIN_T",
    "SDE",
    "Coefficients",
    "Drift",
    "Piece",
    "Reach",
    "Threshold",
    "TwoValued",
    "TwoValuedForm",
    "blamed",
    "coefficients",
    "mathml",
    "pretty_name",
    "reach",
    "require_sde",
    "unknown_names",
]
