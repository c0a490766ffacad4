"""The true laws of X_T and of the exit time, bins that suit them, and the fit of samples to them."""

from core.laws.choice import exit_law, exit_law_work, law, law_work, signed_exit_law_work
from core.laws.comparison.bins import Bins
from core.laws.comparison.estimates import Estimate, Moments, proportion
from core.laws.comparison.fit import Fit, Tally, critical_distance
from core.laws.comparison.running_quantile import RunningQuantile
from core.laws.distribution import Law
from core.laws.exits import ExitLaw, SignedExitLaw
from core.laws.expectations import UnresolvedWarning

__all__ = [
    "Bins",
    "Estimate",
    "ExitLaw",
    "Fit",
    "Law",
    "Moments",
    "RunningQuantile",
    "SignedExitLaw",
    "Tally",
    "UnresolvedWarning",
    "critical_distance",
    "exit_law",
    "exit_law_work",
    "law",
    "law_work",
    "proportion",
    "signed_exit_law_work",
]
