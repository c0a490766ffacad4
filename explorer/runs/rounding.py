"""Notice that values were rounded. Rounding moves no value across the midpoint of two steps, so test only there."""

from dataclasses import dataclass

import numpy as np

from core.laws import Bins, Fit, Law
from core.running import Floats
from explorer.settings.number_text import pretty

_FEWEST, _ENOUGH = 20, 20_000
_MOST_DIGITS = 11
# Rounding matters once one step holds this share of the noise level, and hides the law once it holds half of it.
_NEGLIGIBLE, _HOPELESS = 0.05, 0.5


@dataclass(frozen=True)
class RoundedLaw:
    """A law that is tested only midway between rounded values: multiples of 10^`place`, of at most `digits` digits."""

    law: Law
    place: float
    digits: float

    def step(self, y: Floats) -> Floats:
        return 10.0 ** np.maximum(self.place, _leading_place(y) + 1 - self.digits)

    def midpoint_near(self, y: Floats) -> Floats:
        step = self.step(y)
        return (np.floor(y / step + 1e-6) + 0.5) * step

    def ppf(self, levels: Floats) -> Floats:
        return self.midpoint_near(self.law.ppf(levels))

    def cdf(self, y: Floats) -> Floats:
        return self.law.cdf(y)

    def bins_like(self, bins: Bins) -> Bins:
        """Move the bins' edges to midpoints. Other bins would hold more steps and fewer in turn, like a comb."""
        edges = np.unique(self.midpoint_near(bins.edges))
        return Bins(edges, np.diff(self.cdf(edges), prepend=0.0, append=1.0))

    def note(self) -> str:
        y = self.law.ppf(np.array([0.01, 0.99]))
        by_place = (self.step(y) == 10.0**self.place).all()
        how = f"multiples of {pretty(10.0**self.place)}" if by_place else f"{self.digits:g} significant digits"
        return (
            f"The values are rounded to {how}. The test allows for rounding to the nearest, though not for "
            "digits that were cut off, and cannot see a fault finer than that."
        )


def rounding_of(values: Floats, law: Law) -> RoundedLaw | None:
    """Return the law with the values' rounding allowed for, or None if no rounding matters."""
    some = values[:: -(-values.size // _ENOUGH)]
    some = some[(np.abs(some) > 1e-200) & (np.abs(some) < 1e200)]
    if values.size < _FEWEST or not some.size:
        return None
    leading = _leading_place(some)
    slack = 2e-7 if (np.abs(some) < 1e38).all() and (some == some.astype(np.float32)).all() else 1e-14
    top = int(np.median(leading))
    place = next((p for p in range(top + 1, top - _MOST_DIGITS, -1) if _are_whole(some / 10.0**p, slack)), -np.inf)
    digits = next((d for d in range(1, _MOST_DIGITS) if _are_whole(some / 10.0 ** (leading + 1 - d), slack)), np.inf)
    if place == -np.inf and digits == np.inf:
        return None
    rounded = RoundedLaw(law, place, digits)
    y = rounded.ppf(np.linspace(0.01, 0.99, 99))
    largest = np.diff(law.cdf(y + np.array([[-1], [0], [1]]) * rounded.step(y)), axis=0).max()
    return rounded if _NEGLIGIBLE * Fit(0.0, float(values.size)).noise_level < largest < _HOPELESS else None


def repeats_warning(values: Floats, fit: Fit, rounded: RoundedLaw | None) -> str | None:
    """Return a warning if one repeated value could explain the misfit."""
    distinct, counts = np.unique(values, return_counts=True)
    value, count = distinct[[counts.argmax()]], int(counts.max())
    expected = 0.0
    if rounded:
        expected = float(np.diff(rounded.cdf(value + np.array([-0.5, 0.5]) * rounded.step(value)))[0])
    if count < 3 or count / values.size < max(fit.distance / 2, 1.5 * expected):
        return None
    return (
        f"The value {pretty(float(value[0]), 8)} occurs {count:,} times, and only {distinct.size:,} of the values "
        "differ. Rounding, a lattice or a barrier may be the cause of the misfit. Save the values with all digits."
    )


def _leading_place(y: Floats) -> Floats:
    return np.floor(np.log10(np.maximum(np.abs(y), 1e-200)) + 1e-12)


def _are_whole(values: Floats, slack: float) -> bool:
    """Tell whether all are whole numbers. A relative `slack` so wide that anything would pass is no evidence."""
    allowed = slack * np.abs(values)
    return bool(np.median(allowed) < 0.05 and (np.abs(values - np.rint(values)) <= allowed).all())
