"""`Formula`: the drift that is typed as one formula for each side of 0.

Nothing else in the package needs this module, since `SDE` reads only a Formula's tree.
"""

import math
import reprlib
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.arguments import Argument
from core.equations.lamperti.frozen import FrozenDrift
from core.equations.lamperti.tabulation import tabulate
from core.equations.reach import RISK
from core.equations.sde import SDE
from core.errors import InputError
from core.formula import (
    CROWDED,
    HUGE,
    TEX,
    UNDECIDED,
    Graph,
    Interval,
    Piecewise,
    Program,
    Refusal,
    Tree,
    by_side,
    enclose,
    follow,
    parse,
    typeset,
)

_JUDGED_WITHIN = 1e6  # a fault further from 0 matters only if paths can get there
_LARGEST_LIMIT = 1e6
_BOUNDED_RISK = 1e-40
_RIGHT, _LEFT = Argument("right", "The right formula (x > 0)"), Argument("left", "The left formula (x < 0)")
# Growth is judged by comparing two far intervals. No sample rests on that: each window has its own proved bound.
_FAR = 2.0 ** np.arange(56.0, 64.0, 0.125)
_FARTHER = _FAR * 2.0**56


class _Side(NamedTuple):
    """The branches of the formula on one side of 0, nearest first."""

    programs: list[Program]
    ends: list[float]
    limit: float
    is_bounded: bool


@dataclass(frozen=True)
class Formula:
    """A drift with one formula for each side of 0, as in the paper.

    With unit noise and no other threshold or wall, `sample` takes the paper's algorithm for it. The same drift as
    one text, such as "-x - sign(x)", lets it choose a faster method, and may have parameters.

    Parameters
    ----------
    right, left : str
        Text in x that gives b on x > 0 and on x < 0.

    Raises
    ------
    InputError
        If a side cannot be parsed, is undefined within 1e6 of 0, or pushes paths to infinity. Its `setting` is
        "right" or "left".

    Examples
    --------
    A call gives b, with the midpoint of the jump at 0.

    >>> core.Formula(right="-x - 1", left="-x + 1")([-1.0, 0.0, 2.0]).tolist()
    [2.0, 0.0, -3.0]
    """

    right: str
    left: str
    _arguments: ClassVar = (_LEFT, _RIGHT)

    def __post_init__(self) -> None:
        for name, text in (("right", self.right), ("left", self.left)):
            if not isinstance(text, str):
                raise InputError(f"{name} must be text, such as '-x - 1', not {reprlib.repr(text)}.", name)
        self._sides()

    def __call__(self, y: ArrayLike) -> Floats:
        right, left = self._sides()
        return Piecewise([*left.ends[::-1], 0.0, *right.ends], left.programs[::-1] + right.programs)(y)

    def _sides(self) -> tuple[_Side, _Side]:
        return _side(_RIGHT, self.right, 1), _side(_LEFT, self.left, -1)

    @property
    def tree(self) -> Tree:
        """The drift as one formula on the whole line."""
        return by_side(parse(self.right), parse(self.left))

    @property
    def limits(self) -> tuple[float, float]:
        """The limits b(0+) and b(0−)."""
        return self._sides()[0].limit, self._sides()[1].limit

    @property
    def tex(self) -> tuple[str, str]:
        """The right and the left formula, typeset."""
        return typeset(parse(self.right), TEX), typeset(parse(self.left), TEX)

    @property
    def is_bounded(self) -> bool:
        """Whether b stays bounded far from 0. If so, its windows have an exit probability below 1e-40."""
        return all(side.is_bounded for side in self._sides())

    def bounded(self, x: float, T: float, beta: float) -> FrozenDrift:
        """Return the drift held constant outside a window that paths all but never leave.

        Parameters
        ----------
        x, T, beta : float
            The start, the horizon and the skew at 0, as for `SDE`.

        Returns
        -------
        FrozenDrift
            A callable drift, whose `bounds` holds the `window`, its `exit_probability` and bounds on b, b′ and φ.

        Raises
        ------
        InputError
            If `SDE` refuses these arguments, or the drift cannot be tabulated on the window.

        Examples
        --------
        >>> bounds = core.Formula("-x - 1", "-x + 1").bounded(x=1, T=2, beta=0).bounds
        >>> bounds.exit_probability < 1e-12
        True
        """
        return FrozenDrift(tabulate(SDE(self, x, T, beta), _BOUNDED_RISK if self.is_bounded else RISK), 0.0)


@lru_cache(maxsize=256)
def _side(argument: Argument, text: str, direction: int) -> _Side:
    """Judge a side on all of its half-line, since there is no start to go by."""
    with argument.blaming():
        tree, graph = parse(text), Graph()
        if use := min(tree.names(), key=lambda use: use.position, default=None):
            raise Refusal(
                f"has an unknown name, '{use.text}', at character {use.position}. "
                "The variable is x; for parameters, give the whole drift as one formula."
            )
        nodes, cuts, fault, _ = follow(tree, graph, {}, 0.0, direction)
        if fault and (not nodes or (abs(fault.place) <= _JUDGED_WITHIN and fault.rule not in (CROWDED, UNDECIDED))):
            raise Refusal(f"{fault}.")
        programs = [graph.program(node) for node in nodes]
        if not fault and _explodes(programs[-1], direction):
            raise Refusal(
                "explodes: it pushes away from 0 faster than any multiple of x, so paths can reach infinity. "
                "Change its sign, or let it grow at most like x."
            )
        limit = float(programs[0](np.zeros(1))[0]) + 0.0
        if not abs(limit) <= _LARGEST_LIMIT:
            raise Refusal(f"is too large at x = 0: the limit on its size is {_LARGEST_LIMIT:g}.")
    end = fault.place if fault else direction * math.inf
    return _Side(programs, [*cuts, end], limit, not fault and _levels_off(programs[-1], direction))


def _explodes(value: Program, direction: int) -> bool:
    """Tell whether the push away from 0 outgrows x. It lets x·log x pass, which does not explode."""
    far, farther = _outward_push(value, direction)
    outgrows = np.min(farther.low / _FARTHER[1:]) / 3 > max(np.max(far.high / _FAR[1:]), 0.0)
    return bool(outgrows or np.all(farther.low >= HUGE / 1e100))


def _levels_off(value: Program, direction: int) -> bool:
    far, farther = (float(np.max(push.size)) for push in _outward_push(value, direction))
    if far < HUGE:
        return farther <= 1.01 * far + 1e-9
    # Intervals this wide learn nothing of 1/(1.5 + sin x + cos x), so sample it.
    far, farther = (float(np.max(np.abs(value(direction * points)))) for points in (_FAR, _FARTHER))
    return farther < HUGE and farther <= 1.5 * far


def _outward_push(value: Program, direction: int) -> list[Interval]:
    if direction > 0:
        return [enclose(value, edges[:-1], edges[1:])[0] for edges in (_FAR, _FARTHER)]
    inward = [enclose(value, -edges[1:], -edges[:-1])[0] for edges in (_FAR, _FARTHER)]
    return [Interval(-push.high, -push.low) for push in inward]
