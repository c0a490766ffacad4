"""Ready-made settings, among them the paper's four figures."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from explorer.settings.problem import Equation


@dataclass(frozen=True)
class Preset:
    """`tuning` holds the paper's own settings, and `published` the ratios that it reports for them.

    `view` holds the settings of the plot that show the equation best.
    """

    title: str
    equation: Equation
    tuning: Mapping[str, Any] = field(default_factory=dict)
    n: int = 10**6
    published: Mapping[str, str] = field(default_factory=dict)
    remark: str = ""
    to_notice: str = ""
    view: Mapping[str, Any] = field(default_factory=dict)

    def settings(self) -> dict[str, Any]:
        method = "rejection" if self.tuning else "auto"
        automatic = {"method": method, "delta": 0.5, "slices": None, "shift": None, "n": self.n}
        view = {"quantity": "position", "log_x": False, **self.view}
        return {**self.equation.equation_values(), **automatic, **self.tuning, **view}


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
    Preset("Dry friction", Equation(drift="-x - sign(x)", x=1.0, T=2.0)),
    Preset("A smooth drift: sin(x)", Equation(drift="sin(x)", T=1.5)),
    Preset("Skew Brownian motion with drift", Equation(theta0=-0.5, theta1=-0.5, beta=0.6)),
    Preset(
        "Double well",
        Equation(drift="x - x^3", sigma="s", parameters=(("s", 0.7),), T=2.0),
        to_notice="Paths gather in the wells at ±1, where b falls through 0. Lower s to sharpen the peaks.",
    ),
    Preset(
        "Two jumps",
        Equation(drift="k if 0 < x < a else 0", parameters=(("k", 1.5), ("a", 1.0)), x=0.5),
        to_notice="The drift sweeps paths across the strip. The density bends at both edges, but does not jump.",
    ),
    Preset(
        "Threshold prices",
        Equation(drift="0.05x", sigma="s*x if x < a else 0.2x", parameters=(("s", 0.35), ("a", 90.0)), x=100.0),
        to_notice="Paths linger where σ is low, so the density jumps at the price a. Bring s to 0.2 to close the jump.",
    ),
    Preset(
        "Threshold interest rate",
        Equation(
            drift="0.5(0.05 - x) if x < a else 2(0.03 - x)",
            sigma="0.01 if x < a else 0.015",
            parameters=(("a", 0.04),),
            x=0.03,
            T=2.0,
        ),
        to_notice="Each regime pulls to a level of its own. Between 0.03 and 0.05, the threshold a traps the rate.",
    ),
    Preset(
        "Layered media",
        Equation(drift="0", sigma="0.5 if 0 < x < 1 else 1", x=-0.3, T=2.0, beta=((0.0, -0.6), (1.0, 0.6))),
        to_notice="Skews of ∓0.6 keep the density continuous across the slow layer. With β = 0, paths pile up in it.",
    ),
    Preset(
        "A decision between two walls",
        Equation(drift="v", parameters=(("v", 1.0),), T=3.0, absorb_below=-1.0, absorb_above=1.0),
        to_notice="Wrong answers, below the axis, are rarer but just as quick. Move the start x to break that tie.",
        view={"quantity": "exit"},
    ),
    Preset(
        "Ruin under a dividend threshold",
        Equation(drift="1 if x < a else 0.2", sigma="1.5", parameters=(("a", 2.0),), x=1.0, T=10.0, absorb_below=0.0),
        to_notice="The stem at the wall is the share ruined by T. Raise a, where dividends begin, and it shrinks.",
    ),
    Preset(
        "A queue",
        Equation(drift="0.5 if x < a else -1", parameters=(("a", 1.0),), T=5.0, reflect_below=0.0),
        to_notice="The backlog bounces off the wall, so no stem stands there. It peaks at a, where more help joins in.",
    ),
    Preset(
        "A rate that touches 0",
        Equation(drift="0.1(0.1 - x)", sigma="s*sqrt(x)", parameters=(("s", 0.5),), x=0.1, T=5.0),
        to_notice="At s = 0.5 a third of the rates are under 10⁻⁶, yet none sticks at 0. At s = 0.14 none gets there.",
        view={"log_x": True},
    ),
    Preset(
        "A gene that is lost or fixed",
        Equation(drift="s*x*(1 - x)", sigma="sqrt(x(1 - x))", parameters=(("s", 2.0),), x=0.2, T=3.0),
        to_notice="The stems are the shares lost, at 0, and fixed, at 1. Even with the advantage s, it is often lost.",
    ),
)


def preset_with_equation(equation: Equation) -> Preset | None:
    """Return the preset that has this equation, however it is spaced, and whatever the sampler's settings."""
    return _BY_EQUATION.get(_normal_form(equation))


def to_notice(equation: Equation) -> str:
    """A preset's sentence asks for a slider to be moved, so it stays for as long as the formulas and walls do."""
    return _BY_SHAPE.get(_shape(equation), "")


def _shape(equation: Equation) -> tuple[object, ...]:
    return _plain(equation.drift), _plain(equation.sigma), *equation.walls


def _normal_form(equation: Equation) -> frozenset[tuple[str, object]]:
    settings = equation.equation_settings() | {"parameters": frozenset(equation.parameters)}
    return frozenset((name, _plain(value)) for name, value in settings.items())


def _plain(value: object) -> object:
    """Drop the spaces of a formula, and each * that could have been left out."""
    if not isinstance(value, str):
        return value
    return re.sub(r"\*(?=[a-z(])", "", "".join(value.split()).replace("**", "^").replace("−", "-"))


_BY_EQUATION = {_normal_form(preset.equation): preset for preset in PRESETS}
_BY_SHAPE = {_shape(preset.equation): preset.to_notice for preset in PRESETS}
