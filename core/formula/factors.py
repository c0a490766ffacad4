"""Products that hide a choice: an indicator switches its other factors off, and u/|u| is the sign of u."""

from functools import reduce

from core.formula.tree import Tree, number

_MINUS_ONE = Tree("number", text="-1")


def gates(product: Tree) -> list[Tree]:
    """The factors that may be 0 on a whole branch, plain conditions first."""
    if not product.branches:
        return []
    found = [factor for factor in _factors(product)[0] if factor.branches]
    return sorted(found, key=lambda factor: not (factor.is_condition or factor.kind in ("indicator", "heaviside")))


def as_sign(product: Tree) -> Tree | None:
    """The same product with sign(u) for u/|u| or |u|/u, if it holds either."""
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


def has_corner(tree: Tree) -> bool:
    """Such a quotient is a way to write a jump, as in (x + |x|)/(2x). A plain x/x is more likely a slip."""
    return tree.kind in ("abs", "max", "min") or any(map(has_corner, tree.operands))


def _same_size(size: Tree) -> list[Tree]:
    """u and, for a difference, −u, if `size` is |u|."""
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
    """Those above and those below the line."""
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
