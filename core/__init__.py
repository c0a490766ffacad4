"""Exact samples of dX = dW + b(X) dt + β dL(X), where b may jump at 0."""

from core.errors import InputError
from core.sde import SDE
from core.two_valued import TwoValued

__all__ = ["SDE", "InputError", "TwoValued"]
