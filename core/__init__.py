"""Exact samples of dX = dW + b(X) dt + β dL(X), where b may jump at 0.

The names listed here are the public interface. The modules behind them may change.
"""

from core.errors import BoundError, InputError
from core.euler_scheme import euler
from core.fit import Tally
from core.formula import Formula
from core.laws.choice import law
from core.path_sampling import paths
from core.sampling import forecast, sample, stream
from core.sde import SDE
from core.two_valued import TwoValued

__all__ = [
    "SDE",
    "BoundError",
    "Formula",
    "InputError",
    "Tally",
    "TwoValued",
    "euler",
    "forecast",
    "law",
    "paths",
    "sample",
    "stream",
]
