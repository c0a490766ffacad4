"""What a cell of text is: a number, a failed number, a word or nothing."""

import re
from enum import Enum, auto

_EXPONENT = r"(?:[eE][+-]?[0-9]+|[dD][+-][0-9]+)?"
_LEADING_GROUP = r"[+-]?[1-9][0-9]{0,2}"
# By decimal mark.
PLAIN = {
    ".": re.compile(rf"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++){_EXPONENT}"),
    ",": re.compile(rf"[+-]?[0-9]*+,?(?:[0-9]++|(?<=[0-9])){_EXPONENT}"),
}
GROUPED = {
    ".": re.compile(rf"{_LEADING_GROUP}(?:[,'’ ][0-9]{{3}})++(?:\.[0-9]+)?"),
    ",": re.compile(rf"{_LEADING_GROUP}(?:[.'’ ][0-9]{{3}})++(?:,[0-9]+)?"),
}
# Spreadsheets translate these, so the pattern goes by their form.
SPREADSHEET_ERROR = re.compile(r"#(?:N/[ADB]|NV|[^\s!?a-z,;]{2,20}[!?])(?![^\s,;|])")
_MISSING = re.compile(
    r"[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?|∞)|<?na>?|n/a|n\.a\.|null|none|missing|err:\d+|[-—.?*#]+",
    re.IGNORECASE,
)
_DATE_OR_TIME = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?(?!\d)|\d\d?:\d\d")
_MISTYPED = re.compile(
    r"""\W{0,3}\d(?!.*[^\W\d_]{3}).*          # 1_0, 0.5x, $3, but not '1000 samples'
    | \W{0,3}(?:[^\W\d]?\d+|[OolI])[.,]\d\S*  # x0.5, O.5, 0.5oops
    | np\.float\d+\(.*""",
    re.VERBOSE,
)


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    MISSING = auto()
    MISTYPED = auto()
    WORD = auto()


def is_number(cell: str, mark: str) -> bool:
    return bool(PLAIN[mark].fullmatch(cell) or GROUPED[mark].fullmatch(cell))


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if is_number(cell, ".") or is_number(cell, ","):
        return Kind.NUMBER
    if _MISSING.fullmatch(cell) or SPREADSHEET_ERROR.match(cell):
        return Kind.MISSING
    if _MISTYPED.fullmatch(cell[:100]) and not _DATE_OR_TIME.match(cell):
        return Kind.MISTYPED
    return Kind.WORD


def to_float(cell: str, mark: str) -> float:
    """Return the value of a cell, or NaN if it is no number with this decimal mark."""
    cell = cell.strip()
    if GROUPED[mark].fullmatch(cell):
        cell = re.sub(f"[^-0-9{mark}]", "", cell)
    elif not PLAIN[mark].fullmatch(cell):
        return float("nan")
    return float(cell.replace(",", ".").lower().replace("d", "e"))
