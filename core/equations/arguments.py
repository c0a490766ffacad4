"""The checks on an equation's arguments, and the one form that they are converted to."""

import numbers
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from itertools import pairwise
from typing import ClassVar, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

from core.errors import InputError, within
from core.formula import (
    MAX_CONSTANT,
    MAX_CUTS,
    Refusal,
    Tree,
    blaming,
    coincide,
    is_parameter_name,
    number,
    parse,
    plain_name,
)

Key = TypeVar("Key", str, float)


class FrozenMapping(Mapping[Key, float]):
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


class Argument(NamedTuple):
    """The argument that a formula came from, and the words that begin a complaint about it."""

    setting: str
    subject: str

    def blaming(self) -> AbstractContextManager[None]:
        """Turn a formula's refusal into an InputError that names this argument."""
        return blaming(self.setting, self.subject)


DRIFT, SIGMA = Argument("drift", "The drift"), Argument("sigma", "The volatility sigma")
WALLS = {
    setting: Argument(setting, f"The wall {setting}")
    for setting in ("absorb_below", "absorb_above", "reflect_below", "reflect_above")
}
HORIZON = "T"  # the name that stands for the horizon, unless it is given a value of its own


@runtime_checkable
class TwoSided(Protocol):
    """A drift that is given apart for each side of 0, as `TwoValued` and `Formula` are."""

    _arguments: ClassVar[tuple[Argument, Argument]]  # those that give it below and above 0

    @property
    def tree(self) -> Tree: ...


def tree_of(source: TwoSided | str | float, argument: Argument = DRIFT, declared: Iterable[str] = ()) -> Tree:
    """Convert a coefficient, however it was given, to one formula. A declared name wins over a constant."""
    if isinstance(source, TwoSided):
        return source.tree
    with argument.blaming():
        tree = parse(source, declared) if isinstance(source, str) else number(source)
        if argument.setting in WALLS and not tree.is_constant:
            raise Refusal("cannot depend on x. Give a number, or text in the parameters such as '-a'.")
    return tree


def checked_formula(name: str, value: object, example: str) -> TwoSided | str | float:
    """Accept text or a number, and for the drift a two-sided object too."""
    if isinstance(value, str):
        return str(value)
    if name == "drift" and isinstance(value, TwoSided):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        others = ", a number, a core.TwoValued or a core.Formula" if name == "drift" else " or a number"
        raise InputError(f"{name} must be text such as '{example}'{others}, not {reprlib.repr(value)}.", name)
    return within(name, value, -MAX_CONSTANT, MAX_CONSTANT)


def checked_wall(name: str, value: object) -> str | float | None:
    return None if value is None else cast(str | float, checked_formula(name, value, "-a"))


def checked_skews(name: str, beta: object) -> float | FrozenMapping[float]:
    if not isinstance(beta, Mapping):
        return _skew(name, beta)
    if len(beta) > MAX_CUTS:
        raise InputError(f"beta has {len(beta)} places, and the limit is {MAX_CUTS}.", "beta")
    places = sorted((_number("Each place in beta", key, name), key) for key in beta)
    for (first, _), (second, _) in pairwise(places):
        if coincide(first, second):
            raise InputError(f"beta has two skews at x = {first:.12g}. Give one.", "beta")
    return (
        FrozenMapping({place: _skew(f"beta at x = {place:g}", beta[key]) for place, key in places}) if places else 0.0
    )


def checked_parameters(name: str, parameters: object) -> FrozenMapping[str]:
    parameters = {} if parameters is None else parameters
    if not isinstance(parameters, Mapping):
        raise InputError(f"{name} must map names to numbers, as in {{'k': 1}}, not {reprlib.repr(parameters)}.", name)
    return FrozenMapping(
        {_name(key): _number(f"The parameter {key}", value, name) for key, value in parameters.items()}
    )


def unknown_names(text: str, setting: str = "drift", declared: Iterable[str] = ()) -> tuple[str, ...]:
    """Return the parameters of a formula, in order of first use. T is one only if it is among the `declared`."""
    declared = tuple(declared)
    argument = {"drift": DRIFT, "sigma": SIGMA, **WALLS}.get(setting, Argument(setting, f"The function {setting}(x)"))
    return tuple(name for name in first_uses(tree_of(text, argument, declared)) if name != HORIZON or name in declared)


def require_values(tree: Tree, values: Mapping[str, float], argument: Argument) -> None:
    """Refuse a formula with a name that has no value."""
    missing = {name: position for name, position in first_uses(tree).items() if name not in values}
    if missing:
        listed = " and ".join(f"'{name}' at character {position}" for name, position in missing.items())
        remedy = "Give each name a value in parameters."
        if argument.setting not in WALLS:
            guess = f": if {' or '.join(missing)} is the state, write x for it" if tree.is_constant else ""
            remedy = f"The state is called x{guess}. Any other name needs a value in parameters."
        raise InputError(f"{argument.subject} has no value for {listed}. {remedy}", "parameters")


def first_uses(tree: Tree) -> dict[str, int]:
    """Return each name of a formula with the position of its first use, in that order."""
    uses: dict[str, int] = {}
    for use in sorted(tree.names(), key=lambda use: use.position):
        uses.setdefault(use.text, use.position)
    return uses


def _name(key: object) -> str:
    if isinstance(key, str) and is_parameter_name(key):
        return plain_name(key)
    raise InputError(
        f"parameters cannot hold the name {reprlib.repr(key)}. Use one like k, mu or theta_1, "
        "other than x, t or a function.",
        "parameters",
    )


def _number(subject: str, value: object, setting: str) -> float:
    try:
        return within(subject, value, -MAX_CONSTANT, MAX_CONSTANT)
    except InputError as error:
        raise InputError(str(error), setting) from None


def _skew(subject: str, value: object) -> float:
    skew = _number(subject, value, "beta")
    if not -1 < skew < 1:
        raise InputError(f"{subject} must be strictly between -1 and 1, not {skew:.12g}.", "beta")
    return skew
