"""The true law of X_T, bins that suit it, and the fit of samples to it."""

from core.laws.bins import Bins
from core.laws.choice import law_work
from core.laws.fit import Fit, critical_distance
from core.laws.tabulated import Law

__all__ = ["Bins", "Fit", "Law", "critical_distance", "law_work"]
