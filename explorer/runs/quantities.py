"""What a run samples. Views, totals, checks and exports ask a quantity for its job, its law and its labels."""

from typing import Any

import numpy as np

from core import SDE, InputError
from core.equations import can_absorb
from core.laws import Law, law_work, signed_exit_law_work
from core.running import Chunk, Floats, Job, Work
from core.samplers import euler_job
from explorer.settings.problem import Problem

_GOLDEN = (5**0.5 - 1) / 2  # its multiples fill the unit interval most evenly


class Quantity:
    """One number for each path: here its position X_T. One job gives all the quantities of an equation.

    `name` stands in links and flags, `column` in exported files, and `symbol` in formulas such as P(X > 0).
    """

    name, column, symbol = "position", "X_T", "X"
    axis_label, cdf_label = "y, the value of X at time T", "P(X ≤ y)"
    subject = "the position at T"
    euler_job = staticmethod(euler_job)

    def job(self, problem: Problem) -> Job:
        """Return the job that draws exact samples."""
        return problem.job()

    def law_work(self, sde: SDE) -> Work[Law]:
        """Work out the true law of the numbers that `of` gives."""
        return law_work(sde)

    def of(self, law: Any, chunk: Chunk) -> Floats:
        """Return each path's number, in the form that `law` describes."""
        return chunk.values

    def stored(self, chunk: Chunk) -> Floats:
        """Return the quantity's column of an exported file."""
        return chunk.values

    def binned(self, values: Floats, step: float, first: int) -> Floats:
        """Return what the bars count for the paths from number `first` on, if they were drawn in steps of time."""
        return values


class ExitTime(Quantity):
    """The time at which a path is absorbed, which is inf for a survivor.

    With `sides` and two absorbing walls, its law gives the lower wall's times a minus sign.
    """

    name, column, symbol = "exit", "exit_time", "τ"
    axis_label, cdf_label = "t, the exit time τ", "P(τ ≤ t)"
    subject = "the exits: their sides, their times and the survivors"

    def __init__(self, sides: bool = True) -> None:
        self._sides = sides

    def law_work(self, sde: SDE) -> Work[Law]:
        if not can_absorb(sde):
            raise InputError(
                "There is no exit time, since nothing absorbs the paths. Add an absorbing wall.", "quantity"
            )
        return signed_exit_law_work(sde, self._sides)

    def of(self, law: Any, chunk: Chunk) -> Floats:
        return law.encode(chunk.exit_times, chunk.values)

    def stored(self, chunk: Chunk) -> Floats:
        assert chunk.exit_times is not None
        return chunk.exit_times

    def binned(self, values: Floats, step: float, first: int) -> Floats:
        """Spread the exits of each step evenly over it. Bins that hold one step or two would else make a comb."""
        shares = np.arange(first + 1, first + 1 + values.size) * _GOLDEN % 1
        return values - np.sign(values) * step * shares


POSITION, EXIT_TIME = Quantity(), ExitTime()
QUANTITIES = {quantity.name: quantity for quantity in (POSITION, EXIT_TIME)}


def quantities_of(sde: SDE) -> tuple[Quantity, ...]:
    """Return the quantities that a run of the equation holds."""
    return (POSITION, EXIT_TIME) if can_absorb(sde) else (POSITION,)


def shown_quantity(name: str, sde: SDE) -> Quantity:
    """Return the quantity of this name, or the position if the equation has no other."""
    return QUANTITIES[name] if name != POSITION.name and QUANTITIES[name] in quantities_of(sde) else POSITION
