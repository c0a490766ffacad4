"""Picks the way to the law of X_T that suits the drift."""

import threading
from collections import OrderedDict

from core.equations.sde import SDE, require_sde
from core.equations.two_valued import TwoValued
from core.laws.explicit import explicit_work
from core.laws.forward import forward_work
from core.laws.tabulated import Law
from core.laws.two_valued_density import TwoValuedDensity
from core.running.work import Work, finish

# A change of δ, n or the seed needs the same law again. functools cannot cache a computation that pauses.
_RECENT_LAWS = 16
_recent: OrderedDict[SDE, Law] = OrderedDict()
_lock = threading.Lock()


def law(sde: SDE) -> Law:
    """The law of X_T, with pdf, cdf, ppf, mean and std as on a frozen scipy.stats law.

    It is explicit for a two-valued drift, and solves the forward equation for any other.
    """
    return finish(law_work(sde))


def law_work(sde: SDE) -> Work[Law]:
    require_sde(sde)
    found = _recent.get(sde)
    if found is not None:
        return found
    if isinstance(sde.drift, TwoValued):
        found = yield from explicit_work(TwoValuedDensity(sde.drift, sde.x, sde.T, sde.beta))
    else:
        found = yield from forward_work(sde)
    with _lock:
        _recent[sde] = found
        if len(_recent) > _RECENT_LAWS:
            _recent.popitem(last=False)
    return found
