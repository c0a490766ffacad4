"""The law of X_T for any equation, from the Fokker–Planck equation, refined until two solutions agree."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.equations import SDE
from core.errors import InputError
from core.laws.distribution import Function, Law
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients, Mesh
from core.laws.fokker_planck.elements import SpectralElements
from core.laws.fokker_planck.mesh import first_mesh, halved, start_speed
from core.laws.fokker_planck.stepping import Budget, OverBudget, evolve
from core.laws.piecewise_density import PiecewiseDensity
from core.running.work import Work

_COARSE_DEGREE, _FINE_DEGREE = 8, 10
_FEWEST_STEPS = 12  # 8 would damp the point mass
_MOST_ELEMENTS = 3000
_MOST_LEAK = 1e-3  # rounding in a tiny element leaks mass over a long T, which is divided out
_MOST_WORK = 7e6  # unknowns × time steps, over all solutions: about 3 s
_WORK_FOR_TAILS = 1e6  # once the CDF is sound. After that, the law is kept with the range that it resolves
# What two solutions may differ by. The finer one is kept, and it is far closer still.
_CDF_TOLERANCE = 2e-7
_DENSITY_TOLERANCE = 1e-5  # of a cell's probability, beyond the tolerance of the CDF
_RELATIVE_TOLERANCE = 2e-3
_FAINT_MASS = 1e-13  # no finer difference counts in a cell, since as much may lie beyond the mesh
_LEAST_TAIL = 1e-10
_FRACTIONS = np.linspace(0.001, 0.999, 12)


class _Solution(NamedTuple):
    table: PiecewiseDensity
    rough: Mask  # elements whose series has not died out


class NumericalLaw(Law):
    kind = "numerical"

    def __init__(self, sde: SDE, table: PiecewiseDensity, trusted: Mask) -> None:
        super().__init__(sde, table)
        self._trusted = trusted
        knots, tail = table.knots, np.array(_LEAST_TAIL)
        # From the first to the last trusted cell that is not in the faint tails.
        low, high = float(table.ppf(tail)), float(table.isf(tail))
        cells = np.flatnonzero(trusted & (knots[1:] > low) & (knots[:-1] < high))
        self.resolved = max(low, float(knots[cells[0]])), min(high, float(knots[cells[-1] + 1]))

    def _log(self, function: Function, y: Floats, values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(values)

    def _doubts(self, function: Function, y: Floats) -> Mask:
        (start, end), (low, high) = self.support(), self.resolved
        below, above = (start < y) & (y < low), (high < y) & (y < end)
        if function != "pdf":
            return below if function == "cdf" else above
        return below | above | ((low < y) & (y < high) & ~self._trusted[self._table.cell_of(y)])


class Agreement:
    """How two solutions on one mesh differ, in the `bulk` and in the `tails`, in units of what is allowed."""

    @np.errstate(all="ignore")  # an unresolved solution may have blown up
    def __init__(self, coarse: PiecewiseDensity, fine: PiecewiseDensity) -> None:
        width = np.diff(fine.knots)[:, None]
        points = fine.knots[:-1, None] + width * _FRACTIONS
        mass, other = fine.pdf(points) * width, coarse.pdf(points) * width
        gap = np.abs(other - mass)
        cdf_gap = np.abs(coarse.cdf(points) - fine.cdf(points)) / _CDF_TOLERANCE
        self.bulk = _worst(np.maximum(cdf_gap, gap / (_DENSITY_TOLERANCE * mass + 10 * _CDF_TOLERANCE)))
        self.tails = _worst(gap / (_RELATIVE_TOLERANCE * mass + _FAINT_MASS))
        self.trusted: Mask = np.all(gap < _RELATIVE_TOLERANCE * mass, axis=1)

    @property
    def error(self) -> float:
        return max(self.bulk, self.tails)


def numerical_law_work(sde: SDE) -> Work[Law]:
    """Compute the law of X_T with its CDF within 1e-6, or raise InputError where that is out of reach."""
    equation, budget, found = FokkerPlanckCoefficients(sde), Budget(_MOST_WORK), None
    with suppress(OverBudget):
        for outcome in _refinements(equation, sde, budget):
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
            f"The law of X_T cannot be computed to 1e-6 in a few seconds. Between x = {equation.whole.low[0]:.4g} and "
            f"{equation.whole.high[-1]:.4g}, where paths may go, the drift is too strong for the noise, or a "
            "coefficient varies too fast. Lower T, or use a gentler equation.",
            "T",
        )
    return found


def _refinements(
    equation: FokkerPlanckCoefficients, sde: SDE, budget: Budget
) -> Iterator[tuple[PiecewiseDensity, Agreement] | None]:
    """Yield ever finer solutions, each with its agreement with a coarser one. None is a pause."""
    mesh = yield from first_mesh(equation, sde, _MOST_ELEMENTS)
    # A density carried many times its own width needs more steps than one that only spreads.
    steps = _FEWEST_STEPS + int(min(start_speed(equation, sde) * math.sqrt(sde.T), 40))
    last_error = math.inf
    while mesh is not None and mesh.low.size <= _MOST_ELEMENTS:
        more_steps = steps * 4 // 3
        coarse = yield from _solve(equation, sde, mesh, _COARSE_DEGREE, steps, budget)
        fine = yield from _solve(equation, sde, mesh, _FINE_DEGREE, more_steps, budget)
        yield fine.table, Agreement(coarse.table, fine.table)
        # A third solution tells the error in time from the error in space.
        between = yield from _solve(equation, sde, mesh, _COARSE_DEGREE, more_steps, budget)
        in_time, in_space = Agreement(coarse.table, between.table).error, Agreement(between.table, fine.table).error
        if in_time > 0.5:
            # Hopelessly few steps are raised at once to about one for each element that the density may cross.
            steps = max(2 * steps, 3 * mesh.low.size // 4 if in_time > 1e8 else 0)
        if in_time <= 0.5 or in_space > max(0.5, in_time / 10):
            # The rough elements are only a guess: the fault may lie where the density has been and gone.
            guess_helps = fine.rough.any() and in_space < last_error / 4
            mesh, last_error = halved(mesh, fine.rough | (not guess_helps)), in_space


def _solve(
    equation: FokkerPlanckCoefficients, sde: SDE, mesh: Mesh, degree: int, steps: int, budget: Budget
) -> Work[_Solution]:
    elements = SpectralElements(equation, mesh, degree)
    u = yield from evolve(elements.mass, elements.operator, elements.point_mass(sde.x), sde.T, steps, budget)
    series = elements.series(u)
    allowed = np.minimum(_RELATIVE_TOLERANCE / 100 * np.abs(series[0]) + _FAINT_MASS / 10, 1e-7)
    return _Solution(elements.table(series), np.abs(series[-2:]).max(axis=0) > allowed)


def _worst(errors: Floats) -> float:
    """NaN must not pass for agreement."""
    worst = float(errors.max())
    return math.inf if math.isnan(worst) else worst
