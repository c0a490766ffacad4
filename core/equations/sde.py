"""The equation dX = b(X) dt + σ(X) dW + Σ βᵢ dLᵢ, with its start and horizon."""

import math
import numbers
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from core.equations.coefficients import coefficients
from core.equations.constants import checked_parameters, checked_skews
from core.equations.display import equation_tex
from core.equations.drift import Drift
from core.equations.reach import reach
from core.errors import InputError, within
from core.formula import MAX_CONSTANT

MAX_X = 1e12
MIN_T = 1e-6
MAX_T = 1000.0
_MOST_SPREADS = 1e8  # |x| and |b|·T in units of σ√T. Floating point then resolves 10⁻⁸ of the law's width


@dataclass(frozen=True, init=False, repr=False)
class SDE:
    """dX = drift(X) dt + sigma(X) dW + Σ βᵢ dLᵢ from X₀ = x up to time T.

    `drift` and `sigma` are numbers or formulas in x, whose other names take their values from `parameters`.
    `beta` maps places to skews, and a plain number acts at 0. Lᵢ is the symmetric local time at a place.
    """

    drift: Drift | str | float
    x: float
    T: float
    beta: float | Mapping[float, float]
    sigma: str | float
    parameters: Mapping[str, float]

    def __init__(
        self,
        drift: Drift | str | float,
        x: float = 0.0,
        T: float = 1.0,
        beta: float | Mapping[float, float] = 0.0,
        sigma: str | float = 1.0,
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        self.__dict__.update(
            drift=drift if isinstance(drift, Drift) else _text_or_number("drift", drift, "-x - sign(x)"),
            x=within("x", x, -MAX_X, MAX_X),
            T=within("T", T, MIN_T, MAX_T),
            beta=checked_skews(beta),
            sigma=_text_or_number("sigma", sigma, "0.4x"),
            parameters=checked_parameters(parameters),
        )
        if isinstance(drift, Drift) and self.sigma == 1:  # such a drift has checked itself
            self._require_resolution(0.0, 1.0)
            return
        found = coefficients(self)
        self._require_resolution(float(found.b(self.x)), float(found.sigma(self.x)))
        if form := found.two_valued:  # nothing later judges its sizes
            self._require_resolution(form.b_right, form.sigma_right)
            self._require_resolution(form.b_left, form.sigma_left)
        if any(found.ends):
            reach(self)  # refuses if paths can get to an end

    def _require_resolution(self, b: float, sigma: float) -> None:
        if not 1 / MAX_CONSTANT <= sigma <= MAX_CONSTANT:
            raise InputError(
                f"sigma must be between {1 / MAX_CONSTANT:g} and {MAX_CONSTANT:g} near the start, not {sigma:.3g}.",
                "sigma",
            )
        spread = sigma * math.sqrt(self.T)
        for setting, size, subject, remedy in (
            ("x", self.x, "x", "Measure x from a nearer origin"),
            ("drift", b * self.T, "the drift's push, b·T", "Weaken the drift"),
        ):
            if not abs(size) <= _MOST_SPREADS * spread:
                raise InputError(
                    f"The noise, sigma·√T = {spread:.3g}, would be lost in the rounding of {subject} = {size:.6g}. "
                    f"{remedy}, or raise sigma.",
                    setting,
                )

    def __repr__(self) -> str:
        shown = {"sigma": self.sigma != 1, "x": True, "T": True, "beta": self.beta != 0, "parameters": self.parameters}
        keywords = (f"{name}={getattr(self, name)!r}" for name, is_shown in shown.items() if is_shown)
        return f"SDE({self.drift!r}, {', '.join(keywords)})"

    def _repr_latex_(self) -> str:
        """For notebooks."""
        return f"${equation_tex(self)}$"


def _text_or_number(name: str, value: Any, example: str) -> str | float:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        objects = ", a core.TwoValued or a core.Formula" if name == "drift" else ""
        raise InputError(
            f"{name} must be text such as '{example}', a number{objects}, not {reprlib.repr(value)}.", name
        )
    return within(name, value, -MAX_CONSTANT, MAX_CONSTANT)


def require_sde(sde: object) -> None:
    if not isinstance(sde, SDE):
        raise InputError(f"sde must be a core.SDE, such as core.SDE(drift), not {reprlib.repr(sde)}.", "sde")
