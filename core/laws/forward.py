"""The law of X_T for any equation, from the forward equation, refined until two solutions agree."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Mask
from core.equations.sde import SDE, require_sde
from core.errors import InputError
from core.laws.distribution import Law
from core.laws.elements import Elements
from core.laws.medium import Medium, Mesh
from core.laws.mesh import first_mesh, halved, start_speed
from core.laws.numerical import FAINT_MASS, RELATIVE_TOLERANCE, Agreement, NumericalLaw
from core.laws.stepping import evolve
from core.laws.table import Table
from core.running.work import Work, finish

_COARSE_DEGREE, _FINE_DEGREE = 8, 10
_FEWEST_STEPS = 12  # 8 would damp the point mass
_MOST_ELEMENTS = 3000
_MOST_WORK = 1.2e7  # unknowns × time steps, over all solutions: about 3 s
_WORK_FOR_TAILS = 6e5  # past this, a law with a sound CDF is kept with the range that it resolves


class _Solution(NamedTuple):
    table: Table
    rough: Mask  # elements whose series has not died out


def forward_law(sde: SDE) -> Law:
    """The law of X_T, with its CDF within 1e-6. Raises InputError where that is out of reach."""
    return finish(forward_work(sde))


def forward_work(sde: SDE) -> Work[Law]:
    """`forward_law` in turns of a few milliseconds, so that a caller can interleave or drop it."""
    require_sde(sde)
    medium = Medium(sde)
    mesh = yield from first_mesh(medium, sde, _MOST_ELEMENTS)
    if mesh is None:
        raise _out_of_reach()
    # A density carried many times its own width needs more steps than one that only spreads.
    steps = _FEWEST_STEPS + int(min(start_speed(medium, sde) * math.sqrt(sde.T), 40))
    work, last_error, found = 0, math.inf, None
    while mesh.low.size <= _MOST_ELEMENTS:
        work += 3 * _FINE_DEGREE * mesh.low.size * steps
        if work > (_WORK_FOR_TAILS if found else _MOST_WORK):
            break
        more_steps = steps * 4 // 3
        coarse = yield from _solve(medium, sde, mesh, _COARSE_DEGREE, steps)
        fine = yield from _solve(medium, sde, mesh, _FINE_DEGREE, more_steps)
        agreement = _compare(coarse, fine)
        if agreement.bulk <= 1 and abs(fine.table.total - 1) < 1e-5:
            found = NumericalLaw(sde, fine.table, agreement.trusted)
            if agreement.tails <= 1:
                break
        # A third solution tells the error in time from the error in space.
        between = yield from _solve(medium, sde, mesh, _COARSE_DEGREE, more_steps)
        in_time, in_space = _compare(coarse, between).error, _compare(between, fine).error
        if in_time > 0.5:
            steps *= 2
        if in_time <= 0.5 or in_space > max(0.5, in_time / 10):
            # The rough elements are only a guess: the fault may lie where the density has been and gone.
            guess_helps = fine.rough.any() and in_space < last_error / 4
            mesh, last_error = halved(mesh, fine.rough | (not guess_helps)), in_space
    if found is None:
        raise _out_of_reach()
    return found


def _solve(medium: Medium, sde: SDE, mesh: Mesh, degree: int, steps: int) -> Work[_Solution]:
    elements = Elements(medium, mesh, degree)
    u = yield from evolve(elements.mass, elements.operator, elements.point_mass(sde.x), sde.T, steps)
    series = elements.series(u)
    allowed = np.minimum(RELATIVE_TOLERANCE / 100 * np.abs(series[0]) + FAINT_MASS / 10, 1e-7)
    return _Solution(elements.table(series), np.abs(series[-2:]).max(axis=0) > allowed)


def _compare(coarse: _Solution, fine: _Solution) -> Agreement:
    with np.errstate(all="ignore"):  # an unresolved solution may have blown up
        return Agreement(coarse.table, fine.table)


def _out_of_reach() -> InputError:
    return InputError(
        "The law of X_T cannot be computed to 1e-6 in a few seconds: where paths go, the drift is too strong or "
        "too sharp for the noise. Lower T, raise σ, or use a gentler drift.",
        "T",
    )
