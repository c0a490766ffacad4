"""The true law of X_T, bins that suit it, and the fit of samples to it."""

from core.laws.choice import law, law_work
from core.laws.comparison.bins import Bins
from core.laws.comparison.estimates import Estimate, Moments, proportion
from core.laws.comparison.fit import Fit, Tally, critical_distance
from core.laws.distribution import Law
from core.laws.expectations import UnresolvedWarning

__all__ = [
    "Bins",
    "Estimate",
    "Fit",
    "Law",
    "Moments",
    "Tally",
    "UnresolvedWarning",
    "critical_distance",
    "law",
    "law_work",
    "proportion",
]
