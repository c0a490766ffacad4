"""The laws of X_T and of the exit time, from solutions that are refined until two of them agree."""

import math
from collections.abc import Iterator
from contextlib import suppress

from core.equations import SDE
from core.errors import InputError
from core.laws.exits import ExitDensity
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients
from core.laws.fokker_planck.mesh import first_mesh, halved, with_time_grid
from core.laws.fokker_planck.solution import Agreement, solve
from core.laws.fokker_planck.stepping import Budget, OverBudget
from core.laws.position import PositionLaw
from core.running.work import Work

_COARSE_DEGREE, _FINE_DEGREE = 8, 10
_MOST_ELEMENTS = 3000
_MOST_WORK = 5e6  # elements × time steps, over all solutions: about 3 s
_WORK_FOR_TAILS = 6e5  # once the CDFs are sound. After that, a law is kept with the range that it resolves


class NumericalLaw(PositionLaw):
    """The law of X_T from the finer of two solutions. `exit_densities` is None if the two differ on the exit time."""

    kind = "numerical"

    def __init__(self, sde: SDE, agreement: Agreement) -> None:
        super().__init__(sde, agreement.fine.position, agreement.accuracy())
        self.exit_densities: dict[str | None, ExitDensity] | None = agreement.exit_densities()


def numerical_law_work(sde: SDE) -> Work[NumericalLaw]:
    """Compute the law of X_T with its CDF within 1e-6, or raise InputError where that is out of reach."""
    equation, budget, found = FokkerPlanckCoefficients(sde), Budget(_MOST_WORK), None
    with suppress(OverBudget):
        for agreement in _refinements(equation, sde, budget):
            if agreement is None:
                yield
            elif agreement.bulk <= 1 and (found is None or agreement.exits <= max(found.exits, 1)):
                found = agreement
                if found.error <= 1:
                    break
                if found.exits <= 1:
                    budget.left = min(budget.left, _WORK_FOR_TAILS)
    if found is None:
        low, high = equation.whole.edges[[0, -1]]
        ends = ", too much happens within rounding of an end," if any(equation.singular_ends) else ","
        raise InputError(
            f"The law of X_T cannot be computed to 1e-6 in a few seconds. Between x = {low:.8g} and {high:.8g}, where "
            f"paths may go, the drift is too strong for the noise{ends} or a coefficient varies too fast. Lower T, "
            "or use a gentler equation.",
            "T",
        )
    return NumericalLaw(sde, found)


def _refinements(equation: FokkerPlanckCoefficients, sde: SDE, budget: Budget) -> Iterator[Agreement | None]:
    """Yield ever finer solutions, each in its agreement with a coarser one. None is a pause."""
    mesh = yield from first_mesh(equation, sde, _MOST_ELEMENTS)
    if mesh is None:
        return
    mesh, grid = with_time_grid(equation, sde, mesh)
    last_error = math.inf
    while mesh.low.size <= _MOST_ELEMENTS:
        finer_grid = grid.finer(4 / 3)
        # The coarse solution stops further from a singular end, which puts the power law there to the test.
        shorter = mesh.only(equation.clear_of_ends(mesh))
        coarse = yield from solve(equation, sde.x, shorter, _COARSE_DEGREE, grid, budget)
        fine = yield from solve(equation, sde.x, mesh, _FINE_DEGREE, finer_grid, budget)
        yield Agreement(coarse, fine)
        # A third solution tells the error in time from the error in space.
        between = yield from solve(equation, sde.x, shorter, _COARSE_DEGREE, finer_grid, budget)
        in_time, in_space = Agreement(coarse, between).error, Agreement(between, fine).error
        if in_time > 0.5:
            # Hopelessly few steps are raised at once to about one for each element that the density may cross.
            grid = grid.finer(2)
            grid = grid._replace(travel=max(grid.travel, 0.75 * mesh.low.size * (in_time > 1e8)))
        if in_time <= 0.5 or in_space > max(0.5, in_time / 10):
            # The rough elements are only a guess: the fault may lie where the density has been and gone.
            guess_helps = fine.rough.any() and in_space < last_error / 4
            mesh, last_error = halved(mesh, fine.rough | (not guess_helps)), in_space
