"""Parameters and skews by place, as the lists that people type: `k=1, mu=0.5` and `-0.5: 0.4, 0.7: -0.3`."""

import re
from collections.abc import Sequence

from core import InputError
from explorer.settings.number_text import exact_text, parse_number, shown

Parameters = tuple[tuple[str, float], ...]
Skews = tuple[tuple[float, float], ...]

_NAME = r"[^\W\d]\w*"
_MAX_LENGTH = 2000


def parse_parameters(text: str) -> Parameters:
    """A comma parts two entries only where a name follows, so `k=0,5` is a half."""
    values: dict[str, float] = {}
    for entry in filter(None, re.split(rf"[,;\s]\s*(?={_NAME}\s*[=:])", _listing(text))):
        match = re.fullmatch(rf"({_NAME})\s*[=:](.*)", entry.strip(",; "), re.DOTALL)
        if not match:
            raise InputError(f"{shown(entry)} is not a name and its value, such as k=1.", "parameters")
        name = match[1]
        if name in values:
            raise InputError(f"{shown(name)} is given twice.", "parameters")
        try:
            values[name] = parse_number(match[2])
        except InputError as error:
            raise InputError(f"The value of {shown(name)}: {error}", "parameters") from None
    return tuple(values.items())


def parse_skews(*texts: str) -> float | Skews:
    """Read one number, which acts at 0, or `place: skew` entries. Semicolons leave the comma free for decimals."""
    listings = [_listing(text) for text in texts]
    if len(listings) == 1 and ":" not in listings[0]:
        return _skew(listings[0])
    skews: dict[float, float] = {}
    for listing in listings:
        for entry in listing.split(";" if ";" in listing or listing.count(":") == 1 else ","):
            if entry.count(":") != 1:
                raise InputError(f"{shown(entry.strip())} is not a place and its skew, such as 1: 0.5.", "beta")
            where, skew = entry.split(":")
            if (place := parse_number(where)) in skews:
                raise InputError(f"The place {exact_text(place)} is given twice.", "beta")
            skews[place] = _skew(skew)
    # A lone skew at 0 is a plain number, so that one equation has one spelling.
    return tuple(sorted(skews.items())) if any(skews) else skews[0.0]


def nonzero_skews(beta: float | Skews) -> Skews:
    return tuple((place, skew) for place, skew in (beta if isinstance(beta, tuple) else ((0.0, beta),)) if skew)


def parameters_text(parameters: Parameters) -> str:
    return ",".join(f"{name}={exact_text(value)}" for name, value in parameters)


def skews_text(skews: Skews) -> str:
    return ",".join(f"{exact_text(place)}:{exact_text(skew)}" for place, skew in skews)


def in_prose(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _listing(text: str) -> str:
    """Strip the braces and quotes of a pasted Python dict."""
    if len(text) > _MAX_LENGTH:
        raise InputError(f"{shown(text)} is too long.")
    return re.sub(r"""["']""", "", text).strip().removeprefix("{").removesuffix("}").strip(",; ")


def _skew(text: str) -> float:
    skew = parse_number(text)
    if abs(skew) >= 1:
        raise InputError(f"β must be {'below 1' if skew > 0 else 'above −1'}.", "beta")
    return skew
