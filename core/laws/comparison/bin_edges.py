"""Chooses the edges of a histogram's bins from the density of a law, on a linear or a logarithmic axis."""

import itertools
import math

import numpy as np

from core.arrays import Floats, Indices
from core.laws.distribution import Law
from core.laws.exits import SignedExitLaw
from core.laws.mixture import Mixture, PowerLaw

_MOST_SPLITS = 24
_MOST_DECADES = 24  # on a logarithmic axis
_FEWEST_BINS, _MOST_BINS = 8, 90


def fitting_edges(law: Law, n: int, log: bool) -> Floats:
    """Return even edges, one at each threshold and wall, halved where a spike or a narrow mode would hide."""
    if isinstance(law, SignedExitLaw) and law.mirrored:
        edges = fitting_edges(law.without_sides(), n, log)
        edges = edges if log else np.union1d(0.0, edges)
        return np.union1d(-edges, edges) + 0.0
    start, end = (0.0, law.sde.T) if isinstance(law, SignedExitLaw) else law.support()
    parts = law.mixture.continuous_parts
    if not parts:
        return _around_atoms(law, start, end, log)
    axis = _Axis(Mixture(parts), log)
    expected = max(n * sum(weight for weight, _ in parts), 1.0)
    count = int(np.clip(3 * expected ** (1 / 3), _FEWEST_BINS, _MOST_BINS))
    low, high = _view(axis, expected)
    if log:
        low = max(low, high - _MOST_DECADES, *axis.scaled([law.distinguishable[0]]))
    places = [start, *law.thresholds, end]
    exact = dict(zip(axis.scaled(places).tolist(), places, strict=True))
    edges = _even_edges(list(exact), low, high, count)

    def unscaled(edges: Floats) -> Floats:
        return np.array([exact.get(edge, y) for edge, y in zip(edges.tolist(), axis.unscaled(edges), strict=True)])

    # Halving the bins at a pole would only make a needle, and flatten everything else.
    poles, spared = axis.scaled(list(poles_among(law, unscaled(edges)))), 3.5 * (high - low) / count
    for _ in range(_MOST_SPLITS):
        crowded = _too_coarse(axis, edges, count, expected)
        middles = (edges[crowded] + edges[crowded + 1]) / 2
        middles = middles[np.all(np.abs(middles[:, None] - poles) > spared, axis=1)]
        if not middles.size:
            break
        edges = np.union1d(edges, middles)
    return np.unique(unscaled(edges))


def poles_among(law: Law, edges: Floats) -> dict[float, int]:
    """Return the outer edges at which the density is infinite, or looks so at this scale, with their bins' indices."""
    poles = {}
    for end, index, (edge, inner) in zip(law.support(), (0, edges.size - 2), (edges[:2], edges[:-3:-1]), strict=True):
        if edge == end:
            tail = law.cdf if edge < inner else law.sf
            near, whole = tail([edge + (inner - edge) / 20, inner]) - law.atoms.get(end, 0.0)
            if math.isinf(law.pdf(end)) or (near > whole / 2 and whole > 0.05):
                poles[end] = index
    return poles


class _Axis:
    """A density against the coordinate of an axis, which is the variable or its logarithm to base 10."""

    def __init__(self, mixture: Mixture, log: bool) -> None:
        self.mixture, self.log = mixture, log

    @np.errstate(divide="ignore")
    def scaled(self, y: Floats | list[float]) -> Floats:
        return np.log10(np.maximum(y, 0.0)) if self.log else np.asarray(y)

    def unscaled(self, z: Floats) -> Floats:
        return 10.0**z if self.log else z

    def cdf(self, z: Floats) -> Floats:
        return self.mixture.cdf(self.unscaled(z))

    def pdf(self, z: Floats) -> Floats:
        y = self.unscaled(z)
        return self.mixture.pdf(y) * (math.log(10) * y if self.log else 1.0)


@np.errstate(invalid="ignore")  # quantiles that underflow are −inf on a logarithmic axis
def _view(axis: _Axis, n: float) -> tuple[float, float]:
    """Return the range where n samples fall, less the end of a heavy tail, which would squeeze the rest."""
    tails = np.array([min(max(0.3 / n, 5e-5), 2e-3), 0.25, 1e-1, 1e-2, 1e-3, 1e-4])
    lower, upper = axis.scaled(axis.mixture.ppf(tails)), axis.scaled(axis.mixture.isf(tails))
    spread = upper[1] - lower[1]

    def end(quantiles: Floats) -> float:
        furthest, quartile, _, percentile = quantiles[:4]
        decades = np.diff(quantiles[2:])  # equal for an exponential tail
        is_heavy = np.all(decades[1:] > 1.3 * decades[:-1])
        return float(min(furthest, max(percentile, quartile + 8 * spread)) if is_heavy else furthest)

    low, high = -end(-lower), end(upper)
    # Nearly all of the mass may be next to an end. The rest then sets the scale.
    rest = [(weight, part) for weight, part in axis.mixture.parts if not isinstance(part, PowerLaw)]
    if sum(weight for weight, _ in rest) < 0.5 and rest:
        rest_low, rest_high = _view(_Axis(Mixture(rest), axis.log), n)
        return min(low, rest_low), max(high, rest_high)
    return low, high


def _even_edges(places: list[float], low: float, high: float, count: int) -> Floats:
    """Return equal bins between each two `places` in view, and bins of a round width outside them.

    The first and last place are the ends of the support.
    """
    width = _round_width((high - low) / count)
    start, end = places[0], places[-1]
    places = [place for place in places if low - width * (1 + (place == start) * count / 8) < place]
    places = [place for place in places if place < high + width * (1 + (place == end) * count / 8)]
    places = sorted(places)
    if places:
        below = places[0] - width * np.arange(np.ceil((places[0] - low) / width) + 1)
        above = places[-1] + width * np.arange(np.ceil((high - places[-1]) / width) + 1)
        between = [np.linspace(a, b, max(round((b - a) / width), 1) + 1) for a, b in itertools.pairwise(places)]
        edges = np.concatenate([below, *between, above, places])
    else:
        edges = np.arange(np.floor(low / width), np.ceil(high / width) + 1) * width
    return np.unique(np.clip(edges, start, end))


def _round_width(width: float) -> float:
    decade = 10 ** np.floor(np.log10(width))
    choices = decade * np.array([1, 1.25, 2, 2.5, 4, 5, 8, 10])
    return float(choices[np.abs(np.log(choices / width)).argmin()])


@np.errstate(invalid="ignore")  # at a pole
def _too_coarse(axis: _Axis, edges: Floats, count: int, n: float) -> Indices:
    mass, widths = np.diff(axis.cdf(edges)), np.diff(edges)
    heights = np.column_stack([axis.pdf(edges[:-1, None] + widths[:, None] * [1e-6, 0.5, 1 - 1e-6]), mass / widths])
    uneven = np.ptp(heights, axis=1) > heights.max() * 16 / count
    return (((mass > 6 / count) | uneven) & (mass * n > 30)).nonzero()[0]


def _around_atoms(law: Law, start: float, end: float, log: bool) -> Floats:
    """Return some empty bins for a law that has no density, so that its atoms have an axis to stand on."""
    x = law.sde.x
    low, high = start if math.isfinite(start) else 2 * x - end, end if math.isfinite(end) else 2 * x - start
    if log:
        return np.geomspace(low if low > 0 else high / 100, high, _FEWEST_BINS + 1)
    return np.linspace(low, high, _FEWEST_BINS + 1)
