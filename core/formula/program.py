"""A formula as a list of steps, which can run on points, intervals or complex discs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from core.arrays import Floats

# An arithmetic gives each operation a meaning. "constant" and "power" take the step's number last.
Arithmetic = Mapping[str, Callable[..., Any]]


class Step(NamedTuple):
    operation: str
    operands: tuple[int, ...] = ()  # earlier steps
    number: float | None = None  # the value of a "constant", or the exponent of a "power"


def _power(base: Floats, exponent: float) -> Floats:
    # NumPy's general power is many times slower than a few products.
    if exponent in (3, 4):
        square = base * base
        return square * (base if exponent == 3 else square)
    if exponent == -2:
        return 1 / (base * base)
    if exponent % 1:  # a guard proves that the base is not negative, but for rounding at its zero
        base = np.maximum(base, 0.0)
    return base**exponent


POINTS: Arithmetic = {
    "constant": np.float64,
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "power": _power,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "atan": np.arctan,
    "exp": np.exp,
    "log": np.log,
    "logistic": expit,
    "sech²": lambda u: 1 / np.cosh(u) ** 2,  # the slope of tanh
    "abs": np.abs,
    "step": lambda u: 2.0 * (u >= 0) - 1.0,  # the slope of abs
    "spike": np.zeros_like,  # the slope of step
}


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
        """The first output at the points x, as a new array."""
        value = self.run(POINTS, x)[0]
        return np.full(x.shape, value) if value is x or np.ndim(value) == 0 else value
