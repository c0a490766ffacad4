"""Ready-made settings, among them the paper's four figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from explorer.settings.problem import Equation


@dataclass(frozen=True)
class Preset:
    """`tuning` holds the paper's own settings, and `published` the ratios that it reports for them."""

    title: str
    equation: Equation
    tuning: Mapping[str, Any] = field(default_factory=dict)
    n: int = 10**6
    published: Mapping[str, str] = field(default_factory=dict)
    remark: str = ""
    to_notice: str = ""

    @property
    def pins(self) -> Mapping[str, Any]:
        return self.tuning

    def settings(self) -> dict[str, Any]:
        method = "rejection" if self.tuning else "auto"
        automatic = {"method": method, "delta": 0.5, "slices": None, "shift": None, "n": self.n}
        return {**self.equation.equation_values(), **automatic, **self.tuning}


FIGURE_3 = Preset(
    "Figure 3: θ₀ = 2, θ₁ = −1",
    Equation(theta0=2.0, theta1=-1.0),
    {"slices": 1, "shift": 0.0},
    published={"skeleton": "20.4", "bridge": "58.6"},
)
PRESETS = (
    Preset("Figure 1: away from 0", Equation(theta0=1.0, theta1=-1.0), {"slices": 1}),
    Preset("Figure 2: towards 0", Equation(theta0=-1.0, theta1=1.0), {"slices": 1}),
    FIGURE_3,
    Preset(
        "Figure 4: the cosine drift",
        Equation(right="-pi/2*cos(pi*x/5)", left="3*pi/2 - pi/2*cos(pi*x/5)"),
        {"slices": 1, "shift": -(math.pi**2) / 20},
        n=10**5,
        published={"skeleton": "3.6", "bridge": "50.7"},
        remark="The paper's bridge figure is not reproduced, and the cause is unknown: it does not say how it "
        "counted tries. The samples' law does not depend on it.",
    ),
    Preset("Dry friction", Equation(right="-x - 1", left="-x + 1", x=1.0, T=2.0)),
    Preset("A smooth drift: sin(x)", Equation(right="sin(x)", left="sin(x)", T=1.5)),
    Preset("Skew Brownian motion with drift", Equation(theta0=-0.5, theta1=-0.5, beta=0.6)),
)


def preset_with_equation(equation: Equation | Mapping[str, Any]) -> Preset | None:
    """The preset that has this equation, whatever the sampler's settings."""
    if isinstance(equation, Mapping):
        return next((p for p in PRESETS if p.equation.equation_settings().items() <= equation.items()), None)
    settings = equation.equation_settings()
    return next((preset for preset in PRESETS if preset.equation.equation_settings() == settings), None)
