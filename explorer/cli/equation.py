"""From flags to a problem."""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from core import InputError
from explorer.settings.problem import Problem
from explorer.settings.state import EQUATION_KEYS, SIDES, State, formula_sides


def problem_from(options: argparse.Namespace, stored: Mapping[str, Any], **sampler: Any) -> Problem:
    """Flags come first, then what a file has `stored`, then the page's defaults."""
    given = {name: getattr(options, name) for name in EQUATION_KEYS if getattr(options, name) is not None}
    settings = {name: stored[name] for name in EQUATION_KEYS if name in stored} | given
    for side, theta in SIDES.items():
        if side in given and theta in given:
            raise InputError(f"--{side} and --{theta} both give the drift on one side. Keep one of them.")
        if theta in given:
            settings.pop(side, None)
    return replace(State().problem(), **settings | formula_sides(settings) | sampler)
