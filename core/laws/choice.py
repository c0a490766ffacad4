"""Chooses between the explicit and the numerical law, and keeps recent ones, which serve the exit laws too."""

import reprlib
import threading
from collections import OrderedDict

from core.equations import SDE, coefficients, require_sde, without_unreached_walls
from core.errors import InputError
from core.laws.distribution import Law
from core.laws.escape import with_point_of_no_return
from core.laws.exits import LEAST_PROBABILITY, ExitLaw, SignedExitLaw
from core.laws.explicit import explicit_law_work
from core.laws.fokker_planck import NumericalLaw, numerical_law_work
from core.running.work import Work, finish

# A change of δ, n or the seed needs the same law again. functools cannot cache a computation that pauses.
_RECENT_LAWS = 64
_recent: OrderedDict[SDE, Law] = OrderedDict()
_lock = threading.Lock()


def law(sde: SDE) -> Law:
    """Compute the law of X_T, or of the place where a path has stopped by T, without sampling.

    It is explicit if b and σ are constant on each side of one threshold. Otherwise it comes from the Fokker–Planck
    equation, with its CDF within 1e-6.

    Parameters
    ----------
    sde : SDE
        The equation, with its start and horizon.

    Returns
    -------
    Law
        An object with the methods of a frozen scipy.stats law.

    Raises
    ------
    InputError
        If `sde` is not an SDE, or its law cannot be computed to that accuracy in a few seconds.

    Examples
    --------
    >>> import core
    >>> print(f"{core.law(core.SDE('-x', x=1)).mean():.6f}")
    0.367879
    """
    return finish(law_work(sde))


def exit_law(sde: SDE, side: str | None = None) -> ExitLaw:
    """Compute the law of the time at which a path is absorbed, given that it is absorbed on this side by T.

    Its CDF is within 1e-6. Its density is within 1e-4 in relative terms, wherever it is above 1e-6 of its peak.

    Parameters
    ----------
    sde : SDE
        An equation with an absorbing wall, or an absorbing end where σ vanishes.
    side : {"below", "above"}, optional
        The side. By default either counts.

    Returns
    -------
    ExitLaw
        A frozen law like that of `law`. Its `probability` is that of stopping there by T.

    Raises
    ------
    InputError
        If that side cannot absorb, if the probability is below 1e-12, or if the law cannot be computed to that
        accuracy in a few seconds.

    Examples
    --------
    >>> import core
    >>> passage = core.exit_law(core.SDE(0, x=1, absorb_below=0))
    >>> print(f"{passage.probability:.4f} {passage.median():.4f}")
    0.3173 0.5033
    """
    return finish(exit_law_work(sde, side))


def exit_law_work(sde: SDE, side: str | None = None) -> Work[ExitLaw]:
    """Compute `exit_law` in turns of a few milliseconds."""
    require_sde(sde)
    if not (side is None or (isinstance(side, str) and side in ("below", "above"))):
        raise InputError(f"side must be 'below', 'above' or None, not {reprlib.repr(side)}.", "side")
    equation = coefficients(sde)
    if side and side not in [boundary.side for boundary in equation.absorbing]:
        cause = equation.boundaries[side == "above"] or "there is no wall"
        raise InputError(f"No path stops {side} the start: {cause}. Set absorb_{side} for that.", "side")
    joint = yield from signed_exit_law_work(sde)
    if found := joint.given(side):
        return found
    places = " or ".join(f"{each.place:.12g}" for each in equation.absorbing if side in (None, each.side))
    if any(share for name, share in joint.exits.items() if side in (None, name)):
        raise _unresolved_exit()
    raise InputError(
        f"Paths stop at {places} by T = {sde.T:.12g} with a probability below {LEAST_PROBABILITY:g}, too small for "
        "the law of that time to be resolved. Raise T, or start nearer.",
        "side",
    )


def signed_exit_law_work(sde: SDE, sides: bool = True) -> Work[SignedExitLaw]:
    """Compute the joint law of side, time and survival. Without `sides`, the two exits are taken together."""
    require_sde(sde)
    if not coefficients(sde).absorbing:
        raise InputError("Nothing absorbs paths, so they have no exit time. Set absorb_below or absorb_above.", "side")
    shortened, side = with_point_of_no_return(sde) or (sde, None)
    position = yield from law_work(shortened)
    densities = position.exit_densities if isinstance(position, NumericalLaw) else {}
    if densities is None:
        raise _unresolved_exit()
    survival = sum(weight for weight, _ in position.mixture.continuous_parts)
    if side:  # paths at the added wall are still going
        survival += sum(found.density.total for name, found in densities.items() if name not in (side, None))
        densities = dict.fromkeys([side, None], densities[side]) if side in densities else {}
    return SignedExitLaw(sde, densities, float(survival), sides)


def _unresolved_exit() -> InputError:
    return InputError(
        "The law of the exit time cannot be computed accurately in a few seconds. The start is within rounding of "
        "the boundary, or the drift is too strong for the noise. Move x, or use a gentler equation.",
        "x",
    )


def law_work(sde: SDE) -> Work[Law]:
    """Compute `law` in turns of a few milliseconds, so that a caller can interleave or drop it."""
    require_sde(sde)
    found = _recent.get(sde)
    if found is not None:
        return found
    plain = without_unreached_walls(sde)
    form = coefficients(plain).two_valued
    found = _recent.get(plain) or (yield from (explicit_law_work(plain, form) if form else numerical_law_work(plain)))
    with _lock:
        _recent[sde] = _recent[plain] = found
        while len(_recent) > _RECENT_LAWS:
            _recent.popitem(last=False)
    return found
