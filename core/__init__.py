"""Exact samples and true laws of the Itô equation dX = b(X) dt + σ(X) dW + Σ βᵢ dLᵢ, where b and σ may jump.

Describe the equation with `SDE`, and pass it to `sample`, `paths` or `law`.
The names listed here are the public interface. The modules behind them may change.
"""

from core.equations.formula_drift import Formula
from core.equations.sde import SDE
from core.equations.two_valued import TwoValued
from core.errors import BoundError, InputError
from core.laws import ExitLaw, Law, Tally, exit_law, law
from core.running.results import Forecast, Run
from core.samplers.euler_scheme import euler
from core.samplers.path_sampling import paths
from core.samplers.sampling import forecast, sample, stream

__all__ = [
    "SDE",
    "BoundError",
    "ExitLaw",
    "Forecast",
    "Formula",
    "InputError",
    "Law",
    "Run",
    "Tally",
    "TwoValued",
    "euler",
    "exit_law",
    "forecast",
    "law",
    "paths",
    "sample",
    "stream",
]
