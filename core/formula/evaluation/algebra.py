"""A growing set of operations in which equal subexpressions are one node. A node is its index."""

import math

import numpy as np

from core.formula.evaluation.operations import POINTS
from core.formula.evaluation.program import Program, Step


class Algebra:
    """Builds nodes, folding constants and gathering factors and powers. `Graph` adds the rules for exponentials."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._nodes: dict[Step, int] = {}
        self._lines: list[tuple[float, float, float] | None] = []
        self.x = self._intern(Step("x"))
        self.zero = self.constant(0.0)
        self.one = self.constant(1.0)

    def constant(self, value: float) -> int:
        return self._intern(Step("constant", (), float(value) + 0.0))

    def value_of(self, node: int) -> float | None:
        """Return the node's value, if it is a constant."""
        step = self.steps[node]
        return step.number if step.operation == "constant" else None

    def as_line(self, node: int) -> tuple[float, float, float] | None:
        """Return a linear node's slope, its value at 0, and the total size of the terms of that value."""
        return self._lines[node]

    def ratio_of_lines(self, top: int, bottom: int) -> float | None:
        """Return top/bottom, if both are linear in x and it is constant."""
        match self._lines[top], self._lines[bottom]:
            case (slope, level, _), (other_slope, other_level, _) if other_slope:
                if math.isclose(level * other_slope, other_level * slope, rel_tol=1e-15):
                    return slope / other_slope
        return None

    def apply(self, operation: str, *operands: int, number: float | None = None) -> int:
        values = [self.value_of(operand) for operand in operands]
        if None in values:
            return self._intern(Step(operation, operands, number))
        arguments = [np.float64(value) for value in (*values, number) if value is not None]
        with np.errstate(all="ignore"):
            return self.constant(POINTS[operation](*arguments))

    def add(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return b if a == self.zero else a
        return self.apply("add", *sorted((a, b)))

    def subtract(self, a: int, b: int) -> int:
        if a == b:
            return self.zero
        return a if b == self.zero else self.apply("subtract", a, b)

    def scale(self, factor: float, a: int) -> int:
        return self.multiply(self.constant(factor), a)

    def multiply(self, a: int, b: int) -> int:
        """Multiply, with the constant factors gathered in front."""
        (first, rest), (second, other_rest) = self._as_multiple(a), self._as_multiple(b)
        if 1e-200 < abs(first * second) < 1e200:
            return self._product(self.constant(first * second), self._product(rest, other_rest))
        return self._product(a, b)

    def quotient(self, top: int, bottom: int) -> int:
        """Divide by a node that is known not to be 0. Powers of one base cancel, which keeps intervals tight."""
        (factor, rest), (other_factor, other_rest) = self._as_multiple(top), self._as_multiple(bottom)
        if (divisor := self.value_of(bottom)) is not None:
            dividend = self.value_of(top)
            return self.scale(1 / divisor, top) if dividend is None else self.constant(dividend / divisor)
        (base, first), (other_base, second) = self._as_power(rest), self._as_power(other_rest)
        if base == other_base:
            return self.scale(factor / other_factor, self.power(base, first - second))
        return self.multiply(top, self.power(bottom, -1.0))

    def _product(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return self.zero
        if self.one in (a, b):
            return b if a == self.one else a
        (base, first), (other_base, second) = self._as_power(a), self._as_power(b)
        if base == other_base and first > 0 and second > 0:  # x·√x has a slope at 0, though √x has none
            return Algebra.power(self, base, first + second)
        return self.apply("multiply", *sorted((a, b)))

    def power(self, base: int, exponent: float) -> int:
        if exponent in (0, 1):
            return base if exponent else self.one
        operation, operands, inner = self.steps[base]
        if operation == "power" and inner and exponent.is_integer():
            return self.power(operands[0], inner * exponent)
        return self.apply("power", base, number=exponent)

    def factors(self, node: int) -> list[int]:
        """List the factors of a product. Any other node is its own only factor."""
        operation, operands, _ = self.steps[node]
        return [factor for part in operands for factor in self.factors(part)] if operation == "multiply" else [node]

    def needed_for(self, *outputs: int) -> list[int]:
        """List the nodes that `outputs` depend on, operands first."""
        needed = set(outputs)
        for node in range(max(outputs), -1, -1):
            if node in needed:
                needed.update(self.steps[node].operands)
        return sorted(needed)

    def program(self, *outputs: int) -> Program:
        place = {node: index for index, node in enumerate(self.needed_for(*outputs))}
        steps = [self.steps[node] for node in place]
        steps = [step._replace(operands=tuple(place[node] for node in step.operands)) for step in steps]
        kept = tuple(place[node] for node in outputs)
        last_user = {operand: index for index, step in enumerate(steps) for operand in step.operands}
        last_uses = tuple(
            tuple(operand for operand in step.operands if last_user[operand] == index and operand not in kept)
            for index, step in enumerate(steps)
        )
        return Program(tuple(steps), kept, last_uses)

    def _as_multiple(self, node: int) -> tuple[float, int]:
        operation, operands, _ = self.steps[node]
        pairs = (operands, operands[::-1]) if operation == "multiply" else ((node, self.one),)
        for factor, rest in pairs:
            if (value := self.value_of(factor)) is not None:
                return value, rest
        return 1.0, node

    def _as_power(self, node: int) -> tuple[int, float]:
        operation, operands, exponent = self.steps[node]
        return (operands[0], exponent) if operation == "power" and exponent else (node, 1.0)

    def _intern(self, step: Step) -> int:
        if step not in self._nodes:
            self._nodes[step] = len(self.steps)
            self.steps.append(step)
            self._lines.append(self._line(step))
        return self._nodes[step]

    def _line(self, step: Step) -> tuple[float, float, float] | None:
        if step.operation in ("x", "constant"):
            return (1.0, 0.0, 0.0) if step.number is None else (0.0, step.number, abs(step.number))
        match step.operation, [self._lines[operand] for operand in step.operands]:
            case "add", [(slope, level, size), (other_slope, other_level, other_size)]:
                return slope + other_slope, level + other_level, size + other_size
            case "subtract", [(slope, level, size), (other_slope, other_level, other_size)]:
                return slope - other_slope, level - other_level, size + other_size
            case "multiply", [(slope, level, size), (other_slope, other_level, other_size)] if 0 in (
                slope,
                other_slope,
            ):
                return slope * other_level + other_slope * level, level * other_level, size * other_size
        return None
