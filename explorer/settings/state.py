"""Everything a visitor can set. Bounds, labels and help are declared here, once."""

from collections.abc import Mapping
from typing import Any

import param

from core import InputError
from core.equations import MAX_T, MAX_THETA, MAX_X, MIN_T
from core.samplers import AT_ZERO, MAX_SLICES, MIN_DELTA, MIN_SHIFT
from explorer.settings.number_text import exact_text, parse_number, parse_whole, pretty, shown
from explorer.settings.presets import FIGURE_3, preset_with_equation
from explorer.settings.problem import Problem

EQUATION_KEYS = ("theta0", "theta1", "right", "left", "x", "T", "beta")  # as links, flags and files name them
EQUATION = ("drift", *EQUATION_KEYS)
TUNING = ("delta", "slices", "shift")
RUN = (*EQUATION, *TUNING, "method", "n", "seed")
AUTOMATIC = "auto"
SIDES = {"right": "theta0", "left": "theta1"}

_THETA: dict[str, Any] = {"bounds": (-MAX_THETA, MAX_THETA), "softbounds": (-5, 5), "step": 0.1}


class State(param.Parameterized):
    drift: Any = param.Selector(
        objects={"Two values": "two-valued", "Formulas": "formula"},
        label="Drift",
        doc="b is a constant or a formula on each side of 0.",
    )
    theta0 = param.Number(2.0, **_THETA, label="θ₀", doc="The drift above 0.")
    theta1 = param.Number(-1.0, **_THETA, label="θ₁", doc="The drift below 0.")
    right = param.String("-x - 1", label="b(x) for x > 0", doc="Such as 2x, x^2, sin(pi x) or exp(-x).")
    left = param.String("-x + 1", label="b(x) for x < 0", doc="It may differ from the other at 0.")
    x = param.Number(
        0.0, bounds=(-MAX_X, MAX_X), softbounds=(-5, 5), step=0.1, label="x", doc="Where every path starts."
    )
    T = param.Number(
        1.0,
        bounds=(MIN_T, MAX_T),
        softbounds=(0.05, 10),
        step=0.05,
        label="T",
        doc="When the path is sampled.",
    )
    beta = param.Number(
        0.0,
        bounds=(-1, 1),
        inclusive_bounds=(False, False),
        softbounds=(-0.95, 0.95),
        step=0.05,
        label="β",
        doc="Skew: a push at 0, upwards if positive.",
    )
    delta = param.Number(
        0.5,
        bounds=(MIN_DELTA, 1),
        inclusive_bounds=(True, False),
        softbounds=(0.01, 0.99),
        step=0.01,
        label="δ",
        doc="Widens the proposal. Speed only.",
    )
    n = param.Integer(10**6, bounds=(1, 10**7), softbounds=(100, 10**7), label="n", doc="How many samples to draw.")

    compare: Any = param.Selector(
        objects={"True law": "law", "Euler": "euler", "Both": "both"},
        label="Compare with",
        doc="What to draw over the exact samples.",
    )
    steps = param.Integer(100, bounds=(1, 10**5), label="Euler steps", doc="More steps, less bias, more time.")

    seed = param.Integer(1, bounds=(0, 2**128), label="Seed", doc="The same seed gives the same samples.")
    method: Any = param.Selector(
        objects={"Rejection": "rejection", "Direct": "direct"},
        label="Method",
        doc="Both are exact. Direct needs two values.",
    )
    slices = param.Integer(
        1,
        bounds=(1, MAX_SLICES),
        allow_None=True,
        label="Slices",
        doc="How many pieces to cut [0, T] into, or auto.",
    )
    shift = param.Number(
        0.0,
        bounds=(MIN_SHIFT, None),
        allow_None=True,
        label="Shift",
        doc="Taken off φ; at most inf φ, or auto.",
    )

    tab = param.String("histogram")
    plot: Any = param.Selector(objects={"Density": "density", "CDF": "cdf"}, label="Plot", doc="Density or CDF.")
    log = param.Boolean(False, label="Log scale", doc="Shows the tails.")
    speed = param.Integer(3, bounds=(1, 30), step=1, label="Speed", doc="Steps a second while playing.")
    printed = param.Boolean(False, label="Add the paper's printed constant", doc="Both plots turn logarithmic.")
    at_zero: Any = param.Selector(
        objects=dict(zip(("Midpoint", "b(0+)", "b(0−)", "0"), AT_ZERO, strict=True)),
        label="b(0)",
        doc="Euler's drift at exactly 0. It matters when x = 0.",
    )
    most_steps: Any = param.Selector(
        objects={"10²": 100, "10³": 1000, "10⁴": 10**4, "10⁵": 10**5},
        default=1000,
        label="Steps up to",
        doc="The paper goes to 10⁵.",
    )

    def change(self, **changes: Any) -> None:
        """Apply changes as one event, with what they imply for other settings."""
        current = self.param.values()
        preset = preset_with_equation(current)
        if preset and any(changes.get(name, current[name]) != current[name] for name in EQUATION):
            # The paper's settings suit its own examples, and are hopeless for most others.
            changes = {name: None for name, pin in preset.pins.items() if current[name] == pin} | changes
        if changes.get("drift", self.drift) == "formula":
            changes["method"] = "rejection"
        self.param.update(**changes)

    def problem(self, method: str | None = None) -> Problem:
        method = method or self.method
        is_formula, tuned = self.drift == "formula", method == "rejection"
        return Problem(
            theta0=self.theta0,
            theta1=self.theta1,
            right=self.right if is_formula else None,
            left=self.left if is_formula else None,
            x=self.x,
            T=self.T,
            beta=self.beta,
            n=self.n,
            seed=self.seed,
            method=method,
            delta=self.delta if tuned else None,
            slices=self.slices if tuned else None,
            shift=self.shift if tuned else None,
        )


def opening_state() -> State:
    return State(**FIGURE_3.settings())


def formula_sides(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Both formulas, if the settings give either. A side that has none keeps its constant."""
    if not settings.keys() & SIDES.keys():
        return {}
    constants = {side: settings.get(theta, State.param[theta].default) for side, theta in SIDES.items()}
    return {side: settings.get(side, exact_text(constant)) for side, constant in constants.items()}


def parse_setting(name: str, text: str) -> Any:
    """The value that `text` gives the setting, or an InputError that can stand beside its field."""
    declared: Any = State.param[name]
    word = text.strip().lower()
    if isinstance(declared, param.Boolean):
        return _choose(text, {"0": False, "1": True, "false": False, "true": True})
    if isinstance(declared, param.Selector):
        return _choose(text, {str(choice): choice for choice in declared.objects})
    if declared.allow_None and word in ("", AUTOMATIC, "automatic", "none"):
        return None
    (low, high), (low_allowed, high_allowed) = declared.bounds, declared.inclusive_bounds
    value = parse_whole(text) if isinstance(declared, param.Integer) else parse_number(text)
    if name == "delta" and value <= 0:
        raise InputError(f"{declared.label} must be above 0.", name)
    if value < low or (value == low and not low_allowed):
        raise InputError(f"{declared.label} must be {'at least' if low_allowed else 'above'} {pretty(low)}.", name)
    if high is not None and (value > high or (value == high and not high_allowed)):
        raise InputError(f"{declared.label} must be {'at most' if high_allowed else 'below'} {pretty(high)}.", name)
    return value


def _choose(text: str, choices: dict[str, Any]) -> Any:
    try:
        return choices[text.strip().lower()]
    except KeyError:
        raise InputError(f"{shown(text)} is not one of {', '.join(choices)}.") from None
