"""Equations whose laws stay on the plot, for comparison."""

from dataclasses import dataclass

from explorer.settings.number_text import pretty
from explorer.settings.problem import Equation

MAX_PINS = 4
_LONGEST_FORMULA = 28


@dataclass(frozen=True, kw_only=True)
class Pin(Equation):
    """Its labels hold typed text. `sde()` may refuse, since a link can pin anything."""

    @property
    def label(self) -> str:
        """What tells it from Brownian motion up to time 1."""
        return self.label_beside(Equation(drift=""))

    def label_beside(self, present: Equation) -> str:
        """Only what tells it from the present equation. If nothing does, its whole label."""
        own, other = _terms(self), _terms(present)
        return ", ".join(f"{name} = {_cut(value)}" for name, value in own if (name, value) not in other) or self.label


def _terms(equation: Equation) -> list[tuple[str, str]]:
    two_values = [("θ₀", pretty(equation.theta0, 8)), ("θ₁", pretty(equation.theta1, 8))]
    skews = (pretty(skew, 8) + (f" at {pretty(place, 8)}" if place else "") for place, skew in equation.skews)
    return [
        *(two_values if equation.form == "two-valued" else [("b", equation.drift_line)]),
        ("σ", equation.sigma),
        *((name, pretty(value, 8)) for name, value in (*equation.parameters, ("x", equation.x), ("T", equation.T))),
        ("β", " and ".join(skews) or "0"),
    ]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_FORMULA else text[: _LONGEST_FORMULA - 1] + "…"
