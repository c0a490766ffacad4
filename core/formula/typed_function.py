"""A typed function f(x), such as a payoff, evaluated literally at each point."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.formula.branching.constraints import STEEP, UNDECIDED, BranchInterval, Constraint, Violation
from core.formula.branching.lowering import Lowering
from core.formula.branching.roots import RootIsolator
from core.formula.evaluation.graph import Graph
from core.formula.parsing.limits import Refusal, blaming
from core.formula.parsing.syntax import parse
from core.formula.parsing.tokens import plain_name
from core.formula.parsing.tree import X

_MOST_BRANCHES = 1000
_CROWDED = f"has more than {_MOST_BRANCHES} jumps and kinks among the values, which is the limit."


class TypedFunction:
    """A formula as a function of arrays. It keeps its own value at a jump, where a law may have an atom.

    Parameters
    ----------
    text : str
        A formula in x, in the syntax of a drift.
    parameters : mapping, optional
        The values of its other names.
    variable : str, optional
        A second name for the argument, such as "t" for a time.

    Raises
    ------
    InputError
        With the setting "f", if the text cannot be read or a name has no value.

    Examples
    --------
    >>> call = TypedFunction("max(x - K, 0)", {"K": 100})
    >>> call([90, 105]).tolist(), call.breakpoints(0, 200)
    ([0.0, 5.0], [100.0])
    """

    def __init__(self, text: str, parameters: Mapping[str, float] | None = None, variable: str = "x") -> None:
        self.text = text
        self._parameters = {plain_name(name): float(value) for name, value in (parameters or {}).items()}
        with blaming("f", "f(x)"):
            tree = parse(text, {*self._parameters, variable} - {"x"})
            self._tree = tree.replacing(variable, X)
            for use in sorted(self._tree.names(), key=lambda use: use.position):
                if use.text not in self._parameters:
                    raise Refusal(f"has no value for '{use.text}' at character {use.position}. The variable is x.")
        self(1.0)  # a constant that makes no sense is refused now

    def __call__(self, x: ArrayLike) -> Floats:
        """Evaluate f. It is NaN wherever it is undefined.

        Raises
        ------
        InputError
            If the points lie on more than 1,000 branches.
        """
        points, graph = np.asarray(x, dtype=np.float64).ravel(), Graph()
        values = np.full(points.size, np.nan)
        groups = [np.flatnonzero(~np.isnan(points))]
        with blaming("f", "f(x)"):
            for done, group in enumerate(groups):  # it grows as points part ways
                try:
                    if group.size:
                        node = Lowering(_Points(graph, points[group]), self._parameters, "none").whole(self._tree)
                        values[group] = graph.program(node)(points[group])
                except Violation:
                    continue
                except _Disagreement as disagreement:
                    answers, order = np.unique(disagreement.answers, return_inverse=True)
                    if len(groups) - done + answers.size > 2 * _MOST_BRANCHES or len(groups) > 8 * _MOST_BRANCHES:
                        raise Refusal(_CROWDED) from None
                    groups += np.split(group[np.argsort(order, kind="stable")], np.cumsum(np.bincount(order))[:-1])
        return values.reshape(np.shape(x))[()]

    def breakpoints(self, low: float, high: float) -> list[float]:
        """List the places strictly between `low` and `high` where f may jump, bend, or stop being defined.

        Raises
        ------
        InputError
            If there are more than 1,000, or a condition cannot be decided.
        """
        isolator, places = RootIsolator(Graph(), 1), [float(low)]
        with blaming("f", "f(x)"):
            while places[-1] < high:
                if len(places) > _MOST_BRANCHES + 1:
                    raise Refusal(_CROWDED)
                interval = BranchInterval(isolator, places[-1], high, is_open=True)
                try:
                    Lowering(interval, self._parameters, "all").whole(self._tree)
                except Violation as violation:
                    if violation.rule == UNDECIDED:
                        raise Refusal(UNDECIDED.complaint.format(f"x = {places[-1]:.6g}") + ".") from None
                places.append(interval.end + 0.0)
        return places[1:-1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TypedFunction) and (self._tree, self._parameters) == (other._tree, other._parameters)

    def __hash__(self) -> int:
        return hash(self._tree)

    def __repr__(self) -> str:
        return f"TypedFunction({self.text!r}, {self._parameters!r})"


class _Disagreement(Exception):
    """The points of a group answer a question in different ways, so they lie on different branches."""

    def __init__(self, answers: Floats) -> None:
        self.answers = answers


class _Points:
    """Chooses the branch for a group of points, as long as they all take the same one."""

    def __init__(self, graph: Graph, points: Floats) -> None:
        self.graph, self._points = graph, points

    def require(self, rule: Constraint, node: int) -> None:
        if rule != STEEP and self.sign(node) not in rule.signs:  # a value needs no slope
            raise Violation(rule)

    def sign(self, node: int) -> int:
        graph = self.graph
        return self._agreed(np.sign(graph.program(graph.mantissa(node))(self._points)))

    sign_if_found = sign

    def floor(self, node: int) -> int:
        return self._agreed(np.floor(self.graph.program(node)(self._points)))

    def _agreed(self, answers: Floats) -> int:
        is_known = np.isfinite(answers)
        if not is_known.any():
            raise Violation(UNDECIDED)
        if np.any(answers != answers[0]):
            raise _Disagreement(answers)
        return int(answers[0])
