"""Python that draws the same values as the page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from explorer.settings.problem import Problem

_DRIFT_CLASSES = {"two-valued": "TwoValued", "formula": "Formula"}


def python_snippet(problem: Problem) -> str:
    """Typed text appears only through repr, so it cannot become code."""
    if problem.drift is None:
        drift = f"core.{_DRIFT_CLASSES[problem.form]}({_keywords(problem.drift_arguments())})"
    else:
        drift = repr(problem.drift)
    # With the drift as text, nothing is parsed here: a refused equation has a snippet too.
    rest = replace(problem, drift="").sde_arguments() | {"drift": None}
    return (
        "import core\n\n"
        f"drift = {drift}\n"
        f"sde = core.SDE(drift, {_keywords(rest)})\n"
        f"run = core.sample(sde, {problem.n:_}, rng={problem.seed}, {_keywords(problem.sampler_arguments())})\n"
        "values = run.values\n"
    )


def _keywords(arguments: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items() if value is not None)
