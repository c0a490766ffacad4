"""One solution of the Fokker–Planck equation, and how far a coarser one agrees with it."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Mask
from core.laws.distribution import Accuracy
from core.laws.exits import LEAST_PROBABILITY, ExitDensity
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients, Mesh
from core.laws.fokker_planck.elements import SpectralElements
from core.laws.fokker_planck.stepping import Budget, TimeGrid, evolve
from core.laws.mixture import Atom, Mixture, Part, PowerLaw
from core.laws.piecewise_density import PiecewiseDensity
from core.running.work import Work

# What two solutions may differ by. The finer one is kept, and it is at least ten times closer still.
_CDF_TOLERANCE = 2e-7
_DENSITY_TOLERANCE = 1e-5  # of a cell's probability, beyond the tolerance of the CDF
_RELATIVE_TOLERANCE = 2e-3
_EXIT_TOLERANCE = 4e-4  # of the exit time's density, where that is above _EXIT_FLOOR of its peak
_EXIT_FLOOR = 1e-6
_MOST_LEAK = 1e-6  # through an edge of the mesh that is no boundary

_FAINT_MASS = 1e-13  # no finer difference counts in a cell, since as much may lie beyond the mesh
_LEAST_TAIL = 1e-10
_FRACTIONS = np.linspace(0.001, 0.999, 12)


class Solution(NamedTuple):
    """The law of X_T on a mesh with these `knots`, and the flux out of each absorbing side, and of either (None)."""

    position: Mixture
    knots: Floats
    exits: dict[str | None, PiecewiseDensity]
    leak: float
    rough: Mask  # elements whose series has not died out
    is_bounded: tuple[bool, bool]  # whether the mesh ends at a boundary, on each side


def solve(
    equation: FokkerPlanckCoefficients, x: float, mesh: Mesh, degree: int, grid: TimeGrid, budget: Budget
) -> Work[Solution]:
    elements = SpectralElements(equation, mesh, degree)
    probabilities, times, fluxes = yield from evolve(elements, elements.point_mass(x), grid, budget)
    with np.errstate(all="ignore"):  # an unresolved solution may have blown up
        series = elements.series(probabilities)
        inside, beyond = elements.density(series), elements.beyond_cuts(probabilities)
        exits, sides = dict[str | None, PiecewiseDensity](), (list[tuple[float, Part]](), list[tuple[float, Part]]())
        for side, (boundary, end) in enumerate(zip(equation.boundaries, equation.singular_ends, strict=True)):
            if boundary and boundary.kind == "absorbing":
                exits[boundary.side] = flux = PiecewiseDensity(times, fluxes[side])
                sides[side].append((flux.total * (flux.total >= LEAST_PROBABILITY), Atom(boundary.place)))
            if end:
                sides[side].append((float(beyond[side]), PowerLaw(end.place, mesh.edges[-side], end.exponent)))
        if exits:
            exits[None] = PiecewiseDensity(times, fluxes.sum(axis=0)) if len(exits) == 2 else flux
        parts = [*sides[0], (inside.total, inside), *sides[1][::-1]]
        leak = abs(sum(weight for weight, _ in parts) - 1)
        if inside.total + beyond.sum() < _FAINT_MASS:  # what is left is rounding
            parts = [(weight, part) for weight, part in parts if isinstance(part, Atom)]
        allowed = np.minimum(_RELATIVE_TOLERANCE / 100 * np.abs(series[0]) + _FAINT_MASS / 10, 1e-7)
        rough = np.abs(series[-2:]).max(axis=0) > allowed
        below, above = (boundary is not None for boundary in equation.boundaries)
        return Solution(Mixture(parts), mesh.edges, exits, leak, rough, (below, above))


class Agreement:
    """How two solutions differ, in units of what is allowed: in the `bulk` of X_T, its `tails`, and the `exits`."""

    @np.errstate(all="ignore")
    def __init__(self, coarse: Solution, fine: Solution) -> None:
        self.fine = fine
        self.bulk = self.tails = self.exits = math.inf
        if not (fine.position.parts and coarse.position.parts):
            return
        self._position = at = _Comparison(coarse.position, fine.position, fine.knots)
        density_errors = at.gap / (_DENSITY_TOLERANCE * at.mass + 10 * _CDF_TOLERANCE)
        self.bulk = _worst(at.cdf_error, density_errors, fine.leak / _MOST_LEAK)
        self.tails = _worst(at.gap / (_RELATIVE_TOLERANCE * at.mass + _FAINT_MASS))

        self._exits, self._time_error = dict[str | None, tuple[_Comparison, float]](), 0.0
        for side, flux in fine.exits.items():
            if flux.total >= LEAST_PROBABILITY:
                at = _Comparison(coarse.exits[side], flux, flux.knots)
                floor = _EXIT_FLOOR * np.max(at.mass / at.width) * at.width
                share_error = abs(coarse.exits[side].total / flux.total - 1) / (5 * _CDF_TOLERANCE)
                density_errors = at.gap / (_EXIT_TOLERANCE * np.maximum(at.mass, floor))
                self._exits[side] = at, _worst(at.cdf_error, share_error, density_errors)
                self._time_error = _worst(self._time_error, at.cdf_error * flux.total)
        self.exits = _worst(0.0, *(error for _, error in self._exits.values()))

    @property
    def error(self) -> float:
        return max(self.bulk, self.tails, self.exits)

    def accuracy(self) -> Accuracy:
        """Say where the law of X_T can be trusted in relative terms."""
        return self._position.accuracy(self.fine.is_bounded)

    def exit_densities(self) -> dict[str | None, ExitDensity] | None:
        """Return the exits that are not too rare, or None if their CDFs differ even in absolute terms."""
        found = {
            side: ExitDensity(self.fine.exits[side], at.accuracy((False, True)), error <= 1)
            for side, (at, error) in self._exits.items()
        }
        return found if self._time_error <= 1 else None


class _Comparison:
    """Two distributions at a row of points in each cell. `mass` and `gap` are densities times the cell's width."""

    def __init__(self, coarse: Mixture | PiecewiseDensity, fine: Mixture | PiecewiseDensity, knots: Floats) -> None:
        self._fine, self._knots, self.width = fine, knots, np.diff(knots)[:, None]
        points = knots[:-1, None] + self.width * _FRACTIONS
        self.mass = fine.pdf(points) * self.width
        self.gap = np.abs(coarse.pdf(points) * self.width - self.mass)
        self.cdf_error = _worst(np.abs(coarse.cdf(points) - fine.cdf(points)) / _CDF_TOLERANCE)

    def accuracy(self, is_bounded: tuple[bool, bool]) -> Accuracy:
        """Trust the cells where the two agree, but not the faint tails, unless they end at a boundary."""
        knots, tail = self._knots, np.array(_LEAST_TAIL)
        trusted = np.all(self.gap < _RELATIVE_TOLERANCE * self.mass, axis=1)
        low, high = float(self._fine.ppf(tail)), float(self._fine.isf(tail))
        cells = np.flatnonzero(trusted & (knots[1:] > low) & (knots[:-1] < high))
        if not cells.size:
            return Accuracy(low, high, knots, trusted)
        return Accuracy(
            -math.inf if is_bounded[0] and trusted[: cells[0] + 1].all() else max(low, float(knots[cells[0]])),
            math.inf if is_bounded[1] and trusted[cells[-1] :].all() else min(high, float(knots[cells[-1] + 1])),
            knots,
            trusted,
        )


def _worst(*errors: Floats | float) -> float:
    """Return the greatest error. NaN must not pass for agreement."""
    worst = float(np.max([np.max(each) for each in errors]))
    return math.inf if math.isnan(worst) else worst
