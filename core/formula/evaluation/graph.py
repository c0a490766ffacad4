"""A growing set of operations in which equal subexpressions are one node. A node is its index."""

import math

import numpy as np

from core.formula.evaluation.program import POINTS, Program, Step


class Graph:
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
        if 1e-100 < abs(first * second) < 1e100:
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
            return self.power(base, first + second)
        return self.apply("multiply", *sorted((a, b)))

    def power(self, base: int, exponent: float) -> int:
        if exponent in (0, 1):
            return base if exponent else self.one
        operation, operands, inner = self.steps[base]
        if operation == "power" and inner == 2 and not exponent.is_integer():
            return self.power(self.apply("abs", *operands), 2 * exponent)
        # The next two forms overflow far from 0 if they are computed as typed.
        if operation == "exp":
            return self.apply("exp", self.scale(exponent, operands[0]))
        if operation == "add" and exponent < 0:
            for first, second in (operands, operands[::-1]):
                offset = self.value_of(first)
                if offset is not None and offset > 1e-100 and self.steps[second].operation == "exp":
                    argument = self.subtract(self.constant(math.log(offset)), self.steps[second].operands[0])
                    return self.power(self.scale(1 / offset, self.apply("logistic", argument)), -exponent)
        return self.apply("power", base, number=exponent)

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


def differentiate(graph: Graph, output: int) -> int:
    """Apply the chain rule. Shared nodes keep a derivative within a few times the size of its formula."""
    slopes: dict[int, int] = {}
    for node in graph.needed_for(output):
        operation, operands, _ = graph.steps[node]
        inner = [slopes[operand] for operand in operands]
        if operation in ("x", "constant"):
            slopes[node] = graph.one if operation == "x" else graph.zero
        elif operation == "add":
            slopes[node] = graph.add(*inner)
        elif operation == "subtract":
            slopes[node] = graph.subtract(*inner)
        elif operation == "multiply":
            slopes[node] = graph.add(graph.multiply(inner[0], operands[1]), graph.multiply(operands[0], inner[1]))
        else:
            slopes[node] = graph.multiply(_outer_slope(graph, node), inner[0])
    return slopes[output]


def _outer_slope(graph: Graph, node: int) -> int:
    operation, (argument,), exponent = graph.steps[node]
    if exponent is not None:
        return graph.scale(exponent, graph.power(argument, exponent - 1))
    if operation == "tanh":  # 1 − tanh² is all rounding far from 0
        return graph.apply("sech²", argument)
    if operation == "sech²":
        return graph.scale(-2, graph.multiply(node, graph.apply("tanh", argument)))
    if operation == "logistic":
        return graph.multiply(node, graph.apply("logistic", graph.scale(-1, argument)))
    if operation in ("abs", "step", "spike"):
        return graph.apply("step" if operation == "abs" else "spike", argument)
    if operation in ("sin", "cos"):
        return graph.apply("cos", argument) if operation == "sin" else graph.scale(-1, graph.apply("sin", argument))
    if operation == "atan":
        return graph.power(graph.add(graph.one, graph.power(argument, 2.0)), -1.0)
    return node if operation == "exp" else graph.power(argument, -1.0)  # of log
