"""The derivative and the TeX of each function, from SymPy.

SymPy is asked about one function of a bare symbol at a time. Given a whole formula it would cancel
poles such as x/x, reorder what was typed, and take unbounded time on nested powers.
"""

from functools import cache
from typing import Any

from core.formula.syntax import Tree

_PLACEHOLDER = "@"


@cache
def derivative_of(function: str) -> Tree:
    """The derivative of a smooth function of x."""
    import sympy

    x = sympy.Symbol("x")
    return _as_tree(sympy.diff(getattr(sympy, function)(x), x))


def typeset_call(function: str, argument: str) -> str:
    """The TeX of a function applied to the TeX `argument`."""
    return _template(function).replace(_PLACEHOLDER, argument)


@cache
def _template(function: str) -> str:
    import sympy

    head = {"abs": sympy.Abs, "sign": sympy.Function("sgn")}.get(function) or getattr(sympy, function)
    return sympy.latex(head(sympy.Symbol(_PLACEHOLDER)), ln_notation=True, inv_trig_style="full")


def _as_tree(expression: Any) -> Tree:
    if expression.is_Symbol:
        return Tree("x")
    if expression.is_Number:
        return Tree("number", digits=repr(float(expression)))
    head = type(expression).__name__
    kind = {"Add": "+", "Mul": "*", "Pow": "^"}.get(head, head)
    return Tree(kind, tuple(_as_tree(operand) for operand in expression.args))
