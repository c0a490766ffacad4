"""The equation and its coefficients."""

from core.equations.arguments import unknown_names
from core.equations.coefficients import Coefficients, blamed
from core.equations.pieces import Piece, Threshold, TwoValuedForm
from core.equations.reach import Reach
from core.equations.sde import MAX_T, MAX_X, MIN_T, SDE, coefficients, is_papers_formula, mathml, reach, require_sde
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
    "Piece",
    "Reach",
    "Threshold",
    "TwoValued",
    "TwoValuedForm",
    "blamed",
    "coefficients",
    "is_papers_formula",
    "mathml",
    "pretty_name",
    "reach",
    "require_sde",
    "unknown_names",
]
