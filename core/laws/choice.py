"""Picks the way to the law of X_T that suits the drift."""

from core.laws.explicit import explicit_work
from core.laws.tabulated import Law
from core.laws.two_valued_density import TwoValuedDensity
from core.sde import SDE, require_sde
from core.two_valued import TwoValued
from core.work import Work, finish


def law(sde: SDE) -> Law:
    """The law of X_T, with pdf, cdf, ppf, mean and std as on a frozen scipy.stats law.

    It is explicit for a two-valued drift, and solves the forward equation for any other.
    """
    return finish(law_work(sde))


def law_work(sde: SDE) -> Work[Law]:
    require_sde(sde)
    if isinstance(sde.drift, TwoValued):
        return explicit_work(TwoValuedDensity(sde.drift, sde.x, sde.T, sde.beta))
    from core.laws.forward import forward_work
    return forward_work(sde)
