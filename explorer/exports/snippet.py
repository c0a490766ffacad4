"""Python that draws the same values as the page."""

from explorer.settings.problem import Problem


def python_snippet(problem: Problem) -> str:
    kind = "TwoValued" if problem.right is None else "Formula"
    drift = ", ".join(f"{name}={value!r}" for name, value in problem.drift_arguments().items())
    sampler = ", ".join(f"{name}={value!r}" for name, value in problem.sampler_arguments().items() if value is not None)
    return (
        "import core\n\n"
        f"drift = core.{kind}({drift})\n"
        f"sde = core.SDE(drift, x={problem.x!r}, T={problem.T!r}, beta={problem.beta!r})\n"
        f"run = core.sample(sde, {problem.n:_}, rng={problem.seed}, {sampler})\n"
        "values = run.values\n"
    )
