"""The law of X_T for any equation, from the forward equation, refined until two solutions agree."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core.arrays import Mask
from core.equations import SDE, require_sde
from core.errors import InputError
from core.laws.distribution import Law
from core.laws.elements import Elements
from core.laws.medium import Medium, Mesh
from core.laws.mesh import first_mesh, halved, start_speed
from core.laws.numerical import FAINT_MASS, RELATIVE_TOLERANCE, Agreement, NumericalLaw
from core.laws.stepping import Budget, OverBudget, evolve
from core.laws.table import Table
from core.running.work import Work, finish

_COARSE_DEGREE, _FINE_DEGREE = 8, 10
_FEWEST_STEPS = 12  # 8 would damp the point mass
_MOST_ELEMENTS = 3000
_MOST_LEAK = 1e-3  # rounding in a tiny element leaks mass over a long T, which is divided out
_MOST_WORK = 7e6  # unknowns × time steps, over all solutions: about 3 s
_WORK_FOR_TAILS = 1e6  # once the CDF is sound. After that, the law is kept with the range that it resolves


class _Solution(NamedTuple):
    table: Table
    rough: Mask  # elements whose series has not died out


def forward_law(sde: SDE) -> Law:
    """The law of X_T, with its CDF within 1e-6. Raises InputError where that is out of reach."""
    return finish(forward_work(sde))


def forward_work(sde: SDE) -> Work[Law]:
    """`forward_law` in turns of a few milliseconds, so that a caller can interleave or drop it."""
    require_sde(sde)
    medium, budget, found = Medium(sde), Budget(_MOST_WORK), None
    with suppress(OverBudget):
        for outcome in _refinements(medium, sde, budget):
            if outcome is None:
                yield
                continue
            table, agreement = outcome
            if agreement.bulk <= 1 and abs(table.total - 1) < _MOST_LEAK:
                found = NumericalLaw(sde, table, agreement.trusted)
                if agreement.tails <= 1:
                    break
                budget.left = min(budget.left, _WORK_FOR_TAILS)
    if found is None:
        raise InputError(
            f"The law of X_T cannot be computed to 1e-6 in a few seconds. Between x = {medium.whole.low[0]:.4g} and "
            f"{medium.whole.high[-1]:.4g}, where paths may go, the drift is too strong for the noise, or a "
            "coefficient varies too fast. Lower T, or use a gentler equation.",
            "T",
        )
    return found


def _refinements(medium: Medium, sde: SDE, budget: Budget) -> Iterator[tuple[Table, Agreement] | None]:
    """Ever finer solutions, each against a coarser one. None is a pause."""
    mesh = yield from first_mesh(medium, sde, _MOST_ELEMENTS)
    # A density carried many times its own width needs more steps than one that only spreads.
    steps = _FEWEST_STEPS + int(min(start_speed(medium, sde) * math.sqrt(sde.T), 40))
    last_error = math.inf
    while mesh is not None and mesh.low.size <= _MOST_ELEMENTS:
        more_steps = steps * 4 // 3
        coarse = yield from _solve(medium, sde, mesh, _COARSE_DEGREE, steps, budget)
        fine = yield from _solve(medium, sde, mesh, _FINE_DEGREE, more_steps, budget)
        yield fine.table, Agreement(coarse.table, fine.table)
        # A third solution tells the error in time from the error in space.
        between = yield from _solve(medium, sde, mesh, _COARSE_DEGREE, more_steps, budget)
        in_time, in_space = Agreement(coarse.table, between.table).error, Agreement(between.table, fine.table).error
        if in_time > 0.5:
            # Hopelessly few steps are raised at once to about one for each element that the density may cross.
            steps = max(2 * steps, 3 * mesh.low.size // 4 if in_time > 1e8 else 0)
        if in_time <= 0.5 or in_space > max(0.5, in_time / 10):
            # The rough elements are only a guess: the fault may lie where the density has been and gone.
            guess_helps = fine.rough.any() and in_space < last_error / 4
            mesh, last_error = halved(mesh, fine.rough | (not guess_helps)), in_space


def _solve(medium: Medium, sde: SDE, mesh: Mesh, degree: int, steps: int, budget: Budget) -> Work[_Solution]:
    elements = Elements(medium, mesh, degree)
    u = yield from evolve(elements.mass, elements.operator, elements.point_mass(sde.x), sde.T, steps, budget)
    series = elements.series(u)
    allowed = np.minimum(RELATIVE_TOLERANCE / 100 * np.abs(series[0]) + FAINT_MASS / 10, 1e-7)
    return _Solution(elements.table(series), np.abs(series[-2:]).max(axis=0) > allowed)
