"""What a run samples. Views, totals, checks and exports ask a quantity for its job, its law and its labels."""

from core import SDE
from core.laws import Law, law_work
from core.running import Chunk, Floats, Job, Work
from core.samplers import euler_job
from explorer.settings.problem import Problem


class Quantity:
    """One number for each path: here its position X_T.

    `name` stands in links and flags, `column` in exported files, and `symbol` in formulas such as P(X > 0).
    """

    name, column, symbol, axis_label = "position", "X_T", "X", "y, the value of X at time T"
    euler_job = staticmethod(euler_job)

    def job(self, problem: Problem) -> Job:
        """Return the job that draws exact samples."""
        return problem.job()

    def law_work(self, sde: SDE) -> Work[Law]:
        """Work out the true law of the numbers that `of` gives."""
        return law_work(sde)

    def of(self, law: Law, chunk: Chunk) -> Floats:
        """Return each path's number, in the form that `law` describes."""
        return chunk.values


POSITION = Quantity()
