"""The law of X_T for any drift, from the forward equation, refined until two solutions agree."""

import itertools
import math

import numpy as np
from scipy.interpolate import PPoly

from core.arrays import Floats
from core.equations.drift import BoundedDrift
from core.equations.sde import SDE, bounded_drift, require_sde
from core.errors import InputError
from core.laws.elements import Elements
from core.laws.mesh import first_mesh, halved
from core.laws.stepping import evolve
from core.laws.tabulated import Law
from core.running.work import Work, finish

# What two successive solutions may differ by. The finer one is returned, and it is far closer still.
_CDF_TOLERANCE = 2e-7
_DENSITY_TOLERANCE = 1e-5  # of the peak
_TAIL_TOLERANCE = 0.02  # of the density itself, for a log axis
_TAIL_FLOOR = 2e-11

_MOST_ELEMENTS = 3000
_MOST_WORK = 1.2e7  # unknowns × time steps, over all solutions: about 3 s


def forward_law(sde: SDE) -> Law:
    """The law of X_T, with its CDF within 1e-6. Raises InputError where that is out of reach."""
    return finish(forward_work(sde))


def forward_work(sde: SDE) -> Work[Law]:
    """`forward_law` in turns of a few milliseconds, so that a caller can interleave or drop it."""
    require_sde(sde)
    drift = bounded_drift(sde)
    yield
    edges = yield from first_mesh(drift, sde, _MOST_ELEMENTS)
    if edges is None:
        raise _out_of_reach()
    # A density carried many times its own width needs more steps than one that only spreads.
    steps = 12 + math.ceil(min(3 * drift.bounds.size * math.sqrt(sde.T), 48))
    coarse, work = None, 0
    for degree in itertools.chain([8], itertools.repeat(10)):
        work += degree * edges.size * steps
        if work > _MOST_WORK:
            break
        fine = yield from _solve(drift, sde, edges, degree, steps)
        yield
        if coarse is not None:
            if _agree(coarse, fine):
                return Law(fine, "numerical")
            edges = halved(edges)
            if edges.size > _MOST_ELEMENTS:
                break
        steps = steps * 3 // 2 if coarse is None else steps * 2
        coarse = fine
    raise _out_of_reach()


def _solve(drift: BoundedDrift, sde: SDE, edges: Floats, degree: int, steps: int) -> Work[PPoly]:
    elements = Elements(edges, degree, sde.beta)
    operator = elements.operator(drift)
    yield
    u = yield from evolve(elements.mass, operator, elements.point_mass(sde.x), sde.T, steps)
    return elements.density(u)


def _agree(coarse: PPoly, fine: PPoly) -> bool:
    points = (fine.x[:-1, None] + np.diff(fine.x)[:, None] * np.linspace(0.0, 0.99, 12)).ravel()
    with np.errstate(all="ignore"):  # an unresolved solution may have blown up; NaN then fails each test
        density, cdf = fine(points), fine.antiderivative()
        gap = np.abs(coarse(points) - density)
        return bool(
            abs(cdf(fine.x[-1]) - 1) <= _CDF_TOLERANCE
            and np.all(np.abs(coarse.antiderivative()(points) - cdf(points)) <= _CDF_TOLERANCE)
            and np.all(gap <= _DENSITY_TOLERANCE * density.max())
            and np.all(gap <= _TAIL_TOLERANCE * density + _TAIL_FLOOR)
        )


def _out_of_reach() -> InputError:
    return InputError(
        "The law of X_T cannot be computed to 1e-6 in a few seconds: the drift is too strong or too sharp "
        "where paths go. Lower T, start nearer to 0, or use a gentler drift.",
        "T",
    )
