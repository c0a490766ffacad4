"""Turn a tree into graph nodes for the branch that is taken just ahead of a place."""

import math
from collections.abc import Mapping
from functools import reduce
from typing import Protocol

from core.formula.branching.constraints import LOGARITHM, POLE, POWER, ROOT, STEEP, Constraint, Violation
from core.formula.branching.roots import may_cancel
from core.formula.evaluation.graph import Graph
from core.formula.parsing.limits import MAX_CONSTANT, Refusal
from core.formula.parsing.tree import Tree, number

_MINUS_ONE = Tree("number", text="-1")
_TRUE_FOR = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}


class Decider(Protocol):
    """Answers the questions that choose a branch, for an interval or for a set of points."""

    graph: Graph

    def require(self, rule: Constraint, node: int) -> None: ...
    def sign(self, node: int) -> int: ...
    def sign_if_found(self, node: int) -> int | None: ...
    def floor(self, node: int) -> int: ...


class Lowering:
    """Translates a tree for one branch, whose interval narrows with each choice that is met.

    `kinks` says which uses of abs end a branch: "all", "none", or "some": those that are cheap or needed.
    """

    def __init__(self, decider: Decider, parameters: Mapping[str, float], kinks: str) -> None:
        self._decider, self._graph, self._require, self._sign = decider, decider.graph, decider.require, decider.sign
        self._parameters, self._kinks = parameters, kinks
        self._nodes: dict[int, tuple[int, Tree]] = {}  # by id. The tree is held so that its id stays its own

    def whole(self, tree: Tree) -> int:
        node = self._visit(tree)
        # Slopes are judged after simplification, which can remove a root. Poles are judged as typed.
        for _, operands, exponent in [self._graph.steps[needed] for needed in self._graph.needed_for(node)]:
            if operands and exponent is not None and 0 < exponent < 1:
                self._require(STEEP, operands[0])
        return node

    def _visit(self, tree: Tree) -> int:
        if id(tree) not in self._nodes:
            try:
                node = self._choose(tree)
                if node is None:
                    node = self._build(tree, list(map(self._visit, tree.operands)))
            except Violation as stop:
                if tree.is_constant or (tree.kind == "/" and self._is_typed_zero(tree.operands[1])):
                    raise Refusal(stop.rule.complaint.format(f"character {tree.position}") + ".") from None
                raise
            slope, level, _ = self._graph.as_line(node) or (1, 0, 0)
            if not slope:  # such as |x| − x on one side
                node = self._graph.constant(level)
                if not abs(level) <= MAX_CONSTANT:
                    raise Refusal(f"has a huge constant at character {tree.position}: the limit is {MAX_CONSTANT:g}.")
            self._nodes[id(tree)] = node, tree
        return self._nodes[id(tree)][0]

    def _is_typed_zero(self, tree: Tree) -> bool:
        return tree.is_constant and self._visit(tree) == self._graph.zero

    def _choose(self, tree: Tree) -> int | None:
        """Lower a tree that needs only some of its operands. The others are not judged."""
        graph = self._graph
        match tree.kind, tree.operands:
            case "if", (condition, value, other):
                return self._visit(value if self._sign(self._decisive(condition)) else other)
            case "and" | "or", (first, second):
                holds = bool(self._sign(self._decisive(first)))
                settled = holds == (tree.kind == "or")
                return graph.constant(holds if settled else bool(self._sign(self._decisive(second))))
            case "not", (condition,):
                return graph.constant(not self._sign(self._decisive(condition)))
            case "compare", operands:
                for sign, first, second in zip(tree.text.split(), operands, operands[1:], strict=False):
                    if self._sign(graph.subtract(self._decisive(first), self._decisive(second))) not in _TRUE_FOR[sign]:
                        return graph.zero
                return graph.one
            case "sign" | "heaviside", (argument,):
                side = self._sign(self._decisive(argument))
                return graph.constant(side if tree.kind == "sign" else (side + 1) / 2)
            case "*" | "/", _:
                for gate in _gates(tree):
                    if self._visit(gate) == graph.zero:
                        return graph.zero
                if simpler := _as_sign(tree):
                    return self._visit(simpler)
        return None

    def _decisive(self, tree: Tree) -> int:
        """Lower a tree whose sign is wanted. Its node holds no abs, which could keep it at 0 over a stretch."""
        kinks, self._kinks = self._kinks, "all"
        node = self._visit(tree)
        self._kinks = kinks
        return node

    def _build(self, tree: Tree, operands: list[int]) -> int:
        graph = self._graph
        match tree.kind, operands:
            case "x", _:
                return graph.x
            case "number" | "name", _:
                return graph.constant(float(tree.text) if tree.kind == "number" else self._parameters[tree.text])
            case "pi" | "e", _:
                return graph.constant(math.pi if tree.kind == "pi" else math.e)
            case "brackets" | "indicator", [a]:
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
                ratio = graph.ratio_of_lines(a, b)
                return graph.constant(ratio) if ratio is not None and _has_corner(tree) else self._divide(a, b)
            case "^", [a, b]:
                return self._power(a, b)
            case "sqrt", [a]:
                return self._power(a, graph.constant(0.5))
            case "tan", [a]:
                return self._divide(graph.apply("sin", a), graph.apply("cos", a))
            case "normcdf", [a]:
                return graph.scale(0.5, graph.apply("erfc", graph.scale(-math.sqrt(0.5), a)))
            case "log" | "log1p", [a]:
                argument = a if tree.kind == "log" else graph.add(graph.one, a)
                self._require(LOGARITHM, argument)
                return graph.apply(tree.kind, a) if graph.value_of(a) is not None else graph.log(argument)
            case "abs", [a]:
                return self._abs(a)
            case "max" | "min", [best, *others]:
                for other in others:
                    if self._sign(graph.subtract(other, best)) == (1 if tree.kind == "max" else -1):
                        best = other
                return best
            case "floor", [a]:
                return graph.constant(self._decider.floor(a))
            case "ceil", [a]:
                return graph.constant(-self._decider.floor(graph.scale(-1, a)))
            case "mod", [a, b]:
                return graph.subtract(a, graph.scale(self._decider.floor(self._divide(a, b)), b))
        return graph.apply(tree.kind, *operands)

    def _divide(self, top: int, bottom: int) -> int:
        self._require(POLE, bottom)
        dividend, divisor = self._graph.value_of(top), self._graph.value_of(bottom)
        if divisor is not None and dividend is not None:  # one rounding, so that 6/3 is a whole exponent
            return self._graph.constant(dividend / divisor)
        return self._graph.multiply(top, self._graph.power(bottom, -1.0))

    def _power(self, base: int, exponent: int) -> int:
        graph = self._graph
        degree = graph.value_of(exponent)
        if degree is None:
            self._require(POWER, base)
            return graph.apply("exp", graph.multiply(exponent, graph.log(base)))
        if not degree.is_integer():
            self._require(ROOT, base)
        if degree < 0:
            self._require(POLE, base)
        return graph.power(base, degree) if degree.is_integer() else self._root(base, degree)

    def _root(self, base: int, degree: float) -> int:
        """Raise a base that is not negative to a fractional power. A root of u^k is a power of |u|."""
        graph = self._graph
        factors = graph.factors(base)
        is_single = sum(graph.value_of(factor) is None for factor in factors) == 1
        product, rest = graph.one, graph.one
        for factor in factors:
            operation, operands, inner = graph.steps[factor]
            if operation == "power" and inner and (inner % 2 != 1 or is_single):
                size = operands[0] if inner % 1 else self._abs(operands[0])
                total = inner * degree
                raised = graph.power(size, total) if total.is_integer() else self._root(size, total)
                product = graph.multiply(product, raised)
            else:
                rest = graph.multiply(rest, factor)
        if product == graph.one:
            return graph.power(base, degree)
        constant = graph.value_of(rest)
        return graph.multiply(product, graph.power(rest if constant is None else graph.constant(abs(constant)), degree))

    def _abs(self, argument: int) -> int:
        graph, sign = self._graph, None
        if self._kinks == "all" or (self._kinks == "some" and graph.as_line(argument)):
            sign = self._sign(argument)
        elif self._kinks == "some" and may_cancel(graph, argument):
            sign = self._decider.sign_if_found(argument)
        return graph.apply("abs", argument) if sign is None else graph.scale(sign, argument)


def _gates(product: Tree) -> list[Tree]:
    """List the factors that may be 0 on a whole branch, plain conditions first."""
    if not product.branches:
        return []
    found = [factor for factor in _factors(product)[0] if factor.branches]
    return sorted(found, key=lambda factor: not (factor.is_condition or factor.kind in ("indicator", "heaviside")))


def _as_sign(product: Tree) -> Tree | None:
    """Rewrite a product with sign(u) for u/|u| or |u|/u, if it holds either."""
    above, below = _factors(product)
    for sizes, values in ((below, above), (above, below)):
        for size in sizes:
            if value := next((form for form in _same_size(size) if form in values), None):
                sizes.remove(size)
                values.remove(value)
                tree = Tree("sign", (value,), size.position)
                tree = reduce(lambda left, factor: Tree("*", (left, factor), factor.position), above, tree)
                return reduce(lambda left, factor: Tree("/", (left, factor), factor.position), below, tree)
    return None


def _has_corner(tree: Tree) -> bool:
    """Tell whether a quotient may spell a jump, as (x + |x|)/(2x) does. A plain x/x is more likely a slip."""
    return tree.kind in ("abs", "max", "min") or any(map(_has_corner, tree.operands))


def _same_size(size: Tree) -> list[Tree]:
    """Return u and, for a difference, −u, if `size` is |u|."""
    inner = _inside_abs(size)
    if inner is None or inner.is_constant:
        return []
    return [inner, Tree(inner.kind, inner.operands[::-1])] if inner.kind in ("+", "-") else [inner]


def _inside_abs(tree: Tree) -> Tree | None:
    inner = tree.operands[0].bare if tree.kind in ("abs", "sqrt") else None
    if inner is not None and tree.kind == "sqrt":
        is_square = inner.kind == "^" and inner.operands[1].bare == number(2)
        return inner.operands[0].bare if is_square else None
    return inner


def _factors(product: Tree) -> tuple[list[Tree], list[Tree]]:
    """Split a product into the factors of its numerator and those of its denominator."""
    above: list[Tree] = []
    below: list[Tree] = []
    pending = [(product, above)]
    while pending:
        tree, side = pending.pop()
        tree = tree.bare
        if tree.kind == "*" or (tree.kind == "/" and side is above):
            pending += [(tree.operands[1], side if tree.kind == "*" else below), (tree.operands[0], side)]
        elif tree.kind == "negate":
            pending += [(tree.operands[0], side), (_MINUS_ONE, side)]
        else:
            side.append(tree)
    return above, below
