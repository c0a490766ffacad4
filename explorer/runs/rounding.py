"""Notice that values were rounded. Rounding moves no value across the midpoint of two steps, so test only there."""

from dataclasses import dataclass, replace

import numpy as np

from core.laws import Bins, Fit, Law
from core.running import Floats
from explorer.reading import Samples
from explorer.runs.totals import Reference
from explorer.settings.number_text import pretty

_FEWEST, _ENOUGH = 20, 20_000
_MOST_DIGITS = 11
# Rounding matters once one step holds this share of the noise level, and hides the law once it holds half of it.
_NEGLIGIBLE, _HOPELESS = 0.05, 0.5
_HOPELESS_AT_AN_END = 0.9  # where the density is infinite, a step may well hold most of the law


@dataclass(frozen=True)
class RoundedLaw:
    """The law of rounded values: multiples of 10^`place`, of at most `digits` digits, in `single` precision or not."""

    law: Law
    place: float
    digits: float
    single: bool = False

    @property
    def atoms(self) -> dict[float, float]:
        """Only the survivors stay apart. Any other atom is counted with the values that round to it."""
        return {place: mass for place, mass in self.law.atoms.items() if place == np.inf}

    def step(self, y: Floats) -> Floats:
        decimal = 10.0 ** np.maximum(self.place, _leading_place(y) + 1 - self.digits)
        # Just under a power of two the steps are half as long, and the longer ones end on their midpoints too.
        return np.maximum(decimal, 2.0 ** np.maximum(np.frexp(y)[1] - 24, -149) * self.single)

    def midpoint_near(self, y: Floats) -> Floats:
        """Return the midpoint that follows the last rounded value at or below y."""
        finite = np.where(np.isfinite(y), y, 0.0)
        step = self.step(finite)
        return np.where(np.isfinite(y), (np.floor(finite / step + 1e-6) + 0.5) * step, y)

    def ppf(self, levels: Floats) -> Floats:
        return self.midpoint_near(self.law.ppf(levels))

    def cdf(self, y: Floats) -> Floats:
        return self.law.cdf(self.midpoint_near(np.asarray(y)))

    def bins_like(self, reference: Reference) -> Bins:
        """Move the bins' edges to midpoints. Other bins would hold more steps and fewer in turn, like a comb."""
        edges, (low, high) = reference.bins.edges, self.law.support()
        moved = np.sign(edges) * self.midpoint_near(np.abs(edges)) if reference.mirrored else self.midpoint_near(edges)
        return Bins.on(self.law, np.unique(np.clip(moved, low, high)), reference.log_x)

    def note(self) -> str:
        y = _typical_values(self.law)[[0, -1]]
        by_place = (self.step(y) == 10.0**self.place).all()
        how = f"multiples of {pretty(10.0**self.place)}" if by_place else f"{self.digits:g} significant digits"
        return (
            f"The values are rounded to {how if by_place or self.digits < np.inf else 'single precision'}. The test "
            "allows for rounding to the nearest, though not for digits that were cut off, and cannot see a fault "
            "finer than that."
        )


def with_atoms_restored(samples: Samples, law: Law) -> Samples:
    """Read a wall's place that was saved with too few digits, such as 0.333333, as the place itself."""
    values, notes = samples.values, list(samples.notes)
    for place in law.atoms:
        if (values == place).any():
            continue
        written = {float(np.float32(place)), *(float(f"{place:.{digits}g}") for digits in range(2, 17))}
        count, value = max((np.count_nonzero(values == each), each) for each in written)
        if count and (count > 1 or abs(value - place) < 1e-6 * abs(place)):
            values = np.where(values == value, place, values)
            notes.append(f"Read {pretty(value, 15)} as the place {pretty(place, 15)}, where paths stop.")
    return replace(samples, values=values, notes=tuple(notes))


def rounding_of(values: Floats, law: Law) -> RoundedLaw | None:
    """Return the law with the values' rounding allowed for, or None if no rounding matters."""
    free = values[(np.abs(values) > 1e-200) & (np.abs(values) < 1e200) & ~np.isin(values, list(law.atoms))]
    if values.size < _FEWEST or free.size < (_FEWEST if law.atoms else 1):
        return None
    some = free[:: -(-free.size // _ENOUGH)]
    leading = _leading_place(some)
    single = bool((np.abs(some) < 1e38).all() and (some == some.astype(np.float32)).all())
    slack, top = 2e-7 if single else 1e-14, int(np.max(np.percentile(leading, [50, 90] if law.positive else 50)))
    place = next((p for p in range(top + 1, top - _MOST_DIGITS, -1) if _are_whole(some / 10.0**p, slack)), -np.inf)
    digits = next((d for d in range(1, _MOST_DIGITS) if _are_whole(some / 10.0 ** (leading + 1 - d), slack)), np.inf)
    if place == -np.inf and digits == np.inf and not single:
        return None
    rounded, (low, high) = RoundedLaw(law, place, digits, single), law.support()
    y = rounded.midpoint_near(np.concatenate([_typical_values(law), [end for end in (low, high) if np.isfinite(end)]]))
    edges = y + np.array([[-2], [-1], [0], [1]]) * rounded.step(y)
    masses = np.diff(law.cdf(edges) - sum(mass * (edges >= at) for at, mass in law.atoms.items()), axis=0)
    hopeless = np.where((edges[:-1] <= low) | (edges[1:] >= high), _HOPELESS_AT_AN_END, _HOPELESS)
    matters = masses.max() > _NEGLIGIBLE * Fit(0.0, float(values.size)).noise_level
    return rounded if matters and (masses < hopeless).all() else None


def repeats_warning(values: Floats, fit: Fit, law: Law, rounded: RoundedLaw | None) -> str | None:
    """Return a warning if one repeated value, which is no atom of the law, could explain the misfit."""
    low, high = law.distinguishable
    free = values[~np.isin(values, list(law.atoms)) & (values >= low) & (values <= high)]
    distinct, counts = np.unique(free, return_counts=True)
    if not distinct.size:
        return None
    value, count = distinct[[counts.argmax()]], int(counts.max())
    expected = 0.0
    if rounded:
        expected = float(np.diff(law.cdf(value + np.array([-0.5, 0.5]) * rounded.step(value)))[0])
    if count < 3 or count / values.size < max(fit.distance / 2, 1.5 * expected):
        return None
    return (
        f"The value {pretty(float(value[0]), 8)} occurs {count:,} times, and only {distinct.size:,} of the values "
        "differ. Rounding, a lattice or a barrier may be the cause of the misfit. Save the values with all digits."
    )


def _typical_values(law: Law) -> Floats:
    """Return the law's percentiles, with the survivors left out."""
    return law.ppf(np.linspace(0.01, 0.99, 99) * (1 - law.atoms.get(np.inf, 0.0)))


def _leading_place(y: Floats) -> Floats:
    return np.floor(np.log10(np.maximum(np.abs(y), 1e-200)) + 1e-12)


def _are_whole(values: Floats, slack: float) -> bool:
    """Tell whether all are whole numbers. A relative `slack` so wide that anything would pass is no evidence."""
    allowed = slack * np.abs(values)
    return bool(np.median(allowed) < 0.05 and (np.abs(values - np.rint(values)) <= allowed).all())
