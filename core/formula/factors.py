"""Products that hide a choice: an indicator switches its other factors off, and u/|u| is the sign of u."""

from functools import reduce

from core.formula.tree import Tree, number


def gates(product: Tree) -> list[Tree]:
    """The factors that may be 0 on a whole branch, plain conditions first."""
    if not product.branches:
        return []
    found = [factor for factor in _factors(product)[0] if factor.branches]
    return sorted(found, key=lambda factor: not (factor.is_condition or factor.kind in ("indicator", "heaviside")))


def as_sign(quotient: Tree) -> Tree | None:
    """The same quotient with sign(u) for u/|u| or |u|/u, if it holds either."""
    above, below = _factors(quotient)
    for sizes, values in ((below, above), (above, below)):
        for size in sizes:
            inner = _inside_abs(size)
            if inner is not None and not inner.is_constant and inner in values:
                sizes.remove(size)
                values.remove(inner)
                tree = Tree("sign", (inner,), size.position)
                tree = reduce(lambda left, factor: Tree("*", (left, factor), factor.position), above, tree)
                return reduce(lambda left, factor: Tree("/", (left, factor), factor.position), below, tree)
    return None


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


_MINUS_ONE = Tree("number", text="-1")
