"""Chooses between the explicit and the numerical law, and keeps recent ones."""

import threading
from collections import OrderedDict

from core.equations import SDE, coefficients, require_sde
from core.laws.distribution import Law
from core.laws.explicit import explicit_law_work
from core.laws.fokker_planck import numerical_law_work
from core.running.work import Work, finish

# A change of δ, n or the seed needs the same law again. functools cannot cache a computation that pauses.
_RECENT_LAWS = 64
_recent: OrderedDict[SDE, Law] = OrderedDict()
_lock = threading.Lock()


def law(sde: SDE) -> Law:
    """Compute the law of X_T, without sampling.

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


def law_work(sde: SDE) -> Work[Law]:
    require_sde(sde)
    found = _recent.get(sde)
    if found is not None:
        return found
    form = coefficients(sde).two_valued
    found = yield from (numerical_law_work(sde) if form is None else explicit_law_work(sde, form))
    with _lock:
        _recent[sde] = found
        if len(_recent) > _RECENT_LAWS:
            _recent.popitem(last=False)
    return found
