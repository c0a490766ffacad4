"""The equation, its coefficients, its boundaries and its reach."""

from core.equations.arguments import unknown_names
from core.equations.boundaries import Boundary
from core.equations.cells import subdivided
from core.equations.coefficients import Coefficients
from core.equations.pieces import Piece, Threshold, TwoValuedForm
from core.equations.reach import Reach
from core.equations.resolution import MAX_X, spread
from core.equations.sde import (
    MAX_T,
    MIN_T,
    SDE,
    can_absorb,
    coefficients,
    is_papers_formula,
    mathml,
    reach,
    require_sde,
    with_horizon,
    without_unreached_walls,
)
from core.equations.two_valued import MAX_THETA, TwoValued
from core.formula import MAX_LENGTH, pretty_name

__all__ = [
    "MAX_LENGTH",
    "MAX_T",
    "MAX_THETA",
    "MAX_X",
    "MIN_T",
    "SDE",
    "Boundary",
    "Coefficients",
    "Piece",
    "Reach",
    "Threshold",
    "TwoValued",
    "TwoValuedForm",
    "can_absorb",
    "coefficients",
    "is_papers_formula",
    "mathml",
    "pretty_name",
    "reach",
    "require_sde",
    "spread",
    "subdivided",
    "unknown_names",
    "with_horizon",
    "without_unreached_walls",
]
