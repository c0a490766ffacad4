"""Python that draws the same values as the page."""

from collections.abc import Mapping
from typing import Any

from explorer.settings.problem import Problem


def python_snippet(problem: Problem) -> str:
    """Write the program. Typed text appears only through repr, so it cannot become code."""
    maker = {"two-valued": "TwoValued", "formula": "Formula"}.get(problem.form)
    drift = f"core.{maker}({_keywords(problem.drift_arguments())})" if maker else repr(problem.drift)
    # Whether an end absorbs takes work to find out, and the snippet is written on every move of a slider.
    exits = "exit_times = run.exit_times  # inf if a path had not stopped by T"
    if problem.absorb_below is None and problem.absorb_above is None:
        exits = f"{exits}; None if none can stop" if "x" in problem.sigma.lower() else ""
    return (
        "import core\n\n"
        f"drift = {drift}\n"
        f"sde = core.SDE(drift, {_keywords(problem.sde_keywords())})\n"
        f"run = core.sample(sde, {problem.n:_}, rng={problem.seed}, {_keywords(problem.sampler_arguments())})\n"
        f"values = run.values\n{exits}"
    ).rstrip() + "\n"


def _keywords(arguments: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items() if value is not None)
