"""A formula as it was typed."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from core.formula.parsing.limits import MAX_HEIGHT, Refusal

CONDITIONS = ("compare", "and", "or", "not")
_BRANCHING = (*CONDITIONS, "if", "heaviside", "sign", "max", "min", "floor", "ceil", "mod")


@dataclass(frozen=True)
class Tree:
    """A node of a formula's syntax tree.

    `kind` is "number", "name", "x", "pi", "e", an arithmetic operator, "negate", "brackets", a function,
    one of CONDITIONS, "indicator", or "if" with the operands condition, value and other value.
    """

    kind: str
    operands: tuple["Tree", ...] = ()
    position: int = field(default=0, compare=False)
    text: str = ""  # a number or a name as it was typed, or a comparison's signs with spaces between
    is_constant: bool = field(init=False, compare=False, repr=False)
    branches: bool = field(init=False, compare=False, repr=False)
    height: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        parts = self.operands
        object.__setattr__(self, "is_constant", self.kind != "x" and all(part.is_constant for part in parts))
        object.__setattr__(self, "branches", self.kind in _BRANCHING or any(part.branches for part in parts))
        object.__setattr__(self, "height", 1 + max((part.height for part in parts), default=0))

    @property
    def bare(self) -> "Tree":
        """The same formula without brackets around the whole."""
        tree = self
        while tree.kind == "brackets":
            tree = tree.operands[0]
        return tree

    @property
    def is_condition(self) -> bool:
        return self.bare.kind in CONDITIONS

    def names(self) -> Iterator["Tree"]:
        """Yield each use of a parameter."""
        pending = [self]
        while pending:
            tree = pending.pop()
            pending += tree.operands
            if tree.kind == "name":
                yield tree

    def at(self, argument: "Tree", position: int) -> "Tree":
        """Return this formula with `argument` in the place of x."""
        if self.kind == "x":
            return argument
        return Tree(self.kind, tuple(part.at(argument, position) for part in self.operands), position, self.text)

    def replacing(self, name: str, value: "Tree") -> "Tree":
        """Return this formula with `value` in the place of a parameter."""
        if self.kind == "name" and self.text == name:
            return value
        return Tree(self.kind, tuple(part.replacing(name, value) for part in self.operands), self.position, self.text)

    def require_modest_height(self) -> None:
        if self.height > MAX_HEIGHT:
            raise Refusal(f"has too many terms at character {self.position}: the limit is {MAX_HEIGHT} in a row.")


X = Tree("x")


def number(value: float) -> Tree:
    digits = Tree("number", text=repr(abs(value)).removesuffix(".0"))
    return Tree("negate", (digits,)) if value < 0 else digits


def by_side(right: Tree, left: Tree) -> Tree:
    """Build the formula that is `right` on x > 0 and `left` on x < 0."""
    return Tree("if", (Tree("compare", (X, number(0)), text=">"), right, left))


def grouped(tree: Tree) -> Tree:
    """Put a formula in brackets, unless it reads as one thing without them."""
    loose = tree.kind in ("+", "-", "*", "/", "^", "negate", "if", *CONDITIONS)
    return Tree("brackets", (tree,), tree.position) if loose else tree
