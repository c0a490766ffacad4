"""Turn a syntax tree into graph nodes for one side of 0, noting what must hold for them to make sense."""

import math
from typing import NamedTuple

import numpy as np

from core.formula.graph import Graph
from core.formula.intervals import enclose
from core.formula.limits import MAX_CONSTANT, Refusal
from core.formula.side_guards import JUMP, LOGARITHM, POLE, POWER, ROOT, STEEP, Condition
from core.formula.tree import Tree

_SIGN_PROBES = np.array([1e-9, 1e-3, 0.7, 31.0])


class Lowered(NamedTuple):
    node: int
    conditions: list[tuple[Condition, int]]  # on the values of these nodes, inner ones first


def lower(tree: Tree, graph: Graph, direction: int) -> Lowered:
    """`direction` is 1 for x > 0 and −1 for x < 0."""
    lowering = _Lowering(graph, direction)
    node = lowering.visit(tree)
    # Slopes are judged after simplification, which can remove a root. Poles are judged as typed.
    for _, operands, exponent in (graph.steps[needed] for needed in graph.needed_for(node)):
        if operands and exponent is not None and 0 < exponent < 1:
            lowering.conditions.append((STEEP, operands[0]))
    return Lowered(node, list(dict.fromkeys(lowering.conditions)))


class _Lowering:
    def __init__(self, graph: Graph, direction: int) -> None:
        self._graph = graph
        self._direction = direction
        self.conditions: list[tuple[Condition, int]] = []

    def visit(self, tree: Tree) -> int:
        node = self._build(tree, [self.visit(operand) for operand in tree.operands])
        value = self._graph.value_of(node)
        if value is not None and not abs(value) <= MAX_CONSTANT:
            raise Refusal(f"has a huge constant at character {tree.position}: the limit is {MAX_CONSTANT:g}.")
        return node

    def _build(self, tree: Tree, operands: list[int]) -> int:
        graph = self._graph
        match tree.kind, operands:
            case "x", _:
                return graph.x
            case "number", _:
                return graph.constant(float(tree.text))
            case "pi" | "e", _:
                return graph.constant(math.pi if tree.kind == "pi" else math.e)
            case "brackets", [a]:
                return a
            case "negate", [a]:
                return graph.scale(-1, a)
            case "+", [a, b]:
                return graph.add(a, b)
            case "-", [a, b]:
                return graph.subtract(a, b)
            case "*", [a, b]:
                return graph.multiply(a, b)
            case "/", [a, b]:
                return self._divide(a, b, tree)
            case "^", [a, b]:
                return self._power(a, b, tree)
            case "sqrt", [a]:
                return self._power(a, graph.constant(0.5), tree)
            case "tan", [a]:
                return self._divide(graph.apply("sin", a), graph.apply("cos", a), tree)
            case "sinh" | "cosh", [a]:
                combine = graph.add if tree.kind == "cosh" else graph.subtract
                return graph.scale(0.5, combine(graph.apply("exp", a), graph.apply("exp", graph.scale(-1, a))))
            case "log", [a]:
                self._require(LOGARITHM, a, tree)
            case "sign", [a]:
                return self._sign(a, tree)
            case "abs", [a]:
                return self._abs(a)
        if tree.kind not in ("sin", "cos", "tanh", "atan", "exp", "log"):
            raise Refusal("has more than one branch.")
        return graph.apply(tree.kind, *operands)

    def _divide(self, top: int, bottom: int, tree: Tree) -> int:
        self._require(POLE, bottom, tree)
        divisor = self._graph.value_of(bottom)
        dividend = self._graph.value_of(top)
        if divisor is not None and dividend is not None:  # one rounding, so that 6/3 is a whole exponent
            return self._graph.constant(dividend / divisor)
        return self._graph.multiply(top, self._graph.power(bottom, -1.0))

    def _power(self, base: int, exponent: int, tree: Tree) -> int:
        graph = self._graph
        number = graph.value_of(exponent)
        if number is None:
            self._require(POWER, base, tree)
            return graph.apply("exp", graph.multiply(exponent, graph.apply("log", base)))
        if not number.is_integer():
            self._require(ROOT, base, tree)
        if number < 0:
            self._require(POLE, base, tree)
        return graph.power(base, number)

    def _sign(self, argument: int, tree: Tree) -> int:
        """The sign next to 0, on condition that it never changes."""
        values = self._graph.program(argument)(self._direction * _SIGN_PROBES)
        sign = next((math.copysign(1.0, value) for value in values if abs(value) > 0), 0.0)
        for factor in (sign,) if sign else (1.0, -1.0):
            self._require(JUMP, self._graph.scale(factor, argument), tree)
        return self._graph.constant(sign)

    def _abs(self, argument: int) -> int:
        side = np.sort([0.0, self._direction * 1e100])
        (values,) = enclose(self._graph.program(argument), side[:1], side[1:])
        if values.low[0] >= 0 or values.high[0] <= 0:
            return self._graph.scale(1 if values.low[0] >= 0 else -1, argument)
        return self._graph.apply("abs", argument)

    def _require(self, condition: Condition, node: int, tree: Tree) -> None:
        value = self._graph.value_of(node)
        if value is not None:
            if not condition.holds(np.asarray(value), np.asarray(value)):
                raise condition.refusal(f"character {tree.position}")
        elif self._graph.steps[node].operation != "exp":  # positive, even where it underflows
            self.conditions.append((condition, node))
