"""The settings that decide the samples, each declared once, and the frozen objects that hold their values.

The page's state, links, flags, exports, pins and the Python snippet all follow from these declarations.
"""

# ruff: noqa: RUF009 (`declare` makes a dataclass field)

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, Self

import param

import core
from core.equations import MAX_T, MAX_THETA, MAX_X, MIN_T
from core.running import Job
from core.samplers import MAX_SLICES, METHODS, MIN_DELTA, MIN_SHIFT, SamplerOptions, exact_job
from explorer.settings.listed import Parameters, Skews, nonzero_skews
from explorer.settings.number_text import exact_text
from explorer.settings.setting import (
    FormulaSetting,
    ParametersSetting,
    SkewSetting,
    WallSetting,
    as_text,
    declare,
    declared_in,
    readable,
)

UNIT_NOISE = "1"
SIDES = {"right": "theta0", "left": "theta1"}
WALLS = ("absorb_below", "absorb_above", "reflect_below", "reflect_above")
TUNING = ("delta", "slices", "shift")

Place = float | str | None
Form = Literal["two-valued", "formula", "typed"]

_THETA: dict[str, Any] = {"bounds": (-MAX_THETA, MAX_THETA), "softbounds": (-5, 5), "step": 0.1}
_DELTA: dict[str, Any] = {"bounds": (MIN_DELTA, 1), "inclusive_bounds": (True, False), "softbounds": (0.01, 0.99)}
_DRIFT_FORMS = {"typed": ("drift",), "formula": tuple(SIDES), "two-valued": tuple(SIDES.values())}


def _wall(label: str, doc: str) -> Any:
    return declare(param.Parameter(None, allow_None=True, label=label, doc=doc), WallSetting, since=3, optional=True)


@dataclass(frozen=True, kw_only=True)
class Equation:
    """This holds all that decides the law. b is `drift`, or else `right` and `left`, or else θ₀ and θ₁.

    Every other field is the argument of `core.SDE` that has its name.
    """

    theta0: float = declare(param.Number(2.0, **_THETA, label="θ₀", doc="The drift above 0."))
    theta1: float = declare(param.Number(-1.0, **_THETA, label="θ₁", doc="The drift below 0."))
    right: str | None = declare(param.String(None, doc="The drift above 0, in place of θ₀."), FormulaSetting)
    left: str | None = declare(param.String(None, doc="The drift below 0, in place of θ₁."), FormulaSetting)
    drift: str | None = declare(
        param.String(None, label="b", doc="The drift, such as x - x^3 or -k*sign(x - a)."), FormulaSetting, since=2
    )
    sigma: str = declare(
        param.String(UNIT_NOISE, label="σ", doc="The volatility, such as 0.4x or 1 if x < 1 else 2."),
        FormulaSetting,
        since=2,
        optional=True,
    )
    parameters: Parameters = declare(
        param.Parameter((), doc="Values for the names in the formulas."), ParametersSetting, since=2, optional=True
    )
    x: float = declare(
        param.Number(0.0, bounds=(-MAX_X, MAX_X), softbounds=(-5, 5), label="x", doc="Where every path starts.")
    )
    T: float = declare(
        param.Number(1.0, bounds=(MIN_T, MAX_T), softbounds=(0.05, 10), step=0.05, doc="When the path is sampled.")
    )
    beta: float | Skews = declare(
        param.Parameter(0.0, label="β", doc="A skew at 0, or by place as in 1: 0.5, 2: −0.3."),
        SkewSetting,
        since=lambda beta: 2 if isinstance(beta, str) else 1,
    )
    absorb_below: Place = _wall("Absorbing lower wall", "Paths stop when they fall to this place.")
    absorb_above: Place = _wall("Absorbing upper wall", "Paths stop when they rise to this place.")
    reflect_below: Place = _wall("Reflecting lower wall", "Paths are kept above this place.")
    reflect_above: Place = _wall("Reflecting upper wall", "Paths are kept below this place.")

    @classmethod
    def of(cls, sde: core.SDE) -> Self:
        """Return the settings that give the library's equation."""
        sides = {core.TwoValued: SIDES.values(), core.Formula: SIDES}.get(type(sde.drift), ())
        drift = {name: getattr(sde.drift, name) for name in sides} or {"drift": sde.drift}
        return cls(**parse_equation(drift | {name: getattr(sde, name) for name in _REST}))

    @property
    def form(self) -> Form:
        return "typed" if self.drift is not None else "two-valued" if self.right is None else "formula"

    @property
    def is_typed(self) -> bool:
        """This tells whether it takes more than θ₀ and θ₁ to give b and σ."""
        return self.form != "two-valued" or self.sigma != UNIT_NOISE

    @property
    def usual_method(self) -> str:
        """δ and the gauges are about the paper's algorithm, so the paper's own kind of equation keeps it."""
        return "auto" if self.is_typed or isinstance(self.beta, tuple) or self.walls else "rejection"

    @property
    def drift_line(self) -> str:
        """This is b as one line of text, whatever its form."""
        if self.drift is not None:
            return self.drift
        right, left = (side if isinstance(side, str) else exact_text(side) for side in self.drift_arguments().values())
        if right == left:
            return right
        return f"({right}) if x > 0 else {left}" if "if" in right or "?" in right else f"{right} if x > 0 else {left}"

    @property
    def skews(self) -> Skews:
        """These are the pairs (place, β) at which β is not 0."""
        return nonzero_skews(self.beta)

    @property
    def walls(self) -> dict[str, float | str]:
        """These are the places of the walls that it has, by setting."""
        return {name: place for name in WALLS if (place := getattr(self, name)) is not None}

    def names(self) -> tuple[str, ...]:
        """Return the parameters that its formulas use, in order. Text that is no formula is refused."""
        found = (setting.names(name, getattr(self, name), dict(self.parameters)) for name, setting in _SETTINGS.items())
        return tuple(dict.fromkeys(name for names in found for name in names))

    def drift_arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _DRIFT_FORMS[self.form]}

    def sde_keywords(self) -> dict[str, Any]:
        """Return the arguments of `core.SDE` that follow the drift."""
        return {name: dict(value) if isinstance(value, tuple) else value for name, value in self._written().items()}

    def sde(self) -> core.SDE:
        return _sde(Equation(**self.equation_values()))

    def equation_values(self) -> dict[str, Any]:
        """Return the equation's settings as the page's state holds them."""
        return {name: getattr(self, name) for name in EQUATION}

    def equation_settings(self) -> dict[str, Any]:
        """Return the equation's settings as links and exports hold them, as numbers and text."""
        return self.drift_arguments() | {name: _SETTINGS[name].stored(value) for name, value in self._written().items()}

    def differences_from(self, other: "Equation") -> list[str]:
        """Say each of its settings that the other equation does not share."""
        return [phrase for phrase in self._phrases() if phrase not in other._phrases()]

    def in_words(self) -> str:
        noise = "dW" if self.sigma == UNIT_NOISE else "σ(X) dW"
        skews = "".join(
            f" {'+' if skew > 0 else '−'} {readable(abs(skew))} dL" + (f"({readable(place)})" if place else "")
            for place, skew in self.skews
        )
        drift = " for x > 0 and ".join(map(readable, self.drift_arguments().values()))
        rest = {name: value for name, value in self._written().items() if name not in ("x", "T", "beta")}
        parts = [
            f"dX = {noise} + b(X) dt{skews}, X₀ = {readable(self.x)}, T = {readable(self.T)}",
            f"b = {drift}" + " for x < 0" * (self.drift is None),
            *(", ".join(_SETTINGS[name].phrases(value)) for name, value in rest.items()),
        ]
        return "; ".join(parts)

    def _phrases(self) -> list[str]:
        drift = self.drift_arguments() if self.form == "two-valued" else {"drift": self.drift_line}
        values = drift | {name: getattr(self, name) for name in _REST}
        return [phrase for name, value in values.items() for phrase in _SETTINGS[name].phrases(value)]

    def _written(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _REST if _SETTINGS[name].is_written(getattr(self, name))}


_SETTINGS = declared_in(Equation)
EQUATION = tuple(_SETTINGS)
_REST = tuple(name for name in EQUATION if not any(name in names for names in _DRIFT_FORMS.values()))


@dataclass(frozen=True, kw_only=True)
class Problem(Equation):
    """This is an equation and how to sample it, named as in `core`. The defaults are the paper's figure 3."""

    n: int = declare(
        param.Integer(10**6, bounds=(1, 10**7), softbounds=(100, 10**7), label="n", doc="The sample size.")
    )
    seed: int = declare(param.Integer(1, bounds=(0, 2**128)))
    method: str = declare(
        param.Selector(
            objects={method.title(): method for method in METHODS},
            default="rejection",
            doc="All are exact. Rejection is the paper's algorithm.",
        ),
        since=lambda method: 2 if method == "local" else 1,
    )
    delta: float | None = declare(
        param.Number(0.5, **_DELTA, step=0.01, label="δ", doc="Widens the proposal. Speed only.")
    )
    slices: int | None = declare(
        param.Integer(1, bounds=(1, MAX_SLICES), allow_None=True, doc="Equal pieces of [0, T], or auto.")
    )
    shift: float | None = declare(
        param.Number(0.0, bounds=(MIN_SHIFT, None), allow_None=True, doc="Taken off φ; at most inf φ, or auto.")
    )

    @property
    def options(self) -> SamplerOptions:
        return SamplerOptions(**self.sampler_arguments())

    def sampler_arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("method", *TUNING)}

    def settings(self) -> dict[str, Any]:
        """Return all that decides the values, under the names of the URL keys. Automatic ones are left out."""
        settings = self.equation_settings() | {"n": self.n, "seed": self.seed} | self.sampler_arguments()
        return {name: value for name, value in settings.items() if value is not None}

    def job(self) -> Job:
        return exact_job(self.sde(), self.n, self.seed, self.options)


def parse_equation(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of the equation's settings among the entries, which may be those of an export."""
    values = {name: _SETTINGS[name].parse(as_text(entries[name])) for name in EQUATION if entries.get(name) is not None}
    Equation(**values).names()  # refuses text that is no formula
    return values


@lru_cache(maxsize=64)
def formula(right: str, left: str) -> core.Formula:
    return core.Formula(right=right, left=left)


@lru_cache(maxsize=64)
def _sde(equation: Equation) -> core.SDE:
    """The sidebar, the equation's plot and the open tab all ask for the same one."""
    make: Any = {"typed": str, "formula": formula, "two-valued": core.TwoValued}[equation.form]
    return core.SDE(make(*equation.drift_arguments().values()), **equation.sde_keywords())
