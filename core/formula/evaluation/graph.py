"""The graph of a formula, in forms that neither overflow nor lose digits on the way to a modest value.

A sum of exponentials is read as exp(E)·M, where the mantissa M is modest and the exponent E is a linear combination of
nodes. Since e^a + e^b = exp(b + softplus(a − b)), exponents cancel exactly in products, quotients and logarithms.
So exp(u)/(1 + exp(u)) becomes logistic(u), sinh(u)/cosh(u) becomes tanh(u), and log(1 + exp(u)) becomes softplus(u).
"""

import math
from enum import IntEnum
from functools import reduce

import numpy as np

from core.formula.evaluation.algebra import Algebra
from core.formula.evaluation.enclosures import enclose
from core.formula.evaluation.operations import OPERATIONS
from core.formula.evaluation.program import Step
from core.formula.parsing.limits import FARTHEST

_Terms = dict[int, float]  # a linear combination: the coefficient of each node
_MODEST_EXPONENT = 100.0
_MOST_SOFTPLUSES = 4  # in one exponent. The work grows exponentially with their number


class _Range(IntEnum):
    """What the exponentials in a node can do to its value."""

    MODEST = 0
    UNDERFLOWS = 1
    OVERFLOWS = 2


class Graph(Algebra):
    """A graph that rewrites exponentials as it is built. Each rewriting is an identity."""

    def __init__(self) -> None:
        self._ranges: list[_Range] = []
        self._splits: dict[int, tuple[_Terms, int]] = {}
        super().__init__()

    def add(self, a: int, b: int) -> int:
        return self._without_cancellation(super().add(a, b))

    def subtract(self, a: int, b: int) -> int:
        return self._without_cancellation(super().subtract(a, b))

    def multiply(self, a: int, b: int) -> int:
        if self._ranges[a] and self._ranges[b] and _Range.OVERFLOWS in (self._ranges[a], self._ranges[b]):
            (exponent, mantissa), (other_exponent, other_mantissa) = self._split(a), self._split(b)
            return self._joined(_combine(exponent, other_exponent), super().multiply(mantissa, other_mantissa))
        return super().multiply(a, b)

    def power(self, base: int, exponent: float) -> int:
        operation, operands, _ = self.steps[base]
        if operation == "exp":
            return self.apply("exp", self.scale(exponent, operands[0]))
        if exponent < 0 and self._ranges[base]:
            terms, mantissa = self._split(base)
            return self._joined(_combine({}, terms, exponent), super().power(mantissa, exponent))
        return super().power(base, exponent)

    def log(self, argument: int) -> int:
        """Take the logarithm of a node that is known to be positive."""
        exponent, mantissa = self._split(argument)
        if exponent:
            rest, softpluses = self._balanced(exponent)
            return super().add(self._sum(_combine(rest, softpluses)), self.apply("log", mantissa))
        terms = self._summands(argument)
        for (sign, one), (other_sign, other) in zip(terms, terms[::-1], strict=True):
            if self.value_of(one) == sign:
                return self.apply("log1p", self.scale(other_sign, other))
        return self.apply("log", argument)

    def mantissa(self, node: int) -> int:
        """Return a node that has the same sign, without the exponential factor that may overflow or underflow."""
        return self._split(node)[1]

    def _without_cancellation(self, node: int) -> int:
        """Write e^u − 1 as expm1(u), and a difference of two large exponentials as a product."""
        terms = self._summands(node)
        for (sign, constant), (other_sign, other) in zip(terms, terms[::-1], strict=True):
            factor, rest = self._as_multiple(other)
            if self.steps[rest].operation == "exp" and self.value_of(constant) == -sign * other_sign * factor:
                return self.scale(other_sign * factor, self.apply("expm1", *self.steps[rest].operands))
        if terms and all(self._ranges[term] == _Range.OVERFLOWS for _, term in terms):
            exponent, mantissa = self._split(node)
            if self.steps[self._as_multiple(mantissa)[1]].operation == "tanh":
                return self._joined(exponent, mantissa)
        return node

    def _summands(self, node: int) -> list[tuple[int, int]]:
        """Return the two terms of a sum or a difference, each with its sign. Any other node has none."""
        operation, operands, _ = self.steps[node]
        if operation not in ("add", "subtract"):
            return []
        return [(1, operands[0]), (1 if operation == "add" else -1, operands[1])]

    def _split(self, node: int) -> tuple[_Terms, int]:
        """Write a node as exp(E)·M, and return E and M."""
        if node not in self._splits:
            exponent, mantissa = self._split_anew(node) if self._ranges[node] else ({}, node)
            is_simple = len(self._softpluses(exponent)) <= _MOST_SOFTPLUSES
            self._splits[node] = (exponent, mantissa) if is_simple else ({}, node)
        return self._splits[node]

    def _split_anew(self, node: int) -> tuple[_Terms, int]:
        operation, operands, degree = self.steps[node]
        if summands := self._summands(node):
            parts = [(self._split(term)[0], self.scale(sign, self.mantissa(term))) for sign, term in summands]
            return self._split_sum(*parts)
        if operation == "multiply":
            (exponent, mantissa), (other_exponent, other_mantissa) = map(self._split, operands)
            return _combine(exponent, other_exponent), super().multiply(mantissa, other_mantissa)
        if degree is not None:
            exponent, mantissa = self._split(operands[0])
            return _combine({}, exponent, degree), super().power(mantissa, degree)
        u = self._terms(operands[0])
        minus_u = _combine({}, u, -1)
        if operation == "exp":
            return u, self.one
        if operation == "logistic":
            return _combine({}, self._softplus(minus_u), -1), self.one
        if operation == "expm1":
            return self._split_sum((u, self.one), ({}, self.constant(-1)))
        return self._split_sum((u, self.constant(0.5)), (minus_u, self.constant(0.5 if operation == "cosh" else -0.5)))

    def _split_sum(self, first: tuple[_Terms, int], second: tuple[_Terms, int]) -> tuple[_Terms, int]:
        (exponent, mantissa), (other_exponent, other_mantissa) = first, second
        gap = _combine(exponent, other_exponent, -1)
        if not gap:
            return exponent, super().add(mantissa, other_mantissa)
        weight, other_weight = self.value_of(mantissa), self.value_of(other_mantissa)
        if weight and other_weight:  # constant weights move into the gap
            gap = _combine(gap, {self.one: math.log(abs(weight / other_weight))})
            shape = self.apply("tanh", self._sum(_combine({}, gap, 0.5))) if weight * other_weight < 0 else self.one
            total = self.scale(math.copysign(other_weight, weight), shape)
        else:
            shares = [self.apply("logistic", self._sum(_combine({}, gap, sign))) for sign in (1, -1)]
            total = super().add(super().multiply(mantissa, shares[0]), super().multiply(other_mantissa, shares[1]))
        return _combine(other_exponent, self._softplus(gap)), total

    def _joined(self, exponent: _Terms, mantissa: int) -> int:
        return super().multiply(self._exp(exponent), mantissa)

    def _exp(self, exponent: _Terms) -> int:
        """Build exp(E), with exp(softplus(d)) as 1 + e^d and exp(−softplus(d)) as logistic(−d)."""
        rising = [node for node in self._softpluses(exponent) if exponent[node] >= 1]
        if rising and sum(exponent[node] for node in rising) <= _MOST_SOFTPLUSES:
            lower = _combine(exponent, {rising[0]: -1.0})
            return super().add(self._exp(lower), self._exp(_combine(lower, self._argument(rising[0]))))
        rest, softpluses = self._balanced(exponent)
        factors = []
        for node, coefficient in softpluses.items():
            (argument,) = self.steps[node].operands
            if coefficient < 0 and coefficient.is_integer() and self._ranges[argument] != _Range.OVERFLOWS:
                logistic = self.apply("logistic", self._sum(_combine({}, self._terms(argument), -1)))
                factors.append(super().power(logistic, -coefficient))
            else:
                rest = _combine(rest, {node: coefficient})
        return reduce(super().multiply, factors, self.apply("exp", self._sum(rest)))

    def _balanced(self, terms: _Terms) -> tuple[_Terms, _Terms]:
        """Part the softpluses from the other terms, which are made as small as softplus(d) − d = softplus(−d) can."""
        softpluses = self._softpluses(terms)
        if not softpluses:
            return terms, {}
        node = max(softpluses)
        whole, argument = terms[node], self._argument(node)
        leading = self._leading(argument)
        cancelling = -terms.get(leading, 0.0) / argument[leading]
        shares = dict.fromkeys((0.0, whole, cancelling if 0 < cancelling / whole < 1 else 0.0))
        options = []
        for share in shares if len(softpluses) <= _MOST_SOFTPLUSES else (0.0,):
            rest, found = self._balanced(_combine(_combine(terms, {node: -whole}), argument, share))
            mirrored = self.apply("softplus", self._sum(_combine({}, argument, -1)))
            options.append((rest, _combine(found, {node: whole - share, mirrored: share})))
        return min(options, key=lambda option: sum(abs(size) for key, size in option[0].items() if key != self.one))

    def _terms(self, node: int) -> _Terms:
        """Write a node as a linear combination of nodes that are not linear combinations themselves."""
        terms: _Terms = {}
        pending = [(1.0, node)]
        while pending:
            weight, node = pending.pop()
            factor, rest = self._as_multiple(node)
            if summands := self._summands(rest):
                pending += [(weight * factor * sign, term) for sign, term in summands]
            elif self.steps[rest].operation == "softplus":
                terms = _combine(terms, self._softplus(self._argument(rest)), weight * factor)
            else:
                terms = _combine(terms, {rest: factor}, weight)
        return terms

    def _softplus(self, terms: _Terms) -> _Terms:
        """Take softplus in one standard form for d and −d, so that equal terms cancel."""
        if terms.keys() <= {self.one} or terms[self._leading(terms)] > 0:
            factor, node = self._as_multiple(self.apply("softplus", self._sum(terms)))
            return {node: factor}
        return _combine(terms, self._softplus(_combine({}, terms, -1)))

    def _softpluses(self, terms: _Terms) -> list[int]:
        return [node for node in terms if self.steps[node].operation == "softplus"]

    def _argument(self, softplus: int) -> _Terms:
        return self._terms(*self.steps[softplus].operands)

    def _leading(self, terms: _Terms) -> int:
        return max(terms.keys() - {self.one})

    def _sum(self, terms: _Terms) -> int:
        return reduce(super().add, [self.scale(terms[node], node) for node in sorted(terms)], self.zero)

    def _intern(self, step: Step) -> int:
        node = super()._intern(step)
        if node == len(self._ranges):
            self._ranges.append(self._range(step))
        return node

    def _range(self, step: Step) -> _Range:
        ranges = [self._ranges[operand] for operand in step.operands]
        if step.operation in ("add", "subtract"):
            return _Range.OVERFLOWS if _Range.OVERFLOWS in ranges else min(ranges)
        if step.operation in ("multiply", "power"):
            return max(ranges)
        if step.operation in ("exp", "expm1", "sinh", "cosh"):
            (argument,) = enclose(self.program(*step.operands), np.array([-FARTHEST]), np.array([FARTHEST]))
            if (argument.size if step.operation in ("sinh", "cosh") else argument.high)[0] > _MODEST_EXPONENT:
                return _Range.OVERFLOWS
        return _Range.UNDERFLOWS if step.operation in ("exp", "logistic") else _Range.MODEST


def _combine(first: _Terms, second: _Terms, factor: float = 1.0) -> _Terms:
    """Return first + factor·second, without the terms that cancel to within the rounding of their coefficients."""
    total = dict(first)
    for node, coefficient in second.items():
        total[node] = first.get(node, 0.0) + factor * coefficient
        if abs(total[node]) <= 2.0**-52 * abs(factor * coefficient):
            del total[node]
    return total


def differentiate(graph: Graph, output: int) -> int:
    """Apply the chain rule. Shared nodes keep a derivative within a few times the size of its formula."""
    slopes = {graph.x: graph.one}
    for node in graph.needed_for(output):
        operation, operands, number = graph.steps[node]
        if operation == "subtract":  # a product with −1 would be one more step
            slopes[node] = graph.subtract(*(slopes[operand] for operand in operands))
        elif node != graph.x:
            partials = OPERATIONS[operation].partials(graph, *operands, *[number] * (number is not None))
            terms = map(graph.multiply, partials, (slopes[operand] for operand in operands))
            slopes[node] = reduce(graph.add, terms, graph.zero)
    return slopes[output]
