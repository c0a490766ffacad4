"""The length scale of an equation's noise, and whether floating point resolves it."""

import math

import numpy as np

from core.equations.coefficients import Coefficients
from core.errors import InputError
from core.formula import FARTHEST

MAX_X = FARTHEST / 1e10
_LEAST_SPREAD = 1e-60  # like MAX_X, only a guard against overflow
_MOST_SPREADS = 1e8  # |x| and |b|·T in units of σ√T. Floating point then resolves 10⁻⁸ of the law's width


def spread(found: Coefficients, T: float) -> float:
    """Return how far the noise carries paths by T. That is σ·√T at the start, unless a zero of σ lies close by."""
    x, root = found.terms.x, math.sqrt(T)
    noise = float(found.sigma(x)) * root
    for end in found.boundaries:
        power = end.bessel.power if end and end.bessel else 0.0
        if end and power and (x == end.place or (power <= 0.5 and noise > 1e3 * abs(x - end.place))):
            # σ is a multiple of distance^power there. Solve σ·√T = distance.
            near = 1e-9 * abs(end.place) or 1e-100
            factor = found.sigma(end.place + (near if end.side == "below" else -near)) * root / near**power
            with np.errstate(over="ignore"):
                return float(min(factor ** (1 / (1 - power)), found.domain[1] - found.domain[0]))
    return noise


def require_resolution(found: Coefficients, T: float) -> None:
    """Refuse an equation whose noise would be lost in the rounding of its start, or of its drift."""
    noise = spread(found, T)
    _require_sizes(found, _push(found, T, noise), noise)
    if form := found.two_valued:  # nothing later judges its sizes
        _require_sizes(found, form.b_right * T, form.sigma_right * math.sqrt(T))
        _require_sizes(found, form.b_left * T, form.sigma_left * math.sqrt(T))


def _push(found: Coefficients, T: float, noise: float) -> float:
    """Return b·T at the start, or 0 if that is large but the drift dies down, σ grows or the domain ends in time."""
    x, most = found.terms.x, _MOST_SPREADS * noise
    push = 0.0 if x in found.domain and not np.isfinite(found.b(x)) else float(found.b(x)) * T
    if most < abs(push) < FARTHEST:
        ahead = x + math.copysign(most, push) * 0.5 ** np.arange(120)
        return push * bool(np.all(np.sign(push) * found.b(ahead) / _MOST_SPREADS > found.sigma(ahead) / math.sqrt(T)))
    return push


def _require_sizes(found: Coefficients, push: float, noise: float) -> None:
    x = found.terms.x
    if not _LEAST_SPREAD <= noise <= MAX_X:
        raise InputError(
            f"The noise, sigma·√T, must be between {_LEAST_SPREAD:g} and {MAX_X:g} near the start, not {noise:.3g}. "
            "Use other units.",
            "sigma",
        )
    for setting, size, subject, remedy in (
        ("x", x, "x", "Measure x from a nearer origin"),
        (found.terms.argument("drift", x).setting, push, "the drift's push, b·T", "Weaken the drift"),
    ):
        if not abs(size) <= _MOST_SPREADS * noise:
            raise InputError(
                f"The noise, sigma·√T = {noise:.3g}, would be lost in the rounding of {subject} = {size:.6g}. "
                f"{remedy}, or raise sigma.",
                setting,
            )
