"""What the command prints. Where the output is not Unicode, it writes ASCII that means the same."""

import codecs
import io
import re
import sys
import unicodedata
from functools import partial

_HANDLER = "spelled-out-for-"
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "₀₁₂₃₄₅₆₇₈₉₋₊ᵢⱼₖ"
_POWER = re.compile(f"[{_RAISED}]+")
_SPELLINGS = str.maketrans(
    dict(zip(_RAISED + _LOWERED, "0123456789-+0123456789-+ijk", strict=True))
    | dict.fromkeys("−–—‑‐", "-")
    | dict.fromkeys("·⋅×∗", "*")
    | dict.fromkeys("‘’′", "'")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "∓": "-/+", "÷": "/", "½": "1/2", "→": "->"}
    | {"″": "''", "…": "...", "∞": "inf", "√": "sqrt ", "∫": "integral ", "Σ": "sum ", "ℓ": "l", "λ": "lambda"}
    | {"\u0303": "~", "ô": "o"}
)
_GREEK = re.compile(r"GREEK (?:SMALL|CAPITAL) LETTER (\w+)")


def tell(words: object) -> None:
    print(f"exactdrift: {words}", file=sys.stderr)


def fall_back_to_ascii() -> None:
    """Call this before anything is printed."""
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper) or str(stream.errors).startswith(_HANDLER):
            continue
        if not (own := codecs.lookup(stream.encoding).name).startswith("utf"):
            codecs.register_error(_HANDLER + own, partial(_spell, own))
            # Not the code page itself, which would keep the ¹² of 10⁻¹² and hand over only the minus.
            stream.reconfigure(encoding="ascii", errors=_HANDLER + own)


def _spell(own_encoding: str, error: UnicodeError) -> tuple[bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = _POWER.sub(r"^\g<0>", error.object[error.start : error.end]).translate(_SPELLINGS)
    # What is left, such as the ü of a file's name, stays if the code page has it.
    return "".join(map(_greek_by_name, text)).encode(own_encoding, "backslashreplace"), error.end


def _greek_by_name(character: str) -> str:
    greek = _GREEK.fullmatch(unicodedata.name(character, ""))
    if not greek:
        return character
    return greek[1].capitalize() if character.isupper() else greek[1].lower()
