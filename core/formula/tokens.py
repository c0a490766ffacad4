"""Split typed text into numbers, names and signs, all from a whitelist."""

import re
from typing import NamedTuple

from core.formula.limits import MAX_LENGTH, Refusal

FUNCTIONS = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "exp", "log", "sqrt", "abs", "sign")
ATOMS = ("x", "pi", "e")

_SYNONYMS = {"arctan": "atan", "ln": "log", "sgn": "sign", "π": "pi", "√": "sqrt"}
# One character for one, so that positions in messages match what was typed.
_PLAIN_SIGNS = str.maketrans("−–×·⋅∗÷", "--****/")
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<space>\s+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_]+|[π√])"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<operator>\*\*|[-+*/^()|])"
)


class Token(NamedTuple):
    kind: str  # "number", "atom", "function", "superscript", "end", or the operator itself
    text: str
    position: int  # of its first character, counted from 1


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise Refusal(f"is too long: {len(text)} characters, and the limit is {MAX_LENGTH}.")
    if not text.strip():
        raise Refusal("is empty. Type 0 for no drift.")
    plain = text.translate(_PLAIN_SIGNS)
    tokens: list[Token] = []
    start = 0
    while start < len(plain):
        match = _TOKEN.match(plain, start)
        if match is None:
            raise _stray_character(text, start)
        word, position = match.group(), start + 1
        if match.lastgroup == "name":
            tokens += _names(word, position)
        elif match.lastgroup == "operator":
            tokens.append(Token("^" if word == "**" else word, word, position))
        elif match.lastgroup in ("number", "superscript"):
            tokens.append(Token(match.lastgroup, word.translate(_PLAIN_DIGITS), position))
        start = match.end()
    return [*tokens, Token("end", "", len(text) + 1)]


def _names(word: str, position: int) -> list[Token]:
    name = _SYNONYMS.get(word.lower(), word.lower())
    if name in ATOMS or name in FUNCTIONS:
        return [Token("atom" if name in ATOMS else "function", name, position)]
    if name == "pix":
        return [Token("atom", "pi", position), Token("atom", "x", position + 2)]
    if name[0] == "x" and _SYNONYMS.get(name[1:], name[1:]) in (*FUNCTIONS, "e"):
        return [Token("atom", "x", position), *_names(word[1:], position + 1)]
    if name[-1] == "x" and _SYNONYMS.get(name[:-1], name[:-1]) in FUNCTIONS:
        remedy = f"Write {name[:-1]}(x)."
    else:
        remedy = f"The known names are {', '.join(ATOMS + FUNCTIONS)}."
    raise Refusal(f"has an unknown name, '{word}', at character {position}. {remedy}")


def _stray_character(text: str, index: int) -> Refusal:
    character, place = text[index], f"at character {index + 1}"
    if character == "," and text[index + 1 : index + 2].isdigit():
        return Refusal(f"has a decimal comma {place}. Use a point, as in 1.5.")
    if character.isalpha():
        return Refusal(f"has an unknown name, {character!r}, {place}. The variable is x; type other values out.")
    remedy = "Use round brackets." if character in "[]{}" else "Remove it."
    return Refusal(f"has a syntax error {place}: {character!r} has no meaning here. {remedy}")
