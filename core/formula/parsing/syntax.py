"""Parse a formula into a tree, by recursive descent. The text is never evaluated."""

from collections.abc import Iterable
from functools import lru_cache

from core.formula.parsing.calls import call, interval, require_condition, require_factor
from core.formula.parsing.limits import Refusal
from core.formula.parsing.names import SHORTHANDS
from core.formula.parsing.tokens import Cursor, Token, plain_name, syntax_error, tokenize
from core.formula.parsing.tree import Tree, X

_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_OR, _AND, _COMPARE, _SUM = range(4)
_BINDING = {"or": _OR, "|": _OR, "and": _AND, **dict.fromkeys(_COMPARISONS, _COMPARE), "+": _SUM, "-": _SUM}


def parse(text: str, declared: Iterable[str] = ()) -> Tree:
    """Read a formula. A name that is `declared` is a parameter, even if it spells a constant or a product."""
    return _parse(text, frozenset(map(plain_name, declared)))


@lru_cache(maxsize=256)
def _parse(text: str, declared: frozenset[str]) -> Tree:
    return _Parser(tokenize(text, declared)).whole()


class _Parser(Cursor):
    def __init__(self, tokens: list[Token]) -> None:
        super().__init__(tokens)
        self._closer = "end"  # of the innermost open bracket
        self._not_abs: dict[int, Refusal] = {}  # why the bar at an index opens no |…|

    def whole(self) -> Tree:
        tree = self._choice()
        if self._next.kind in (")", "]", "}"):
            raise syntax_error(self._next, f"this '{self._next.text}' closes nothing")
        if self._next.kind != "end":
            raise self._out_of_place(f"'{self._next.text}' is out of place")
        tree.require_modest_height()
        return tree

    def _choice(self) -> Tree:
        """Read `a if c else b` or `c ? a : b`. A chain of them is read in a loop, and counts as one level."""
        cases = []
        tree = self._binary(_OR)
        while self._next.kind in ("if", "?"):
            opener = self._take()
            self._descend()
            condition, value = (self._binary(_OR), tree) if opener.kind == "if" else (tree, self._choice())
            self._depth -= 1
            partner = "else" if opener.kind == "if" else ":"
            if self._next.kind != partner:
                raise self._out_of_place(f"the '{opener.text}' at character {opener.position} needs its '{partner}'")
            self._take()
            cases.append((require_condition(condition, opener), value, opener.position))
            tree = self._binary(_OR)
        for condition, value, position in reversed(cases):
            tree = Tree("if", (condition, value, tree), position)
        return tree

    def _binary(self, loosest: int) -> Tree:
        is_tight = self._next.text != "not" and self._kinds_ahead(2) == ["not", "("]  # as in !(x > 0)*2
        if self._next.kind == "not" and loosest <= _COMPARE and not is_tight:
            token = self._take()
            self._descend()
            tree = Tree("not", (require_condition(self._binary(_COMPARE), token),), token.position)
            self._depth -= 1
        else:
            tree = self._product()
        while (binding := _BINDING.get(self._next.kind, -1)) >= loosest and self._next.kind != self._closer:
            if self._next.kind == "|" and not tree.branches:
                raise self._not_abs[self._index]
            token = self._take()
            if token.kind == "|" and self._next.kind == "|" and not self._next.spaced:
                self._take()
            other = self._binary(binding + 1)
            if binding == _SUM:
                tree = Tree(token.kind, (tree, other), token.position)
            elif binding != _COMPARE:
                operands = require_condition(tree, token), require_condition(other, token)
                tree = Tree("and" if binding == _AND else "or", operands, token.position)
            elif tree.kind == "compare":
                tree = Tree("compare", (*tree.operands, other), tree.position, f"{tree.text} {token.kind}")
            else:
                tree = Tree("compare", (tree, other), token.position, token.kind)
        return tree

    def _product(self) -> Tree:
        tree = self._signed()
        while True:
            token = self._next
            if token.kind in ("*", "/"):
                self._take()
                tree = Tree(token.kind, (tree, self._signed()), token.position)
            elif token.kind == "number":
                raise syntax_error(token, f"an operator such as * or ^ is missing before {token.text}")
            elif (factor := self._unsigned_factor()) is None:
                return tree
            elif tree.kind == "/":
                raise _ambiguous(token, "a/bc could be (a/b)*c or a/(b*c)")
            else:
                tree = Tree("*", (tree, factor), token.position)

    def _unsigned_factor(self) -> Tree | None:
        """Read the factor that follows with no sign, if one does. A bar that opens no |…| is left to mean "or"."""
        if self._next.kind in ("atom", "name", "function", "indicator", "(", "["):
            return self._signed()
        if self._next.kind != "|" or self._closer == "|" or self._index in self._not_abs:
            return None
        before = self._index, self._depth, self._closer
        try:
            return self._signed()
        except Refusal as refusal:
            self._index, self._depth, self._closer = before
            self._not_abs[self._index] = refusal
            return None

    def _signed(self) -> Tree:
        token = self._next
        self._descend()
        if token.kind in ("+", "-", "not"):
            self._take()
            tree = self._signed()
            if token.kind == "-":
                tree = Tree("negate", (tree,), token.position)
            elif token.kind == "not":
                tree = Tree("not", (require_condition(tree, token),), token.position)
        else:
            tree = self._raised(self._operand())
        self._depth -= 1
        return tree

    def _raised(self, base: Tree) -> Tree:
        token = self._next
        if token.kind == "superscript":
            self._take()
            exponent = Tree("number", (), token.position, token.text.lstrip("-"))
            if token.text.startswith("-"):
                exponent = Tree("negate", (exponent,), token.position)
        elif token.kind == "^":
            self._take()
            opener = self._next.kind
            exponent = self._signed()
            if opener == "{" and exponent.kind == "^":
                raise _ambiguous(token, "a^{b}^c could be (a^b)^c or a^(b^c)")
            bracketed = opener in ("(", "{")
            # x^2 sin(x), e^x sin(x) and k^2 x have one natural reading; e^2x has two.
            doubtful = not bracketed and exponent.is_constant and (base.is_constant or self._next.text == "x")
            follower = self._next
            plain = follower.spaced and exponent.kind == "number" and base.kind == "name"
            if doubtful and not plain and self._unsigned_factor():
                raise _ambiguous(follower, "a^bc could be (a^b)*c or a^(b*c)")
        else:
            return base
        return Tree("^", (base, exponent), token.position)

    def _operand(self) -> Tree:
        token = self._take()
        if token.kind == "name" and self._next.kind == "(" and not self._next.spaced:
            require_factor(token, is_applied_to_x=self._kinds_ahead(3) == ["(", "x", ")"])
        if token.kind in ("number", "name"):
            return Tree(token.kind, (), token.position, token.text)
        if token.kind == "atom":
            return Tree(token.text, (), token.position)
        if token.kind in _CLOSERS:
            (inner,) = self._enclosed(token)
            if token.kind == "[" and not inner.is_condition:
                raise syntax_error(token, "square brackets hold a condition, as in [x > 0]. Use round brackets")
            if token.kind == "|" and (inner.is_condition or inner.kind == "indicator"):
                raise syntax_error(token, "bars hold a value, as in |x|, or stand between two conditions")
            return Tree("abs" if token.kind == "|" else "brackets", (inner,), token.position)
        if token.kind == "indicator":
            return self._indicator(token)
        if token.kind == "if" and self._next.kind == "(":
            token = token._replace(kind="function", text="where")
        if token.kind == "function":
            name = token.text
            if name == "sqrt" and self._next.kind in ("atom", "name", "number") and not self._next.spaced:
                return self._bare_root(token)
            if self._next.kind != "(":
                raise syntax_error(self._next, f"{name} needs brackets, as in {name}(x) or {name}(x)^2")
            arguments = self._enclosed(self._take(), several=True)
            return call(token, arguments, parse(SHORTHANDS[name]) if name in SHORTHANDS else None)
        found = "the end" if token.kind == "end" else "no finite number" if token.kind == "unbounded" else None
        raise syntax_error(token, f"expected a number, x, a function or '(', but found {found or repr(token.text)}")

    def _bare_root(self, token: Token) -> Tree:
        root, follower = Tree("sqrt", (self._operand(),), token.position), self._next
        if follower.kind in ("^", "superscript") or (not follower.spaced and self._unsigned_factor()):
            raise _ambiguous(follower, "the root could end before it or after it")
        return root

    def _indicator(self, token: Token) -> Tree:
        """Read an indicator, such as 1_{x > 0}, I(x > 0) or 1_{[0, 1]}(x)."""
        first, braced = self._next, self._kinds_ahead(2) in (["{", "("], ["{", "["])
        if self._next.kind not in ("(", "[", "{"):
            raise syntax_error(self._next, "an indicator needs a condition, as in 1_{x > 0}")
        if self._opens_an_interval(braced):
            self._index += braced
            opener = self._take()
            ends = self._enclosed(opener, several=True, closers=(")", "]"))
            closer = self._last
            if braced and self._take().kind != "}":
                raise syntax_error(first, "this '{' is never closed")
            applied = self._next.kind == "(" and not self._next.spaced
            condition = interval(opener, ends, closer, self._enclosed(self._take())[0] if applied else X)
        else:
            condition = self._enclosed(self._take())[0].bare
            if not condition.is_condition:
                raise syntax_error(token, "an indicator needs a condition, as in 1_{x > 0}; a product needs a *")
            if self._kinds_ahead(3) == ["(", "x", ")"]:
                raise _ambiguous(self._next, "(x) could be the indicator's argument or a factor")
        return Tree("indicator", (condition,), token.position)

    def _enclosed(self, opener: Token, several: bool = False, closers: tuple[str, ...] = ()) -> list[Tree]:
        closers = closers or (_CLOSERS[opener.kind],)
        outer, self._closer = self._closer, closers[0]
        trees: list[Tree] = []
        while not trees or (several and self._next.kind == "," and self._take()):
            signed = self._next.kind in ("+", "-")
            if several and self._kinds_ahead(2)[signed] == "unbounded":
                trees.append(Tree("unbounded", (), self._next.position, self._next.kind if signed else ""))
                self._index += 1 + signed
            else:
                trees.append(self._binary(_SUM) if opener.kind == "|" else self._choice())
        if self._next.kind == "end":
            raise syntax_error(opener, f"this '{opener.text}' is never closed")
        if self._next.kind not in closers:
            raise self._out_of_place(f"expected '{closers[0]}', but found '{self._next.text}'")
        self._take()
        self._closer = outer
        return trees


def _ambiguous(token: Token, readings: str) -> Refusal:
    return Refusal(f"is ambiguous at character {token.position}: {readings}. Add brackets or a *.")
