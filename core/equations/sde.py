"""The equation dX = b(X) dt + σ(X) dW + Σ βᵢ dLᵢ, with its start and horizon, and what is asked of it."""

import math
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import lru_cache
from typing import Any

from core.equations.arguments import (
    DRIFT,
    SIGMA,
    Fixed,
    Terms,
    TwoSided,
    checked_formula,
    checked_parameters,
    checked_skews,
    require_values,
    tree_of,
)
from core.equations.coefficients import Coefficients, coefficients_of
from core.equations.reach import RISK, Reach, reach_of
from core.errors import InputError, within
from core.formula import MATHML, MAX_CONSTANT, TEX, Tree, number, typeset

MAX_X = 1e12
MIN_T = 1e-6
MAX_T = 1000.0
_MOST_SPREADS = 1e8  # |x| and |b|·T in units of σ√T. Floating point then resolves 10⁻⁸ of the law's width


def _field(default: object, check: Callable[..., object], *limits: object) -> Any:
    """Declare a field of SDE, which keeps what `check(name, value, *limits)` returns."""
    return field(default=default, metadata={"check": lambda name, value: check(name, value, *limits)})


@dataclass(frozen=True, repr=False)
class SDE:
    """dX = drift(X) dt + sigma(X) dW + Σ βᵢ dLᵢ from X₀ = x up to time T."""

    drift: TwoSided | str | float = _field(MISSING, checked_formula, "-x - sign(x)")  # noqa: RUF009
    x: float = _field(0.0, within, -MAX_X, MAX_X)
    T: float = _field(1.0, within, MIN_T, MAX_T)
    beta: float | Mapping[float, float] = _field(0.0, checked_skews)
    sigma: str | float = _field(1.0, checked_formula, "0.4x")
    parameters: Mapping[str, float] = _field(None, checked_parameters)

    def __post_init__(self) -> None:
        for each in fields(self):
            self.__dict__[each.name] = each.metadata["check"](each.name, getattr(self, each.name))
        found = coefficients(self)
        _require_resolution(self, float(found.b(self.x)), float(found.sigma(self.x)))
        if form := found.two_valued:  # nothing later judges its sizes
            _require_resolution(self, form.b_right, form.sigma_right)
            _require_resolution(self, form.b_left, form.sigma_left)
        if any(found.ends):
            reach(self)  # refuses if paths can get to an end

    def __repr__(self) -> str:
        changed = (each.name for each in fields(self)[1:] if getattr(self, each.name) not in (each.default, {}))
        shown = dict.fromkeys(["sigma"] * (self.sigma != 1) + ["x", "T", *changed])
        return f"SDE({self.drift!r}, {', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def _repr_latex_(self) -> str:
        """Typeset the equation on one line, and its coefficients and parameters below it, for notebooks."""
        terms = coefficients(self).terms
        noise = "dW" if self.sigma == 1 else r"\sigma(X)\,dW"
        for place, skew in terms.skews.items():
            noise += rf" {'+' if skew > 0 else '-'} {_tex(abs(skew))}\,dL^{{{_tex(place)}}}"
        lines = (
            [rf"dX = b(X)\,dt + {noise}", f"X_0 = {_tex(self.x)}", f"T = {_tex(self.T)}"],
            [f"b(x) = {typeset(terms.drift, TEX)}"] + [rf"\sigma(x) = {typeset(terms.sigma, TEX)}"] * (self.sigma != 1),
            [f"{typeset(Tree('name', text=name), TEX)} = {_tex(value)}" for name, value in self.parameters.items()],
        )
        return (
            r"$\begin{aligned} &" + r" \\ &".join(r",\quad ".join(line) for line in lines if line) + r" \end{aligned}$"
        )


@lru_cache(maxsize=64)
def coefficients(sde: SDE) -> Coefficients:
    """Return b and σ around the start. Whichever way they were given, they are converted here and nowhere else."""
    drift, sigma = tree_of(sde.drift, DRIFT, sde.parameters), tree_of(sde.sigma, SIGMA, sde.parameters)
    require_values(drift, sde.parameters, DRIFT)
    require_values(sigma, sde.parameters, SIGMA)
    skews = sde.beta if isinstance(sde.beta, Mapping) else {0.0: sde.beta}
    skews = Fixed({place: skew for place, skew in skews.items() if skew})
    arguments = getattr(sde.drift, "_arguments", (DRIFT, DRIFT))
    return coefficients_of(Terms(drift, sigma, Fixed(sde.parameters), skews, sde.x, arguments))


def reach(sde: SDE, risk: float = RISK) -> Reach:
    """Return an interval in which paths stay until T, but for a probability below `risk`."""
    return reach_of(coefficients(sde), sde.T, risk)


def is_papers_formula(sde: SDE) -> bool:
    """Tell whether the drift is a `Formula` in the paper's own equation: unit noise, and no skew but at 0."""
    found = coefficients(sde)
    return DRIFT not in found.terms.drift_arguments and found.constant_sigma == 1 and not any(found.terms.skews)


def mathml(source: TwoSided | str | float, declared: Iterable[str] = ()) -> str:
    """Typeset a drift or a volatility as one <mrow>. It holds no character that the parser did not know."""
    return typeset(tree_of(source, DRIFT, declared), MATHML)


def require_sde(sde: object) -> None:
    if not isinstance(sde, SDE):
        raise InputError(f"sde must be a core.SDE, such as core.SDE(drift), not {reprlib.repr(sde)}.", "sde")


def _require_resolution(sde: SDE, b: float, sigma: float) -> None:
    if not 1 / MAX_CONSTANT <= sigma <= MAX_CONSTANT:
        raise InputError(
            f"sigma must be between {1 / MAX_CONSTANT:g} and {MAX_CONSTANT:g} near the start, not {sigma:.3g}.", "sigma"
        )
    spread = sigma * math.sqrt(sde.T)
    for setting, size, subject, remedy in (
        ("x", sde.x, "x", "Measure x from a nearer origin"),
        ("drift", b * sde.T, "the drift's push, b·T", "Weaken the drift"),
    ):
        if not abs(size) <= _MOST_SPREADS * spread:
            raise InputError(
                f"The noise, sigma·√T = {spread:.3g}, would be lost in the rounding of {subject} = {size:.6g}. "
                f"{remedy}, or raise sigma.",
                setting,
            )


def _tex(value: float) -> str:
    return typeset(number(float(f"{value:.12g}")), TEX)
