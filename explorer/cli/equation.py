"""From flags to a problem."""

import argparse
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from core import SDE, InputError
from core.equations import coefficients, unknown_names
from explorer.cli.plain_output import tell
from explorer.settings.listed import in_prose
from explorer.settings.problem import EQUATION, SIDES, WALLS, Problem, parse_equation
from explorer.settings.state import SETTINGS, formula_sides

_BY_SIDE = (*SIDES, *SIDES.values())


def problem_from(options: argparse.Namespace, stored: Mapping[str, Any], **sampler: Any) -> Problem:
    """Flags come first, then what a file has `stored`, then the page's defaults."""
    given = _given_flags(options)
    kept = {name: value for name, value in parse_equation(stored).items() if name not in _replaced_by(given)}
    values = dict(kept.get("parameters", ())) | dict(given.get("parameters", ()))
    settings: dict[str, Any] = kept | given | {"parameters": tuple(values.items())}
    problem = Problem(**settings | formula_sides(settings) | sampler)

    if problem.form == "formula" and any(unknown_names(getattr(problem, side), side, (*values, "T")) for side in SIDES):
        problem = replace(problem, drift=problem.drift_line, right=None, left=None)  # a Formula takes no parameters
    names = problem.names()
    if missing := [name for name in names if name not in values]:
        example = ",".join(f"{name}=1" for name in missing)
        verb = "has" if len(missing) == 1 else "have"
        raise InputError(f"{in_prose(missing)} {verb} no value. Add --parameters, as in --parameters {example}.")
    if unused := [name for name, _ in given.get("parameters", ()) if name not in names]:
        raise InputError(f"--parameters gives {in_prose(unused)}, which no formula of the equation uses.")
    # `--right "-sign(x)"` looks like a whole drift, but leaves the default on the left.
    for side, other, where in (("right", "left", "x < 0"), ("left", "right", "x > 0")):
        if side in given and {other, SIDES[other]}.isdisjoint({*given, *stored}):
            kept_side = f"b = {formula_sides(given)[other]} for {where}"
            tell(f"warning: --{side} gives b on one side only, so {kept_side}. Add --{other}, or use --drift instead.")
    return replace(problem, parameters=tuple((name, values[name]) for name in names))


def _given_flags(options: argparse.Namespace) -> dict[str, Any]:
    given = {}
    for name in EQUATION:
        if texts := getattr(options, name):
            try:
                given[name] = SETTINGS[name].parse_repeated(texts)
            except InputError as error:
                raise InputError(f"{flag(name)}: {error}") from None
    for first, second in (*SIDES.items(), *(("drift", name) for name in _BY_SIDE)):
        if first in given and second in given:
            raise InputError(f"--{first} and --{second} both give the drift. Keep one of them.")
    return given


def ends_in_words(sde: SDE) -> dict[str, str]:
    """Say what happens at each wall, and at each place where the equation ends."""
    found = coefficients(sde)
    return {
        f"{side} end": str(boundary or f"paths keep clear of x = {place:.6g}, where the equation ends")
        for side, boundary, place in zip(("lower", "upper"), found.boundaries, found.domain, strict=True)
        if math.isfinite(place)
    }


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _replaced_by(given: Mapping[str, Any]) -> list[str]:
    """Return the stored settings that give the same drift, or a wall on the same side, as these flags do."""
    walls = [wall for wall in WALLS for name in WALLS if given.get(name) is not None and _side(name) == _side(wall)]
    if "drift" in given:
        return [*walls, *_BY_SIDE]
    sides = [side for side, theta in SIDES.items() if theta in given]
    return [*walls, *sides, "drift"] if given.keys() & set(_BY_SIDE) else walls


def _side(wall: str) -> str:
    return wall.partition("_")[2]
