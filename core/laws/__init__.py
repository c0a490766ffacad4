"""The true law of X_T, bins that suit it, and the fit of samples to it."""

from core.laws.bins import Bins
from core.laws.choice import law_work
from core.laws.distribution import Law
from core.laws.expectations import UnresolvedWarning
from core.laws.fit import Fit, critical_distance
from core.laws.moments import Moments, proportion

__all__ = ["Bins", "Fit", "Law", "Moments", "UnresolvedWarning", "critical_distance", "law_work", "proportion"]
