"""Split typed text into numbers, names and signs, all from a whitelist."""

import re
from typing import NamedTuple

from core.formula.parsing.limits import MAX_DEPTH, MAX_LENGTH, Refusal
from core.formula.parsing.names import is_reserved, meanings

# One character for one, so that positions in messages match what was typed.
_PLAIN_SIGNS = str.maketrans("−–×·⋅∗÷⩽⩾µϑϕϵ\u200b", "--****/≤≥μθφε ")
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_OPERATORS = {
    **{"**": "^", ".^": "^", ".*": "*", "./": "/", "≤": "<=", "≥": ">=", "≠": "!=", "~=": "!=", "===": "=="},
    **{"!==": "!=", "&": "and", "&&": "and", "∧": "and", "∨": "or", "!": "not", "~": "not", "¬": "not"},
}
_TOKEN = re.compile(
    r"(?P<space>\s+)"
    r"|(?P<indicator>[𝟙𝟏]_?|[1I]_(?=[{(\[])|[1I](?=[{\[])|I(?=\())"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<prefix>(?:(?:np|numpy|jnp|math|Math|torch|sp|sympy|scipy|special|stats)\.)+(?=[A-Za-z]))?"
    r"(?P<name>norm\.cdf(?=\s*\()|"
    r"[π√∞]|(?:_+[A-Za-z][A-Za-z0-9_]*|[A-Za-z][A-Za-z0-9]*|[Α-Ωα-ω][0-9]*)[₀-₉]*(?:_+[A-Za-z0-9]+)*)"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<operator>\*\*|\.[*/^]|[=!]==|[<>=!~]=|&&|[-+*/^()\[\]{}|<>≤≥≠&∧∨!~¬?:,])"
)
_REMEDIES = {
    "=": "Give only what follows 'b(x) =', and compare with ==, <= or >=.",
    "%": "Write 0.05 for 5 %, and mod(a, b) for a remainder.",
    "\\": "TeX is not read: write sin(x), sqrt(x) and (a)/(b).",
    ";": "Give one expression, with commas between a function's arguments.",
    ".": "A point belongs in a number, in .* ./ .^ or after np, math or Math.",
    "_": "Write an index as in k_1, and an indicator as in 1_{x > 0}.",
}


class Token(NamedTuple):
    kind: str  # "number", "atom", "name", "function", "superscript", "end", a keyword, or the operator itself
    text: str
    position: int  # of its first character, counted from 1
    spaced: bool = False  # from the token before it


def is_parameter_name(word: object) -> bool:
    """Tell whether a parameter may be declared under this name."""
    match = _TOKEN.fullmatch(plain_name(word)) if isinstance(word, str) else None
    return match is not None and match["name"] == match.group() and not is_reserved(match["name"])


def plain_name(word: str) -> str:
    """Spell a name as the parser does, which takes the micro sign for the Greek μ."""
    return word.translate(_PLAIN_SIGNS)


def tokenize(text: str, declared: frozenset[str]) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise Refusal(f"is too long: {len(text)} characters, and the limit is {MAX_LENGTH}.")
    if not text.strip():
        raise Refusal("is empty. Type a number or a formula in x.")
    plain = text.translate(_PLAIN_SIGNS)
    tokens: list[Token] = []
    start = 0
    while start < len(plain):
        match = _TOKEN.match(plain, start)
        if match is None:
            raise _stray_character(text[start], start + 1)
        word, position, spaced = match.group(), start + 1, plain[start - 1 : start].isspace()
        if match.lastgroup == "name":
            is_called = plain[match.end() :].lstrip().startswith("(")
            found = meanings(match["name"], position, frozenset() if match["prefix"] else declared, is_called)
            if match["prefix"] and any(kind == "name" for kind, _, _ in found):
                raise Refusal(f"has an unknown name, '{word}', at character {position}.")
            tokens += [Token(*meaning, spaced and meaning[2] == position) for meaning in found]
        elif match.lastgroup == "operator":
            tokens.append(Token(_OPERATORS.get(word, word), word, position, spaced))
        elif match.lastgroup in ("number", "superscript", "indicator"):
            tokens.append(Token(match.lastgroup, word.translate(_PLAIN_DIGITS), position, spaced))
        start = match.end()
    return [*tokens, Token("end", "", len(text) + 1)]


def _stray_character(character: str, position: int) -> Refusal:
    if character.isalpha():
        remedy = "Names are made of plain Latin or Greek letters."
    else:
        remedy = _REMEDIES.get(
            character, "The operators are + - * / ^, comparisons, and, or, not, and 'a if c else b'."
        )
    return Refusal(f"has a syntax error at character {position}: {character!r} cannot be read here. {remedy}")


def syntax_error(token: Token, cause: str) -> Refusal:
    return Refusal(f"has a syntax error at character {token.position}: {cause}.")


class Cursor:
    """A place in a list of tokens, with ways to look ahead from it."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._index = 0
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    @property
    def _last(self) -> Token:
        return self._tokens[self._index - 1]

    def _take(self) -> Token:
        token = self._next
        self._index += token.kind != "end"
        return token

    def _kinds_ahead(self, count: int) -> list[str]:
        ahead = self._tokens[self._index : self._index + count]
        return [token.text if token.kind == "atom" else token.kind for token in ahead]

    def _descend(self) -> None:
        if self._depth > MAX_DEPTH:
            raise Refusal(f"is nested too deeply at character {self._next.position}: the limit is {MAX_DEPTH} levels.")
        self._depth += 1

    def _opens_an_interval(self, offset: int) -> bool:
        """Tell whether the bracket that many tokens ahead holds a comma of its own, as [0, 1) does."""
        ahead, level = self._tokens[self._index + offset :], 0
        for token in ahead:
            level += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
            if level == 0 or (level == 1 and token.kind == ","):
                return level == 1 and ahead[0].kind != "{"
        return False

    def _out_of_place(self, cause: str) -> Refusal:
        if self._last.kind == "number" and self._kinds_ahead(2) == [",", "number"]:
            return Refusal(f"has a decimal comma at character {self._next.position}. Use a point, as in 1.5.")
        return syntax_error(self._next, cause)
