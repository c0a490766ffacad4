"""The drift that is typed as one formula for each side of 0."""

import math
import reprlib
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.drift import BoundedDrift, Drift
from core.equations.lamperti.frozen import FrozenDrift
from core.equations.lamperti.tabulation import tabulate
from core.equations.reach import RISK
from core.equations.sde import SDE
from core.errors import InputError
from core.formula import (
    CROWDED,
    TEX,
    UNDECIDED,
    Graph,
    Piecewise,
    Program,
    Refusal,
    Tree,
    blaming,
    by_side,
    explodes,
    follow,
    levels_off,
    parse,
    typeset,
)

_JUDGED_WITHIN = 1e6  # a fault further from 0 matters only if paths can get there
_LARGEST_LIMIT = 1e6
_BOUNDED_RISK = 1e-40


class _Side(NamedTuple):
    """Nearest to 0 first."""

    programs: list[Program]
    ends: list[float]
    limit: float
    is_bounded: bool


@dataclass(frozen=True)
class Formula(Drift):
    """b = right on x > 0 and left on x < 0, as in Formula(right="-x - 1", left="-x + 1").

    docs/formulas.md gives the syntax and the limits.
    """

    right: str
    left: str
    _sides: tuple[_Side, _Side] = field(init=False, repr=False, compare=False)
    _values: Piecewise = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name, text in (("right", self.right), ("left", self.left)):
            if not isinstance(text, str):
                raise InputError(f"{name} must be text, such as '-x - 1', not {reprlib.repr(text)}.", name)
        right, left = _side("right", self.right), _side("left", self.left)
        values = Piecewise([*left.ends[::-1], 0.0, *right.ends], left.programs[::-1] + right.programs)
        self.__dict__.update(_sides=(right, left), _values=values)

    def __call__(self, y: ArrayLike) -> Floats:
        return self._values(y)

    @property
    def tree(self) -> Tree:
        return by_side(parse(self.right), parse(self.left))

    @property
    def limits(self) -> tuple[float, float]:
        return self._sides[0].limit, self._sides[1].limit

    @property
    def tex(self) -> tuple[str, str]:
        """The right and the left formula, typeset."""
        return typeset(parse(self.right), TEX), typeset(parse(self.left), TEX)

    @property
    def is_bounded(self) -> bool:
        """Whether b stays bounded far from 0. If so, its windows have an exit probability below 1e-40."""
        return all(side.is_bounded for side in self._sides)

    def bounded(self, x: float, T: float, beta: float) -> BoundedDrift:
        return _frozen(SDE(self, x, T, beta), _BOUNDED_RISK if self.is_bounded else RISK)


@lru_cache(maxsize=16)
def _frozen(sde: SDE, risk: float) -> BoundedDrift:
    return FrozenDrift(tabulate(sde, risk), 0.0)


@lru_cache(maxsize=256)
def _side(name: str, text: str) -> _Side:
    """With no start to go by, a side is judged on all of its half-line."""
    direction = 1 if name == "right" else -1
    with blaming(name):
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
        if not fault and explodes(programs[-1], direction):
            raise Refusal(
                "explodes: it pushes away from 0 faster than any multiple of x, so paths can reach infinity. "
                "Change its sign, or let it grow at most like x."
            )
        limit = float(programs[0](np.zeros(1))[0]) + 0.0
        if not abs(limit) <= _LARGEST_LIMIT:
            raise Refusal(f"is too large at x = 0: the limit on its size is {_LARGEST_LIMIT:g}.")
    end = fault.place if fault else direction * math.inf
    return _Side(programs, [*cuts, end], limit, not fault and levels_off(programs[-1], direction))
