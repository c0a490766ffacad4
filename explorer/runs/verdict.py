"""Whether samples fit the true law, in plain words."""

from dataclasses import dataclass

from core.laws import Fit
from explorer.settings.number_text import pretty

# A live run is judged anew at each chunk. A right sampler is flagged at any time in about 1 run in 1000.
LIVE_FALSE_ALARM = 1e-5
# A file is judged once.
FILE_FALSE_ALARM = 1e-3


@dataclass(frozen=True)
class Verdict:
    """A test of fit, judged so that a right sampler is flagged with the probability `false_alarm`."""

    fit: Fit
    false_alarm: float

    @property
    def fits(self) -> bool:
        return self.fit.p_value >= self.false_alarm

    @property
    def headline(self) -> str:
        return "consistent with the true law" if self.fits else "differs from the true law"

    @property
    def figures(self) -> str:
        fit = self.fit
        limit = pretty(fit.critical_distance(self.false_alarm), 2)
        distance, noise = pretty(fit.distance, 2), pretty(fit.noise_level, 2)
        return f"Distance {distance}, noise level {noise}, flagged above {limit}."
