"""The drift that is typed as one formula for each side of 0."""

import reprlib
from dataclasses import dataclass, field
from functools import lru_cache

from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.drift import BoundedDrift, Drift
from core.equations.frozen import freeze
from core.equations.sde import SDE
from core.errors import InputError
from core.formula.half_line import compile_side
from core.formula.whole_line import Sides


@dataclass(frozen=True)
class Formula(Drift):
    """b = right on x > 0 and left on x < 0, as in Formula(right="-x - 1", left="-x + 1").

    docs/formulas.md gives the syntax and the limits.
    """

    right: str
    left: str
    _sides: Sides = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        texts = {"right": self.right, "left": self.left}
        for name, text in texts.items():
            if not isinstance(text, str):
                raise InputError(f"{name} must be text, such as '-x - 1', not {reprlib.repr(text)}.", name)
        object.__setattr__(self, "_sides", Sides(*(compile_side(name, text) for name, text in texts.items())))

    def __call__(self, y: ArrayLike) -> Floats:
        return self._sides.value(y)[()]

    @property
    def limits(self) -> tuple[float, float]:
        return self._sides.right.limit, self._sides.left.limit

    @property
    def tex(self) -> tuple[str, str]:
        """The right and the left formula, typeset."""
        return self._sides.right.tex, self._sides.left.tex

    @property
    def is_bounded(self) -> bool:
        """Whether b stays bounded far from 0. If so, its windows have an exit probability below 1e-40."""
        return self._sides.right.is_bounded and self._sides.left.is_bounded

    def bounded(self, x: float, T: float, beta: float) -> BoundedDrift:
        sde = SDE(self, x, T, beta)  # checks the three numbers
        return _frozen(self, sde.x, sde.T, sde.beta)


@lru_cache(maxsize=16)
def _frozen(formula: Formula, x: float, T: float, beta: float) -> BoundedDrift:
    return freeze(formula._sides, x, T, beta)
