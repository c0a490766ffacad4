"""A limit on work. It counts operations, not seconds, so a formula gets one verdict on every machine."""

from core.formula.program import Program

_CALL_OVERHEAD = 1000  # cells that cost as much as starting one step


class Exhausted(Exception):
    """The work allowed was not enough."""


class Effort:
    """An allowance in steps × cells. A million take about 15 ms."""

    def __init__(self, millions: float) -> None:
        self._left = millions * 1e6

    def affords(self, program: Program, cells: int) -> bool:
        return _cost(program, cells) <= self._left

    def spend(self, program: Program, cells: int) -> None:
        if not self.affords(program, cells):
            raise Exhausted
        self._left -= _cost(program, cells)


def _cost(program: Program, cells: int) -> int:
    return len(program.steps) * (cells + _CALL_OVERHEAD)
