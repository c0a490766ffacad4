"""The page's state as a URL query, and back.

A written link names every setting that decides the run, so it does not depend on any default.
"""

import re
from collections.abc import Collection, Iterable
from typing import Any
from urllib.parse import quote, unquote

from core import SDE, InputError
from explorer.settings.lesson import EXPERIMENTS
from explorer.settings.number_text import shown
from explorer.settings.pins import MAX_PINS, Pin
from explorer.settings.problem import EQUATION, SIDES, TUNING, Equation, formula
from explorer.settings.setting import AUTOMATIC, as_text
from explorer.settings.state import SETTINGS, State, formula_sides, opening_state, parse_setting

# Links have always had these four first.
_OPTIONS = tuple(name for name in dict.fromkeys(("delta", "n", "compare", "steps", *SETTINGS)) if name not in EQUATION)
# As in the library, δ, slices or shift turns `auto` into `rejection`. Under these keys they reach only the
# tabs that always show the paper's algorithm.
_ASIDE = {f"paper_{name}": name for name in TUNING}
_PIN = "pin"
_UNWRITTEN = {"paper_delta": 0.5, "paper_slices": None, "paper_shift": None}
_PANEL_KEYS = re.compile(r"theme|bokeh-.*")
_SPACED_BY_PLUSES = re.compile(r"\+(if|else|and|or|[-*/^<>=≤≥?:]+)\+")  # nobody types x+-+1 or 1+if+x>0
_MOST_COMPLAINTS = 24


def query_of(state: State) -> str:
    keys = {name: key for key, name in _ASIDE.items()} if state.method in (AUTOMATIC, "local") else {}
    written = (name for name in _OPTIONS if SETTINGS[name].is_written(getattr(state, name)))
    options = ((keys.get(name, name), getattr(state, name)) for name in written)
    return _query(
        [
            *state.equation().equation_settings().items(),
            *(option for option in options if option not in _UNWRITTEN.items()),
            *((_PIN, _query(pin.equation_settings().items())) for pin in state.pins),
        ]
    )


def query_for(sde: SDE) -> str:
    """Return a query that opens the page on this equation, or refuse one that a link cannot hold."""
    equation = Equation.of(sde)
    parse_setting("drift", equation.drift_line, dict(equation.parameters))  # the page shows both sides as one line
    return _query([*equation.equation_settings().items(), ("method", equation.usual_method)])


def state_from(query: str) -> tuple[State, list[str]]:
    """Return the state that a raw query asks for, and one complaint for each key that could not be used."""
    pairs = _pairs(query)
    keys = (*EQUATION, *_OPTIONS, *_ASIDE)
    settings, complaints = _settings([pair for pair in pairs if pair[0] != _PIN], keys)
    if settings.get("lesson") and settings.keys().isdisjoint(EQUATION):
        settings = _settings(_pairs(EXPERIMENTS[settings["lesson"] - 1].steps[0].query), keys)[0] | settings
    settings["pins"] = _pins([text for name, text in pairs if name == _PIN], complaints)

    # A link with `right` and `left` has always meant the paper's algorithm.
    but_for_sides = {name: value for name, value in settings.items() if name in EQUATION and name not in SIDES}
    settings.setdefault("method", Equation(**but_for_sides).usual_method)
    if settings["method"] == AUTOMATIC and any(settings.get(name) is not None for name in TUNING):
        settings["method"] = "rejection"
    settings = {_ASIDE.get(key, key): value for key, value in settings.items()}
    if settings.keys() & set(EQUATION):
        settings = {"slices": None, "shift": None} | settings
    state = opening_state()
    state.change(**settings)
    if len(complaints) > _MOST_COMPLAINTS:
        complaints[_MOST_COMPLAINTS:] = [f"And {len(complaints) - _MOST_COMPLAINTS} more."]
    return state, complaints


def _query(settings: Iterable[tuple[str, Any]]) -> str:
    return "&".join(f"{name}={quote(as_text(value), safe='')}" for name, value in settings)


def _pairs(query: str) -> list[tuple[str, str]]:
    parted = (pair.partition("=") for pair in query.split("&") if pair)
    return [(unquote(name), _decode(text)) for name, _, text in parted]


def _settings(pairs: list[tuple[str, str]], keys: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    texts: dict[str, str] = {}
    settings: dict[str, Any] = {}
    complaints = []
    for name, text in pairs:
        if name not in keys:
            if not _PANEL_KEYS.fullmatch(name):
                complaints.append(f"{shown(name)} is not a setting.")
        elif texts.setdefault(name, text) != text:
            complaints.append(f"{name}: It is given twice. The first value is used.")
    for name in sorted(texts, key=lambda name: name != "parameters"):  # they decide how the formulas are read
        try:
            settings[name] = _parse(name, texts[name], dict(settings.get("parameters", ())))
        except InputError as error:
            complaints.append(f"{name}: {error}")
    if "drift" in settings:
        for name in (*SIDES, *SIDES.values()):
            if settings.pop(name, None) is not None:
                complaints.append(f"{name}: The link also has drift, which is used.")
    if given := settings.get("parameters"):
        used = Equation(**{name: settings[name] for name in EQUATION if name in settings and name not in SIDES}).names()
        settings["parameters"] = tuple((name, value) for name, value in given if name in used)
        complaints += [
            f"parameters: No formula of the equation uses {shown(name)}." for name, _ in given if name not in used
        ]
    if sides := formula_sides(settings):
        try:
            parse_setting("drift", Equation(**sides).drift_line)  # the page shows them as one line
        except InputError as error:
            complaints.append(f"right and left: {error}")
            settings, sides = {name: value for name, value in settings.items() if name not in SIDES}, {}
    return settings | sides, complaints


def _pins(queries: list[str], complaints: list[str]) -> tuple[Pin, ...]:
    """Read the pins, each of which is a query of its own, with the equation's keys."""
    pins = []
    for query in queries[:MAX_PINS]:
        settings, faults = _settings(_pairs(query), EQUATION)
        complaints += [f"{_PIN}: {fault}" for fault in faults]
        if settings and not faults:
            pins.append(Pin(**settings))
    if len(queries) > MAX_PINS:
        complaints.append(f"{_PIN}: Only the first {MAX_PINS} are kept.")
    return tuple(pins)


def _decode(raw: str) -> str:
    """A + stands for a space in a link that a program encoded, and for itself in one that was typed."""
    if re.search("%2[B89]", raw, re.IGNORECASE) or _SPACED_BY_PLUSES.search(unquote(raw)):
        return unquote(raw.replace("+", " "))
    between_operands = r"(?<=[\w.)|])(\s*)\+(?=\s*[\w.(|])"
    return re.sub(between_operands + r"|\+", lambda plus: " " if plus[1] is None else plus[0], unquote(raw))


def _parse(name: str, text: str, declared: Collection[str]) -> Any:
    if name in SIDES:
        formula(**{"right": "0", "left": "0", name: text})
        return text
    return parse_setting(_ASIDE.get(name, name), text, declared)
