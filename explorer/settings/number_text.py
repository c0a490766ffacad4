"""Numbers as people type them, and as they like to read them."""

import math
import re

from core import InputError

_MAX_LENGTH = 60
_DASHES = str.maketrans("−–‐‑﹣－", "------")
_DECIMAL = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_POWER = re.compile(rf"(?:({_DECIMAL})\s*[*×·x]\s*)?10\s*(?:\^|\*\*)\s*([+-]?\d{{1,3}})", re.ASCII)
_FRACTION = re.compile(rf"({_DECIMAL})\s*/\s*({_DECIMAL})", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' _\u00a0\u202f\u2009])\d{3}(\1\d{3})*", re.ASCII)


def shown(text: str) -> str:
    """Quote someone's text, and cut it to a length that fits a message."""
    printable = "".join(character if character.isprintable() else "?" for character in text[:31])
    return f"“{printable[:30]}{'…' if len(text) > 30 else ''}”"


def parse_number(text: str) -> float:
    """Read 0.5, 0,5, 5e-1, 1/2, −1, 10^6 or 1 000. Refuse what could mean two things, such as 1,500."""
    typed = text.strip().translate(_DASHES)
    if not typed:
        raise InputError("Type a number.")
    if len(typed) > _MAX_LENGTH:
        raise InputError(f"{shown(text)} is too long for a number.")
    if (grouped := _GROUPED.fullmatch(typed)) and (grouped[2] or grouped[1] not in ",."):
        number = float(typed.replace(grouped[1], ""))
    elif re.fullmatch(_DECIMAL, typed, re.ASCII):
        number = _decimal(typed)
    elif power := _POWER.fullmatch(typed):
        number = float(f"{_decimal(power[1] or '1'):.17f}e{power[2]}")
    elif (fraction := _FRACTION.fullmatch(typed)) and _decimal(fraction[2]):
        number = _decimal(fraction[1]) / _decimal(fraction[2])
    else:
        raise InputError(f"{shown(text)} is not a number.")
    if not math.isfinite(number):
        raise InputError(f"{shown(text)} is too large.")
    return number + 0.0  # −0 becomes 0


def parse_whole(text: str) -> int:
    """Read a count, where 10,000 can only mean ten thousand."""
    typed = text.strip()
    if re.fullmatch(r"\d{1,40}", typed, re.ASCII):
        return int(typed)  # a long seed must keep every digit
    if grouped := _GROUPED.fullmatch(typed):
        if grouped[1] == "." and not grouped[2]:
            raise _ambiguous(typed, ".")
        return int(typed.replace(grouped[1], ""))
    number = parse_number(text)
    if not number.is_integer():
        raise InputError(f"{shown(text)} is not a whole number.")
    return int(number)


def _decimal(typed: str) -> float:
    if "," in typed and _GROUPED.fullmatch(typed):
        raise _ambiguous(typed, ",")
    return float(typed.replace(",", "."))


def _ambiguous(typed: str, mark: str) -> InputError:
    return InputError(
        f"{shown(typed)} is ambiguous: type {typed.replace(mark, '')} or {float(typed.replace(mark, '.')):g}."
    )


def exact_text(number: float) -> str:
    """Return the shortest text that reads back as the same number."""
    return repr(number).removesuffix(".0")


def pretty(number: float, digits: int = 4) -> str:
    """Write a number for a sentence, with few digits, a true minus sign, and powers of ten written out."""
    mantissa, _, exponent = f"{number:.{digits}g}".replace("inf", "∞").partition("e")
    if exponent and 0 < int(exponent) < 9:
        return f"{float(f'{mantissa}e{exponent}'):,.0f}".replace("-", "−")
    return mantissa.replace("-", "−") + (f"·{power_of_ten(int(exponent))}" if exponent else "")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def percent(fraction: float) -> str:
    """Write a share with three figures at most, so that 20.4 % and 3.68 % both read as published."""
    if fraction >= 0.09995:
        return f"{100 * fraction:.1f}\u00a0%".replace("100.0", "100")
    return f"{pretty(100 * fraction, 3)}\u00a0%"
