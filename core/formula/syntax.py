"""Parse a formula into a tree, by recursive descent. The text is never evaluated."""

from dataclasses import dataclass

from core.formula.limits import MAX_DEPTH, Refusal
from core.formula.tokens import Token, tokenize


@dataclass(frozen=True)
class Tree:
    kind: str  # "number", "x", "pi", "e", "+", "-", "*", "/", "^", "negate", "brackets", or a function
    operands: tuple["Tree", ...] = ()
    position: int = 0
    digits: str = ""  # a number, as it was typed

    @property
    def is_constant(self) -> bool:
        return self.kind != "x" and all(operand.is_constant for operand in self.operands)


def parse(text: str) -> Tree:
    return _Parser(tokenize(text)).whole()


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._ahead = tokens[::-1]
        self._depth = 0
        self._closers = ["end"]

    @property
    def _next(self) -> Token:
        return self._ahead[-1]

    def whole(self) -> Tree:
        tree = self._sum()
        if self._next.kind == ")":
            raise _syntax_error(self._next, "this ')' closes nothing")
        if self._next.kind != "end":
            raise _syntax_error(self._next, f"'{self._next.text}' is out of place")
        return tree

    def _sum(self) -> Tree:
        tree = self._product()
        while self._next.kind in ("+", "-"):
            sign = self._ahead.pop()
            tree = Tree(sign.kind, (tree, self._product()), sign.position)
        return tree

    def _product(self) -> Tree:
        tree = self._signed()
        while True:
            token = self._next
            if token.kind in ("*", "/"):
                self._ahead.pop()
                tree = Tree(token.kind, (tree, self._signed()), token.position)
            elif token.kind == "number":
                raise _syntax_error(token, f"an operator such as * or ^ is missing before {token.text}")
            elif not self._factor_follows():
                return tree
            elif tree.kind == "/":
                raise _ambiguous(token, "a/bc could be (a/b)*c or a/(b*c)")
            else:
                tree = Tree("*", (tree, self._signed()), token.position)

    def _factor_follows(self) -> bool:
        kind = self._next.kind
        return kind in ("atom", "function", "(") or (kind == "|" and self._closers[-1] != "|")

    def _signed(self) -> Tree:
        token = self._next
        if self._depth > MAX_DEPTH:
            raise Refusal(f"is nested too deeply at character {token.position}: the limit is {MAX_DEPTH} levels.")
        self._depth += 1
        if token.kind in ("+", "-"):
            self._ahead.pop()
            tree = self._signed()
            if token.kind == "-":
                tree = Tree("negate", (tree,), token.position)
        else:
            tree = self._power()
        self._depth -= 1
        return tree

    def _power(self) -> Tree:
        base = self._operand()
        token = self._next
        if token.kind == "superscript":
            self._ahead.pop()
            exponent = Tree("number", (), token.position, token.text.lstrip("-"))
            if token.text.startswith("-"):
                exponent = Tree("negate", (exponent,), token.position)
        elif token.kind == "^":
            self._ahead.pop()
            bracketed = self._next.kind == "("
            exponent = self._signed()
            # x^2 sin(x) and e^x sin(x) have one natural reading; e^2x has two.
            doubtful = not bracketed and exponent.is_constant and (base.is_constant or self._next.text == "x")
            if doubtful and self._factor_follows():
                raise _ambiguous(self._next, "a^bc could be (a^b)*c or a^(b*c)")
        else:
            return base
        return Tree("^", (base, exponent), token.position)

    def _operand(self) -> Tree:
        token = self._ahead.pop()
        if token.kind == "number":
            return Tree("number", (), token.position, token.text)
        if token.kind == "atom":
            return Tree(token.text, (), token.position)
        if token.kind == "(":
            return Tree("brackets", (self._enclosed(token, ")"),), token.position)
        if token.kind == "|":
            return Tree("abs", (self._enclosed(token, "|"),), token.position)
        if token.kind == "function":
            if self._next.kind != "(":
                name = token.text
                raise _syntax_error(self._next, f"{name} needs brackets, as in {name}(x) or {name}(x)^2")
            return Tree(token.text, (self._enclosed(self._ahead.pop(), ")"),), token.position)
        found = "the end" if token.kind == "end" else f"'{token.text}'"
        raise _syntax_error(token, f"expected a number, x, a function or '(', but found {found}")

    def _enclosed(self, opener: Token, closer: str) -> Tree:
        self._closers.append(closer)
        tree = self._sum()
        if self._next.kind == "end":
            raise _syntax_error(opener, f"this '{opener.text}' is never closed")
        if self._next.kind != closer:
            raise _syntax_error(self._next, f"expected '{closer}', but found '{self._next.text}'")
        self._ahead.pop()
        self._closers.pop()
        return tree


def _syntax_error(token: Token, cause: str) -> Refusal:
    return Refusal(f"has a syntax error at character {token.position}: {cause}.")


def _ambiguous(token: Token, readings: str) -> Refusal:
    return Refusal(f"is ambiguous at character {token.position}: {readings}. Add brackets or a *.")
