"""Python that draws the same values as the page."""

from collections.abc import Mapping
from typing import Any

from explorer.settings.problem import Problem


def python_snippet(problem: Problem) -> str:
    """Write the program. Typed text appears only through repr, so it cannot become code."""
    maker = {"two-valued": "TwoValued", "formula": "Formula"}.get(problem.form)
    drift = f"core.{maker}({_keywords(problem.drift_arguments())})" if maker else repr(problem.drift)
    return (
        "import core\n\n"
        f"drift = {drift}\n"
        f"sde = core.SDE(drift, {_keywords(problem.sde_keywords())})\n"
        f"run = core.sample(sde, {problem.n:_}, rng={problem.seed}, {_keywords(problem.sampler_arguments())})\n"
        "values = run.values\n"
    )


def _keywords(arguments: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items() if value is not None)
