"""The page's state as a URL query, and back.

A written link names every setting that decides the run, so it does not depend on any default.
"""

import re
from collections.abc import Collection
from typing import Any
from urllib.parse import quote, unquote

from core import InputError
from explorer.settings.number_text import exact_text, shown
from explorer.settings.problem import formula
from explorer.settings.state import (
    AUTOMATIC,
    EQUATION,
    SIDES,
    TUNING,
    State,
    formula_sides,
    opening_state,
    parse_setting,
)

_KEYS = tuple(name for name in State.param if name not in ("name", "drift"))
# A view's options are written only when they are not at these values, which therefore may never change.
_UNWRITTEN = {
    "plot": "density",
    "log": False,
    "speed": 3,
    "printed": False,
    "at_zero": "midpoint",
    "most_steps": 1000,
}
_PANEL_KEYS = re.compile(r"theme|bokeh-.*")
_MOST_COMPLAINTS = 24


def query_of(state: State) -> str:
    dormant = SIDES.values() if state.drift == "formula" else SIDES.keys()
    values = {name: getattr(state, name) for name in _KEYS if name not in dormant}
    written = {name: value for name, value in values.items() if (name, value) not in _UNWRITTEN.items()}
    return "&".join(f"{name}={quote(_as_text(value), safe='')}" for name, value in written.items())


def state_from(query: str, tabs: Collection[str]) -> tuple[State, list[str]]:
    """The state that a raw query asks for, and one complaint for each key that could not be used."""
    settings: dict[str, Any] = {}
    texts, complaints = _texts(query)
    for name, text in texts.items():
        try:
            settings[name] = _parse(name, text, tabs)
        except InputError as error:
            complaints.append(f"{name}: {error}")

    state = opening_state()
    if sides := formula_sides(settings):
        settings |= {**sides, "drift": "formula"}
        if settings.get("method") == "direct":
            complaints.append("method: The direct sampler needs a two-valued drift.")
    if settings.get("method") == AUTOMATIC:
        tuned = any(settings.get(name) is not None for name in TUNING)
        settings["method"] = "rejection" if tuned else "direct"
    if settings.keys() & set(EQUATION):
        settings = {"slices": None, "shift": None} | settings
    state.change(**settings)
    if len(complaints) > _MOST_COMPLAINTS:
        complaints[_MOST_COMPLAINTS:] = [f"And {len(complaints) - _MOST_COMPLAINTS} more."]
    return state, complaints


def _texts(query: str) -> tuple[dict[str, str], list[str]]:
    texts: dict[str, str] = {}
    complaints = []
    for pair in filter(None, query.split("&")):
        raw_name, _, raw_text = pair.partition("=")
        name, text = unquote(raw_name), _decode(raw_text)
        if name not in _KEYS:
            if not _PANEL_KEYS.fullmatch(name):
                complaints.append(f"{shown(name)} is not a setting.")
        elif texts.setdefault(name, text) != text:
            complaints.append(f"{name}: It is given twice. The first value is used.")
    return texts, complaints


def _decode(raw: str) -> str:
    """A + stands for a space in a link that a program encoded, and for itself in one that was typed."""
    if re.search("%2[B89]", raw, re.IGNORECASE):
        return unquote(raw.replace("+", " "))
    between_operands = r"(?<=[\w.)|])(\s*)\+(?=\s*[\w.(|])"
    return re.sub(between_operands + r"|\+", lambda plus: " " if plus[1] is None else plus[0], unquote(raw))


def _parse(name: str, text: str, tabs: Collection[str]) -> Any:
    if name in SIDES:
        formula(**{"right": "0", "left": "0", name: text})
        return text
    if name == "tab":
        if text not in tabs:
            raise InputError(f"{shown(text)} is not one of {', '.join(tabs)}.")
        return text
    return AUTOMATIC if (name, text) == ("method", AUTOMATIC) else parse_setting(name, text)


def _as_text(value: Any) -> str:
    if value is None:
        return AUTOMATIC
    if isinstance(value, bool):
        return str(int(value))
    return exact_text(value) if isinstance(value, float) else str(value)
