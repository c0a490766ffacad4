"""A formula as a list of steps, which can run on points, intervals or complex discs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Mask
from core.formula.evaluation.operations import POINTS, Arithmetic

_FEW_CUTS = 24  # up to here, comparing with each beats a search, whose branches mispredict
_CALL_OVERHEAD = 1000  # cells that cost as much as starting one step


class Step(NamedTuple):
    operation: str
    operands: tuple[int, ...] = ()  # earlier steps
    number: float | None = None  # the value of a "constant", or the exponent of a "power"


@dataclass(frozen=True)
class Program:
    steps: tuple[Step, ...]
    outputs: tuple[int, ...]
    last_uses: tuple[tuple[int, ...], ...]  # for each step, the values that are not needed after it

    def run(self, arithmetic: Arithmetic, x: Any) -> list[Any]:
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for (operation, operands, number), spent in zip(self.steps, self.last_uses, strict=True):
                arguments = [values[operand] for operand in operands]
                if number is not None:
                    arguments.append(number)
                values.append(x if operation == "x" else arithmetic[operation](*arguments))
                for operand in spent:  # reusing memory keeps the arrays in cache
                    values[operand] = None
        return [values[output] for output in self.outputs]

    def __call__(self, x: Floats) -> Floats:
        """Evaluate the first output at the points x, as a new array."""
        value = self.run(POINTS, x)[0]
        return np.full(x.shape, value) if value is x or np.ndim(value) == 0 else value


class Piecewise:
    """A function with one program between each two edges. It takes the midpoint at a jump, and is NaN outside."""

    def __init__(self, edges: Sequence[float], programs: Sequence[Program]) -> None:
        self.edges, self.programs = tuple(edges), tuple(programs)
        self._cuts = np.array(edges[1:-1])
        self._distinct = list(dict.fromkeys(programs))
        self._owners = np.array([self._distinct.index(program) for program in programs])
        self._is_flat = all(program.steps[program.outputs[0]].operation == "constant" for program in self._distinct)
        self._levels = np.array([program(np.zeros(1))[0] for program in programs]) if self._is_flat else np.empty(0)

    def __call__(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64).ravel()
        piece, on_a_cut = self._locate(points)
        values = self._on(piece, points)
        if on_a_cut.any():
            values[on_a_cut] = values[on_a_cut] / 2 + self._on(piece[on_a_cut] + 1, points[on_a_cut]) / 2
        if points.size and not self.edges[0] <= points.min() <= points.max() <= self.edges[-1]:
            values[~((self.edges[0] <= points) & (points <= self.edges[-1]))] = np.nan
        return values.reshape(np.shape(x))[()]

    def _locate(self, points: Floats) -> tuple[np.ndarray, Mask]:
        """Return the number of cuts below each point, and whether it lies on one."""
        if self._cuts.size > _FEW_CUTS:
            below = self._cuts.searchsorted(points)
            return below, self._cuts.take(below, mode="clip") == points
        piece, on_a_cut = np.zeros(points.size, dtype=np.uint8), np.zeros(points.size, dtype=bool)
        for cut in self._cuts:
            piece += points > cut
            on_a_cut |= points == cut
        return piece, on_a_cut

    def _on(self, piece: np.ndarray, points: Floats) -> Floats:
        if self._is_flat:
            return self._levels.take(piece)
        if len(self._distinct) == 1:
            return self._distinct[0](points)
        owners, values = self._owners.take(piece), np.empty_like(points)
        for owner, program in enumerate(self._distinct):
            chosen = np.flatnonzero(owners == owner)
            if chosen.size:
                values[chosen] = program(points.take(chosen))
        return values


class Exhausted(Exception):
    """The work allowed was not enough."""


class Effort:
    """An allowance of work, in steps × cells, of which a million take about 15 ms.

    It counts operations, not seconds, so a formula is accepted or refused alike on every machine.
    """

    def __init__(self, millions: float) -> None:
        self._left = millions * 1e6

    def affords(self, program: Program, cells: int) -> bool:
        return len(program.steps) * (cells + _CALL_OVERHEAD) <= self._left

    def spend(self, program: Program, cells: int) -> None:
        if not self.affords(program, cells):
            raise Exhausted
        self._left -= len(program.steps) * (cells + _CALL_OVERHEAD)
