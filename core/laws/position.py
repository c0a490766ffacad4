"""The law of X_T, with what its equation says of it: its support, its thresholds and its boundaries."""

import math

from core.equations import SDE, Coefficients, Threshold, coefficients
from core.formula import CROWDED, STEEP, UNCHECKED, UNDECIDED
from core.laws.distribution import Accuracy, Law, probability_text
from core.laws.mixture import Mixture, PowerLaw

_LAST_DOUBLES = 2**12  # next to an end, where a sampler's own rounding would show in a test of fit
_UNDERFLOW = 1e-100  # of the distance from an end at 0 within which the law is a power law


class PositionLaw(Law):
    """The law of X at T, or of the place where a path has stopped by then."""

    def __init__(self, sde: SDE, mixture: Mixture, accuracy: Accuracy | None = None) -> None:
        equation = coefficients(sde)
        super().__init__(sde, mixture, (_end_of_support(equation, 0), _end_of_support(equation, 1)), accuracy)
        self.thresholds = tuple(float(threshold.place) for threshold in equation.thresholds)
        self.jumps = tuple(float(each.place) for each in equation.thresholds if _density_jumps(each))
        self.boundaries = tuple(boundary for boundary in equation.boundaries if boundary)
        low, high = self.support()
        self.distinguishable = low + self._margin(low), high - self._margin(high)

    def _margin(self, end: float) -> float:
        """Return the distance from an end of the support within which values are counted together."""
        if math.isinf(end) or any(each.place == end and each.bessel is None for each in self.boundaries):
            return 0.0
        cuts = [part.cut for _, part in self.mixture.parts if isinstance(part, PowerLaw) and part.end == end]
        return max([_LAST_DOUBLES * math.ulp(end), *(_UNDERFLOW * abs(cut - end) for cut in cuts)])

    def _title(self) -> str:
        return f"The {self.kind} law of X at T = {self.sde.T:.12g}, from x = {self.sde.x:.12g}"

    def _notes(self) -> list[str]:
        places = ", ".join(f"{place:.12g}" for place in self.thresholds)
        return [
            *([f"threshold{'s' * (len(self.thresholds) > 1)} at {places}"] if places else []),
            *map(str, self.boundaries),
            *(
                f"stopped at {place:.12g} with probability {probability_text(share)}"
                for place, share in self.atoms.items()
            ),
        ]


def _end_of_support(equation: Coefficients, side: int) -> float:
    """Return an end of the domain, unless only the checks of a formula gave up there, which would not stop a path."""
    end = equation.ends[side]
    passable = (CROWDED, UNDECIDED, UNCHECKED, *([] if end and end.setting == "sigma" else [STEEP]))
    return (-math.inf, math.inf)[side] if end and end.fault.rule in passable else equation.domain[side] + 0.0


def _density_jumps(threshold: Threshold) -> bool:
    """Tell whether the speed density jumps. In layered media the skew and the jump of σ cancel."""
    left, right = (1 - threshold.beta) / threshold.sigma_left**2, (1 + threshold.beta) / threshold.sigma_right**2
    return not math.isclose(left, right, rel_tol=1e-12)
