"""Picks the way to the law of X_T that suits the equation."""

import threading
from collections import OrderedDict

from core.equations import SDE, coefficients, require_sde
from core.laws.distribution import Law
from core.laws.explicit import explicit_work
from core.laws.forward import forward_work
from core.running.work import Work, finish

# A change of δ, n or the seed needs the same law again. functools cannot cache a computation that pauses.
_RECENT_LAWS = 64
_recent: OrderedDict[SDE, Law] = OrderedDict()
_lock = threading.Lock()


def law(sde: SDE) -> Law:
    """The law of X_T, with the methods of a frozen scipy.stats law.

    It is explicit if b and σ are constant on each side of one threshold. Otherwise it solves the forward equation.
    """
    return finish(law_work(sde))


def law_work(sde: SDE) -> Work[Law]:
    require_sde(sde)
    found = _recent.get(sde)
    if found is not None:
        return found
    form = coefficients(sde).two_valued
    found = yield from (forward_work(sde) if form is None else explicit_work(sde, form))
    with _lock:
        _recent[sde] = found
        if len(_recent) > _RECENT_LAWS:
            _recent.popitem(last=False)
    return found
