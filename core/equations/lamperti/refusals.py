"""Says why an equation cannot be tabulated, and which setting is to blame."""

import numpy as np

from core.equations.coefficients import Coefficients, coefficients_of
from core.equations.lamperti.cutting import Tolerances, Unusable, cut
from core.equations.reach import Reach
from core.equations.resolution import spread
from core.errors import InputError
from core.formula import Effort, Exhausted, number

_OF_THE_DRIFT = {
    "size": "exceeds {size:.3g} in size, or overflows,",
    "slope": "is too steep, or its slope is infinite or overflows,",
    "rounding": "loses too many digits to rounding",
    "sharpness": "varies too sharply to be bounded",
}
_OF_SIGMA = _OF_THE_DRIFT | {
    "size": "is too steep, or overflows,",
    "slope": "has a second derivative that is infinite, or too large for exact sampling,",
}


def too_rough(found: Coefficients, reached: Reach, tolerances: Tolerances) -> InputError:
    """Refuse an equation that needs too many cells."""
    is_sigma = _sigma_fails_alone(found, reached.low, reached.high, tolerances)
    subject = found.terms.argument("sigma", 0.0).subject if is_sigma else "The drift"
    return InputError(
        f"{subject} varies too fast to be checked and tabulated from x = {reached.low:.4g} to {reached.high:.4g}, "
        "where paths may go. Lower T, or use a smoother formula.",
        "T",
    )


def flawed(found: Coefficients, tolerances: Tolerances, fault: Unusable) -> InputError:
    """Refuse a flaw of c. One that only a long run or a far start can reach is blamed on that setting."""
    x, T = found.terms.x, tolerances.T
    nearest = np.abs((fault.low + fault.high) / 2 - x).argmin()
    low, high = float(fault.low[nearest]), float(fault.high[nearest])
    scale = spread(found, T)
    place = (low + high) / 2 if abs(low + high) > 1e-9 * min(scale, abs(x) or scale) else 0.0
    for at, end in zip(found.domain, found.ends, strict=True):
        if end and abs(place - at) < 1e-6 * abs(x - at):
            return InputError(
                f"{end}, and paths from x = {x:g} may come too near it to be followed before T = {T:g}. "
                "Lower T, or put a wall before it.",
                end.setting,
            )
    is_sigma = _sigma_fails_alone(found, low, high, tolerances)
    argument = found.terms.argument("sigma" if is_sigma else "drift", place)
    if abs(place) < 20 * scale:
        setting, remedy = argument.setting, "Make the formula gentler there."
    elif abs(place - x) < abs(x) / 2:
        setting, remedy = "x", "Move x, or change the formula."
    else:
        setting, remedy = "T", "Lower T, or change the formula."
    if is_sigma:
        cause = f"{argument.subject} {_OF_SIGMA[fault.flaw]}"
    else:
        subject = "The drift" if found.constant_sigma == 1 else "With unit noise the drift is b/σ − σ′/2, and that"
        cause = f"{subject} {_OF_THE_DRIFT[fault.flaw]}".format(size=tolerances.size)
    return InputError(
        f"{cause} near x = {place:.6g}, where a path from x = {x:g} may go before T = {T:g}. {remedy}", setting
    )


def _sigma_fails_alone(found: Coefficients, low: float, high: float, tolerances: Tolerances) -> bool:
    """Tell whether [low, high] could not be tabulated even with no drift."""
    if found.constant_sigma:
        return False
    effort = Effort(15)
    try:
        for piece in coefficients_of(found.terms._replace(drift=number(0.0))).pieces(low, high):
            cut(piece, np.array([piece.low, piece.high]), tolerances, effort)
    except (Unusable, Exhausted):
        return True
    except InputError:  # such as a start on an end that only the drift leaves
        pass
    return False
