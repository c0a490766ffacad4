"""What the declaration of a setting holds, and the kinds of setting that are read and written in a way of their own."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import param

from core import InputError
from core.equations import unknown_names
from explorer.settings.listed import nonzero_skews, parameters_text, parse_parameters, parse_skews, skews_text
from explorer.settings.number_text import exact_text, parse_number, parse_whole, pretty, shown

AUTOMATIC = "auto"
_UNSET = ("", "none", AUTOMATIC, "automatic")


@dataclass(frozen=True)
class Setting:
    """A setting of this plain kind is a number, a switch, a choice or text.

    `parameter` holds its default, range, label and help. `since` is the NPZ format that first held it, or a function
    that tells this from its stored value. An `optional` one is left out of links, exports and snippets while it is at
    its default, which therefore may never change.
    """

    parameter: Any
    since: int | Callable[[Any], int] = 1
    optional: bool = False
    metavar = "NUMBER"

    def parse(self, text: str) -> Any:
        """Return the value that the text gives, or raise an InputError that can stand beside its field."""
        declared, is_number = self.parameter, isinstance(self.parameter, param.Number)
        if isinstance(declared, param.Boolean):
            return _choose(text, {"0": False, "1": True, "false": False, "true": True})
        if isinstance(declared, param.Selector):
            return _choose(text, {str(choice): choice for choice in declared.objects})
        if declared.allow_None and text.strip().lower() in _UNSET and (self.optional or is_number):
            return None
        if not is_number:
            return text.strip()
        (low, high), (low_allowed, high_allowed) = declared.bounds or (None, None), declared.inclusive_bounds
        value = parse_whole(text) if isinstance(declared, param.Integer) else parse_number(text)
        if low and value <= 0 < low < 1:
            raise InputError(f"{declared.label} must be above 0.")
        if low is not None and (value < low or (value == low and not low_allowed)):
            raise InputError(f"{declared.label} must be {'at least' if low_allowed else 'above'} {pretty(low)}.")
        if high is not None and (value > high or (value == high and not high_allowed)):
            raise InputError(f"{declared.label} must be {'at most' if high_allowed else 'below'} {pretty(high)}.")
        return value

    def parse_repeated(self, texts: list[str]) -> Any:
        """Return the value of a flag that may have been given several times."""
        return self.parse(texts[-1])

    def names(self, name: str, value: Any, declared: Collection[str]) -> tuple[str, ...]:
        """Return the parameters that the value uses, or refuse text that is no formula.

        A `declared` name is a parameter even where it would else be a constant, a product or the horizon T.
        """
        return ()

    def stored(self, value: Any) -> Any:
        """Return the number or text that stands for the value in a link or an export."""
        return value

    def first_format(self, stored: Any) -> int:
        return self.since(stored) if callable(self.since) else self.since

    def is_written(self, value: Any) -> bool:
        return not self.optional or value != self.parameter.default

    def phrases(self, value: Any) -> list[str]:
        """Say the value to a reader, as pins and the words of an equation do."""
        return [f"{self.parameter.label} = {readable(value)}"]


class FormulaSetting(Setting):
    metavar = "FORMULA"

    def names(self, name: str, value: Any, declared: Collection[str]) -> tuple[str, ...]:
        return unknown_names(value, name, declared) if isinstance(value, str) else ()


class WallSetting(FormulaSetting):
    """A wall's place is a number, or text in the parameters."""

    metavar = "PLACE"

    def parse(self, text: str) -> Any:
        try:
            return parse_number(text)
        except InputError:
            return super().parse(text)

    def phrases(self, value: Any) -> list[str]:
        wall = self.parameter.label.lower()
        return [f"no {wall}" if value is None else f"{wall} at {readable(value)}"]


class ParametersSetting(Setting):
    metavar = "NAME=NUMBER,..."

    def parse(self, text: str) -> Any:
        return parse_parameters(text)

    def stored(self, value: Any) -> Any:
        return parameters_text(value)

    def parse_repeated(self, texts: list[str]) -> Any:
        return parse_parameters(";".join(texts))

    def phrases(self, value: Any) -> list[str]:
        return [f"{name} = {readable(number)}" for name, number in value]


class SkewSetting(Setting):
    metavar = "SKEW"

    def parse(self, text: str) -> Any:
        return parse_skews(text)

    def parse_repeated(self, texts: list[str]) -> Any:
        """Skews by place add up over repeated flags. Among plain numbers the last wins, as for any other flag."""
        if not any(":" in text for text in texts):
            return parse_skews(texts[-1])
        return parse_skews(*(text if ":" in text else f"0:{text}" for text in texts))

    def stored(self, value: Any) -> Any:
        return skews_text(value) if isinstance(value, tuple) else value

    def phrases(self, value: Any) -> list[str]:
        skews = (readable(skew) + f" at {readable(place)}" * bool(place) for place, skew in nonzero_skews(value))
        return [f"β = {' and '.join(skews) or 0}"]


def declare(parameter: param.Parameter, kind: type[Setting] = Setting, **details: Any) -> Any:
    """Make a dataclass field that carries a setting."""
    return field(default=parameter.default, metadata={"setting": kind(parameter, **details)})


def declared_in(holder: Any) -> dict[str, Setting]:
    return {each.name: each.metadata["setting"] for each in fields(holder)}


def as_text(value: Any) -> str:
    """Write a stored value, or an argument of the library, as text that its setting reads back."""
    if value is None:
        return AUTOMATIC
    if isinstance(value, bool):
        return str(int(value))
    return exact_text(value) if isinstance(value, float) else str(dict(value) if isinstance(value, Mapping) else value)


def readable(value: Any) -> str:
    """Write text as it is, and a number with all its digits if it looks typed."""
    return value if isinstance(value, str) else pretty(value, 12 if float(f"{value:.12g}") == value else 8)


def _choose(text: str, choices: dict[str, Any]) -> Any:
    try:
        return choices[text.strip().lower()]
    except KeyError:
        raise InputError(f"{shown(text)} is not one of {', '.join(choices)}.") from None
