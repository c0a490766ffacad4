"""The skews and the parameters of an equation: checked, and held in mappings that cannot change."""

import reprlib
from collections.abc import Iterator, Mapping
from typing import TypeVar

from core.errors import InputError, finite
from core.formula import MAX_CONSTANT, MAX_CUTS, SUBJECTS, Refusal, Tree, blaming, coincide, parse

Key = TypeVar("Key", str, float)


class Fixed(Mapping[Key, float]):
    """A read-only dict that can be hashed and pickled."""

    def __init__(self, items: Mapping[Key, float]) -> None:
        self._items: dict[Key, float] = dict(items)

    def __getitem__(self, key: Key) -> float:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def checked_skews(beta: object) -> float | Fixed[float]:
    if not isinstance(beta, Mapping):
        return _skew("beta", beta)
    if len(beta) > MAX_CUTS:
        raise InputError(f"beta has {len(beta)} places, and the limit is {MAX_CUTS}.", "beta")
    places = sorted((_number("Each place in beta", place, "beta"), key) for key, place in enumerate(beta))
    skews = list(beta.values())
    for (first, _), (second, _) in zip(places, places[1:], strict=False):  # noqa: RUF007
        if coincide(first, second):
            raise InputError(f"beta has two skews at x = {first:.12g}. Give one.", "beta")
    return Fixed({place: _skew(f"beta at x = {place:g}", skews[key]) for place, key in places}) if places else 0.0


def checked_parameters(parameters: object) -> Fixed[str]:
    if parameters is None:
        return Fixed({})
    if not isinstance(parameters, Mapping):
        raise InputError(
            f"parameters must map names to numbers, as in {{'k': 1}}, not {reprlib.repr(parameters)}.", "parameters"
        )
    return Fixed(
        {_name(key): _number(f"The parameter {key}", value, "parameters") for key, value in parameters.items()}
    )


def unknown_names(text: str, setting: str = "drift") -> tuple[str, ...]:
    """The parameters of a formula, in order of first use."""
    with blaming(setting):
        return tuple(_first_uses(parse(text)))


def require_values(tree: Tree, parameters: Mapping[str, float], setting: str) -> None:
    missing = {name: position for name, position in _first_uses(tree).items() if name not in parameters}
    if missing:
        listed = " and ".join(f"'{name}' at character {position}" for name, position in missing.items())
        raise InputError(
            f"{SUBJECTS[setting]} has no value for {listed}. The variable is x; other names need one in parameters.",
            "parameters",
        )


def _first_uses(tree: Tree) -> dict[str, int]:
    uses: dict[str, int] = {}
    for use in sorted(tree.names(), key=lambda use: use.position):
        uses.setdefault(use.text, use.position)
    return uses


def _name(key: object) -> str:
    try:
        if isinstance(key, str) and (tree := parse(key)).kind == "name" and len(tree.text) == len(key):
            return tree.text
    except Refusal:
        pass
    raise InputError(
        f"parameters cannot hold the name {reprlib.repr(key)}. Use one like k, mu or theta_1, "
        "other than x, t, e, pi, a function, or a product such as kx.",
        "parameters",
    )


def _number(subject: str, value: object, setting: str) -> float:
    try:
        number = finite(subject, value)
    except InputError as error:
        raise InputError(str(error), setting) from None
    if abs(number) > MAX_CONSTANT:
        raise InputError(f"{subject} must be at most {MAX_CONSTANT:g} in size, not {number:.12g}.", setting)
    return number + 0.0


def _skew(subject: str, value: object) -> float:
    skew = _number(subject, value, "beta")
    if not -1 < skew < 1:
        raise InputError(f"{subject} must be strictly between -1 and 1, not {skew:.12g}.", "beta")
    return skew
