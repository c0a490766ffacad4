"""From flags to a problem."""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from core import InputError
from explorer.settings.problem import EQUATION, SIDES, Problem
from explorer.settings.state import State, formula_sides, parse_setting


def problem_from(options: argparse.Namespace, stored: Mapping[str, Any], **sampler: Any) -> Problem:
    """Flags come first, then what a file has `stored`, then the page's defaults."""
    given = {name: value for name in EQUATION if (value := getattr(options, name, None)) is not None}
    kept = {name: parse_setting(name, str(stored[name])) for name in EQUATION if name in stored}
    for side, theta in SIDES.items():
        if side in given and theta in given:
            raise InputError(f"--{side} and --{theta} both give the drift on one side. Keep one of them.")
        if theta in given:
            kept.pop(side, None)
    settings = kept | given
    return replace(State().problem(), **settings | formula_sides(settings) | sampler)
