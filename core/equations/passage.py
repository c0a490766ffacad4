"""A proved bound on the chance that a path climbs to a level before T.

On each cell let c ≥ b/σ² and v ≥ σ². Let ψ > 0 increase, with ½ψ″ + cψ′ = λψ/v on the cells and
(1+β)ψ′(a+) = (1−β)ψ′(a−) at each skew. Then exp(−λt)·ψ(X_t) is a supermartingale, so X reaches a level
a > x before T with probability at most exp(λT)·ψ(x)/ψ(a), for every λ > 0. On a cell ψ is a sum of two
exponentials, and below the first it is constant. So the bound holds whatever lies down there: a wall or an end that
reflects pushes paths only where ψ′ = 0, and one that absorbs stops them.
"""

import numpy as np

from core.arrays import Floats

_STRONGEST = 1e30  # a pull downwards beyond this is not counted on, so that nothing overflows


def log_chances(
    width: Floats, push: Floats, sigma: Floats, skew: Floats, first: int, rates: Floats, T: float
) -> Floats:
    """Return the log of the bound for the upper edge of each cell from `first` on (rows), and each λT (columns).

    The path starts at the lower edge of cell `first`. `push` is c, `sigma` is √v, and `skew` acts at lower edges.
    """
    growth = growth_and_slope(width, push, sigma, skew, rates, T)[0]
    with np.errstate(all="ignore"):
        return np.fmin(rates - np.cumsum(growth[first:], axis=0), np.inf)


def growth_and_slope(
    width: Floats, push: Floats, sigma: Floats, skew: Floats, rates: Floats, T: float
) -> tuple[Floats, Floats]:
    """Return the rise of log ψ over each cell, and the least of σψ′/ψ on it. The arguments are as for `log_chances`."""
    with np.errstate(all="ignore"):
        # Lengths are in units of each cell's own σ, so that no scale overflows.
        c = np.maximum(push * sigma, -_STRONGEST)
        unknown = ~(c < _STRONGEST) | ~np.isfinite(sigma)  # ψ may turn flat at any place, and does so on these
        sigma = np.where(unknown, 1.0, sigma)
        c, width = np.where(unknown, 0.0, c)[:, None], np.where(unknown, 0.0, width / sigma)[:, None]
        entry = np.where(unknown, 0.0, (1 - skew) / (1 + skew) * sigma / np.roll(sigma, 1))[:, None]
        twice_rate = 2 * rates / T
        root = np.sqrt(c * c + twice_rate)
        large = root + np.abs(c)
        small = twice_rate / large
        # ψ mixes exp(rise·y) and exp(−fall·y). These forms keep every term positive, so nothing cancels.
        rise, fall = np.where(c > 0, small, large), np.where(c > 0, large, small)
        exponent = -2 * width * root
        decay, rest = np.exp(np.maximum(exponent, -600.0)), -np.expm1(exponent)
        base = fall + rise * decay
        bend = entry * rest / base
        gain, source = entry * (rise + fall * decay) / base, twice_rate * rest / base
        ratios = _entering(gain, source, bend)
        divisor = ratios * bend + 1
        growth = rise * width + np.log(divisor * base / (2 * root))
        return growth, np.minimum(ratios * entry, (gain * ratios + source) / divisor)


def _entering(gain: Floats, source: Floats, bend: Floats) -> Floats:
    """Return ψ′/ψ before each cell, by a parallel prefix scan of the maps r ↦ (gain·r + source)/(bend·r + 1)."""
    ratios = np.zeros_like(gain)
    pairs = len(gain) // 2
    if pairs:
        one, two = slice(0, 2 * pairs, 2), slice(1, 2 * pairs, 2)
        divisor = bend[two] * source[one] + 1
        ratios[one] = _entering(
            (gain[two] * gain[one] + source[two] * bend[one]) / divisor,
            (gain[two] * source[one] + source[two]) / divisor,
            (bend[two] * gain[one] + bend[one]) / divisor,
        )
        ratios[two] = (gain[one] * ratios[one] + source[one]) / (bend[one] * ratios[one] + 1)
        if len(gain) % 2:
            ratios[-1] = (gain[-2] * ratios[-2] + source[-2]) / (bend[-2] * ratios[-2] + 1)
    return ratios
