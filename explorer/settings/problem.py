"""A frozen statement of what to sample. The page, the exports and the command line all go through it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, Literal, Self

import core
from core.equations import unknown_names
from core.running import Job
from core.samplers import SamplerOptions, exact_job
from explorer.settings.listed import Parameters, Skews, by_place, parameters_text, skews_text
from explorer.settings.number_text import exact_text, pretty

UNIT_NOISE = "1"
SIDES = {"right": "theta0", "left": "theta1"}

Form = Literal["two-valued", "formula", "typed"]


@dataclass(frozen=True, kw_only=True)
class Equation:
    """All that decides the law, named as in links. b is `drift`, or else `right` and `left`, or else θ₀ and θ₁."""

    theta0: float = 2.0
    theta1: float = -1.0
    right: str | None = None
    left: str | None = None
    drift: str | None = None
    sigma: str = UNIT_NOISE
    parameters: Parameters = ()
    x: float = 0.0
    T: float = 1.0
    beta: float | Skews = 0.0

    @classmethod
    def of(cls, sde: core.SDE) -> Self:
        def as_text(coefficient: Any) -> str:
            return coefficient if isinstance(coefficient, str) else exact_text(float(coefficient))

        drift: dict[str, Any]
        if isinstance(sde.drift, core.TwoValued):
            drift = {"theta0": sde.drift.theta0, "theta1": sde.drift.theta1}
        elif isinstance(sde.drift, core.Formula):
            drift = {"right": sde.drift.right, "left": sde.drift.left}
        else:
            drift = {"drift": as_text(sde.drift)}
        return cls(
            **drift,
            sigma=as_text(sde.sigma),
            parameters=tuple(sde.parameters.items()),
            x=sde.x,
            T=sde.T,
            beta=by_place(sde.beta.items()) if isinstance(sde.beta, Mapping) else sde.beta,
        )

    @property
    def form(self) -> Form:
        return "typed" if self.drift is not None else "two-valued" if self.right is None else "formula"

    @property
    def is_typed(self) -> bool:
        """Whether it takes more than θ₀ and θ₁ to give b and σ."""
        return self.form != "two-valued" or self.sigma != UNIT_NOISE

    @property
    def usual_method(self) -> str:
        """δ and the gauges are about the paper's algorithm, so the paper's own kind of equation keeps it."""
        return "auto" if self.is_typed or isinstance(self.beta, tuple) else "rejection"

    @property
    def drift_line(self) -> str:
        """b as one line of text, whatever its form."""
        if self.drift is not None:
            return self.drift
        right, left = (side if isinstance(side, str) else exact_text(side) for side in self.drift_arguments().values())
        if right == left:
            return right
        return f"({right}) if x > 0 else {left}" if "if" in right or "?" in right else f"{right} if x > 0 else {left}"

    @property
    def skews(self) -> Skews:
        """(place, β) wherever β is not 0."""
        listed = self.beta if isinstance(self.beta, tuple) else ((0.0, self.beta),)
        return tuple((place, skew) for place, skew in listed if skew)

    def names(self) -> tuple[str, ...]:
        """The parameters that its formulas use. Text that is no formula is refused."""
        texts = {name: getattr(self, name) for name in ("drift", *SIDES, "sigma")}
        found = (unknown_names(text, setting) for setting, text in texts.items() if text is not None)
        return tuple(dict.fromkeys(name for names in found for name in names))

    def drift_arguments(self) -> dict[str, Any]:
        names = {"typed": ("drift",), "formula": SIDES.keys(), "two-valued": SIDES.values()}[self.form]
        return {name: getattr(self, name) for name in names}

    def sde_arguments(self) -> dict[str, Any]:
        """For `core.SDE`. The drift is text, a `TwoValued` or a `Formula`. Unit noise is left out."""
        arguments: dict[str, Any] = {"drift": self.drift}
        if self.drift is None:
            arguments["drift"] = (core.TwoValued if self.right is None else formula)(*self.drift_arguments().values())
        arguments |= {"x": self.x, "T": self.T, "beta": dict(self.beta) if isinstance(self.beta, tuple) else self.beta}
        if self.sigma != UNIT_NOISE:
            arguments["sigma"] = self.sigma
        if self.parameters:
            arguments["parameters"] = dict(self.parameters)
        return arguments

    def sde(self) -> core.SDE:
        return _sde(Equation(**self.equation_values()))

    def equation_values(self) -> dict[str, Any]:
        """As the state holds them."""
        return {name: getattr(self, name) for name in EQUATION}

    def equation_settings(self) -> dict[str, Any]:
        """Numbers and text under the names of the URL keys. Unit noise and an empty list are left out."""
        settings = self.drift_arguments()
        if self.sigma != UNIT_NOISE:
            settings["sigma"] = self.sigma
        if self.parameters:
            settings["parameters"] = parameters_text(self.parameters)
        beta = skews_text(self.beta) if isinstance(self.beta, tuple) else self.beta
        return settings | {"x": self.x, "T": self.T, "beta": beta}

    def in_words(self) -> str:
        noise = "dW" if self.sigma == UNIT_NOISE else "σ(X) dW"
        skews = "".join(
            f" {'+' if skew > 0 else '−'} {pretty(abs(skew), 8)} dL" + (f"({pretty(place, 8)})" if place else "")
            for place, skew in self.skews
        )
        sides = [side if isinstance(side, str) else pretty(side, 8) for side in self.drift_arguments().values()]
        parts = [
            f"dX = {noise} + b(X) dt{skews}, X₀ = {pretty(self.x, 8)}, T = {pretty(self.T, 8)}",
            f"b = {self.drift}" if self.drift is not None else "b = {} for x > 0 and {} for x < 0".format(*sides),
            "" if self.sigma == UNIT_NOISE else f"σ = {self.sigma}",
            ", ".join(f"{name} = {pretty(value, 8)}" for name, value in self.parameters),
        ]
        return "; ".join(filter(None, parts))


EQUATION = tuple(field.name for field in fields(Equation))


@dataclass(frozen=True, kw_only=True)
class Problem(Equation):
    """An equation and how to sample it, named as in `core`."""

    n: int
    seed: int
    method: str
    delta: float | None
    slices: int | None
    shift: float | None

    @property
    def options(self) -> SamplerOptions:
        return SamplerOptions(**self.sampler_arguments())

    def sampler_arguments(self) -> dict[str, Any]:
        return {"method": self.method, "delta": self.delta, "slices": self.slices, "shift": self.shift}

    def settings(self) -> dict[str, Any]:
        """All that decides the values, under the names of the URL keys. Automatic ones are left out."""
        settings = self.equation_settings() | {"n": self.n, "seed": self.seed} | self.sampler_arguments()
        return {name: value for name, value in settings.items() if value is not None}

    def job(self) -> Job:
        return exact_job(self.sde(), self.n, self.seed, self.options)


@lru_cache(maxsize=64)
def formula(right: str, left: str) -> core.Formula:
    return core.Formula(right=right, left=left)


@lru_cache(maxsize=64)
def _sde(equation: Equation) -> core.SDE:
    """The sidebar, the equation's plot and the open tab all ask for the same one."""
    return core.SDE(**equation.sde_arguments())
