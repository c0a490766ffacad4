"""Ready-made settings, among them the paper's four figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_PLAIN = {"x": 0.0, "T": 1.0, "beta": 0.0}


@dataclass(frozen=True)
class Preset:
    """`pins` are the paper's own settings; `published` are the ratios that it reports for them."""

    title: str
    equation: Mapping[str, Any]
    pins: Mapping[str, Any] = field(default_factory=dict)
    n: int = 10**6
    published: Mapping[str, str] = field(default_factory=dict)
    remark: str = ""

    def settings(self) -> dict[str, Any]:
        automatic = {"method": "rejection", "delta": 0.5, "slices": None, "shift": None, "n": self.n}
        return {**self.equation, **automatic, **self.pins}


def _two_valued(theta0: float, theta1: float, **changes: float) -> dict[str, Any]:
    return {"drift": "two-valued", "theta0": theta0, "theta1": theta1, **_PLAIN, **changes}


def _formula(right: str, left: str, **changes: float) -> dict[str, Any]:
    return {"drift": "formula", "right": right, "left": left, **_PLAIN, **changes}


FIGURE_3 = Preset(
    "Figure 3: θ₀ = 2, θ₁ = −1",
    _two_valued(2.0, -1.0),
    {"slices": 1, "shift": 0.0},
    published={"skeleton": "20.4", "bridge": "58.6"},
)
PRESETS = (
    Preset("Figure 1: away from 0", _two_valued(1.0, -1.0), {"slices": 1}),
    Preset("Figure 2: towards 0", _two_valued(-1.0, 1.0), {"slices": 1}),
    FIGURE_3,
    Preset(
        "Figure 4: the cosine drift",
        _formula("-pi/2*cos(pi*x/5)", "3*pi/2 - pi/2*cos(pi*x/5)"),
        {"slices": 1, "shift": -(math.pi**2) / 20},
        n=10**5,
        published={"skeleton": "3.6", "bridge": "50.7"},
        remark="The paper's bridge figure is not reproduced, and the cause is unknown: it does not say how it "
        "counted tries. The samples' law does not depend on it.",
    ),
    Preset("Dry friction", _formula("-x - 1", "-x + 1", x=1.0, T=2.0)),
    Preset("A smooth drift: sin(x)", _formula("sin(x)", "sin(x)", T=1.5)),
    Preset("Skew Brownian motion with drift", _two_valued(-0.5, -0.5, beta=0.6)),
)


def preset_with_equation(settings: Mapping[str, Any]) -> Preset | None:
    """The preset that has this equation, whatever the sampler's settings."""
    matches = (p for p in PRESETS if all(settings.get(name) == value for name, value in p.equation.items()))
    return next(matches, None)
