"""Typeset a syntax tree, in the order in which it was typed."""

from core.formula.symbolic import typeset_call
from core.formula.syntax import Tree

_ATOMS = {"x": "x", "pi": r"\pi", "e": "e"}


def typeset(tree: Tree) -> str:
    """The TeX of `tree`, without brackets around the whole."""
    while tree.kind == "brackets":
        tree = tree.operands[0]
    return _part(tree)


def _part(tree: Tree) -> str:
    match tree.kind, tree.operands:
        case "number", _:
            return _number(tree.digits)
        case atom, ():
            return _ATOMS[atom]
        case "brackets", (inner,):
            return _bracket(typeset(inner))
        case "negate", (inner,):
            return "-" + _after_operator(inner)
        case "+" | "-", (first, second):
            return f"{_part(first)} {tree.kind} {_after_operator(second)}"
        case "*", (first, second):
            factor = _after_operator(second)
            needs_dot = factor[0].isdigit() or factor.startswith(r"\frac")
            return _part(first) + (r" \cdot " if needs_dot else " ") + factor
        case "/", (top, bottom):
            if top.kind == "negate" and top.operands[0].kind not in ("negate", "brackets"):
                return rf"-\frac{{{typeset(top.operands[0])}}}{{{typeset(bottom)}}}"
            return rf"\frac{{{typeset(top)}}}{{{typeset(bottom)}}}"
        case "^", (base, exponent):
            has_exponent = base.kind == "exp" or "e" in base.digits.lower()
            return f"{_bracket(_part(base)) if has_exponent else _part(base)}^{{{typeset(exponent)}}}"
    return typeset_call(tree.kind, typeset(tree.operands[0]))


def _after_operator(tree: Tree) -> str:
    tex = _part(tree)
    return _bracket(tex) if tex.startswith("-") else tex


def _bracket(tex: str) -> str:
    return rf"\left({tex}\right)"


def _number(digits: str) -> str:
    mantissa, _, exponent = digits.lower().partition("e")
    mantissa = ("0" if mantissa.startswith(".") else "") + mantissa.rstrip(".")
    if not exponent:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} \cdot {power}"
