"""Everything a visitor can set. Bounds, labels and help are declared here, once."""

from collections.abc import Callable, Mapping
from typing import Any

import param

from core import InputError
from core.equations import MAX_T, MAX_THETA, MAX_X, MIN_T, unknown_names
from core.samplers import AT_ZERO, MAX_SLICES, MIN_DELTA, MIN_SHIFT
from explorer.settings.listed import parse_parameters, parse_skews
from explorer.settings.number_text import exact_text, parse_number, parse_whole, pretty, shown
from explorer.settings.pins import MAX_PINS, Pin
from explorer.settings.presets import FIGURE_3, preset_with_equation
from explorer.settings.problem import EQUATION, SIDES, UNIT_NOISE, Equation, Problem

TUNING = ("delta", "slices", "shift")
RUN = (*EQUATION, *TUNING, "method", "n", "seed")
AUTOMATIC = "auto"

_THETA: dict[str, Any] = {"bounds": (-MAX_THETA, MAX_THETA), "softbounds": (-5, 5), "step": 0.1}
_LISTS: dict[str, Callable[[str], Any]] = {"parameters": parse_parameters, "beta": parse_skews}


class State(param.Parameterized):
    theta0 = param.Number(Equation.theta0, **_THETA, label="θ₀", doc="The drift above 0.")
    theta1 = param.Number(Equation.theta1, **_THETA, label="θ₁", doc="The drift below 0.")
    right = param.String(None, allow_None=True)
    left = param.String(None, allow_None=True)
    drift = param.String(None, allow_None=True, label="b", doc="The drift, such as x - x^3 or -k*sign(x - a).")
    sigma = param.String(UNIT_NOISE, label="σ", doc="The volatility, such as 0.4x or 1 if x < 1 else 2.")
    parameters: Any = param.Parameter(())
    x = param.Number(0.0, bounds=(-MAX_X, MAX_X), softbounds=(-5, 5), label="x", doc="Where every path starts.")
    T = param.Number(
        1.0,
        bounds=(MIN_T, MAX_T),
        softbounds=(0.05, 10),
        step=0.05,
        label="T",
        doc="When the path is sampled.",
    )
    beta: Any = param.Parameter(0.0, label="β", doc="A skew at 0, or by place as in 1: 0.5, 2: −0.3.")
    delta = param.Number(
        0.5,
        bounds=(MIN_DELTA, 1),
        inclusive_bounds=(True, False),
        softbounds=(0.01, 0.99),
        step=0.01,
        label="δ",
        doc="Widens the proposal. Speed only.",
    )
    n = param.Integer(10**6, bounds=(1, 10**7), softbounds=(100, 10**7), label="n", doc="The sample size.")

    compare: Any = param.Selector(
        objects={"True law": "law", "Euler": "euler", "Both": "both"},
        label="Compare with",
    )
    steps = param.Integer(100, bounds=(1, 10**5), label="Euler steps")

    seed = param.Integer(1, bounds=(0, 2**128), label="Seed")
    method: Any = param.Selector(
        objects={"Auto": AUTOMATIC, "Rejection": "rejection", "Local": "local", "Direct": "direct"},
        default="rejection",
        label="Method",
        doc="All are exact. Rejection is the paper's algorithm.",
    )
    slices = param.Integer(
        1,
        bounds=(1, MAX_SLICES),
        allow_None=True,
        label="Slices",
        doc="Equal pieces of [0, T], or auto.",
    )
    shift = param.Number(
        0.0,
        bounds=(MIN_SHIFT, None),
        allow_None=True,
        label="Shift",
        doc="Taken off φ; at most inf φ, or auto.",
    )

    tab = param.String("histogram")
    pins: Any = param.Parameter(())
    plot: Any = param.Selector(objects={"Density": "density", "CDF": "cdf"}, label="Plot")
    log = param.Boolean(False, label="Log scale")
    speed = param.Integer(3, bounds=(1, 30), step=1, label="Speed")
    printed = param.Boolean(False, label="Add the paper's printed constant")
    at_zero: Any = param.Selector(
        objects=dict(zip(("Midpoint", "Right", "Left", "0"), AT_ZERO, strict=True)),
        label="b at a threshold",
        doc="It matters when x is a threshold.",
    )
    most_steps: Any = param.Selector(
        objects={"10²": 100, "10³": 1000, "10⁴": 10**4, "10⁵": 10**5},
        default=1000,
        label="Steps up to",
        doc="The paper goes to 10⁵.",
    )

    def change(self, **changes: Any) -> None:
        """Apply changes as one event, with what they imply for other settings."""
        if changes.get("drift") is not None:
            changes = dict.fromkeys(SIDES) | changes
        before = self.equation()
        after = Equation(**{name: changes.get(name, getattr(self, name)) for name in EQUATION})
        if after != before and (preset := preset_with_equation(before)):
            # The paper's settings suit its own examples, and are hopeless for most others.
            changes = {name: None for name, value in preset.tuning.items() if getattr(self, name) == value} | changes
        if (after.form, after.usual_method) != (before.form, before.usual_method):
            changes = {"method": after.usual_method} | changes
        self.param.update(**changes)

    def pin(self) -> None:
        """Keep the present law. The oldest pin gives way when there are too many."""
        others = (pin for pin in self.pins if pin.equation_settings() != self.equation().equation_settings())
        self.pins = (*others, Pin(**self.equation().equation_values()))[-MAX_PINS:]

    def clear_pins(self) -> None:
        self.pins = ()

    def equation(self) -> Equation:
        return Equation(**{name: getattr(self, name) for name in EQUATION})

    def problem(self, method: str | None = None) -> Problem:
        method = method or self.method
        tuning: dict[str, Any] = {name: getattr(self, name) if method == "rejection" else None for name in TUNING}
        return Problem(**self.equation().equation_values(), n=self.n, seed=self.seed, method=method, **tuning)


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
    if name in _LISTS:
        return _LISTS[name](text)
    if name in ("drift", "sigma"):
        unknown_names(text, name)
        return text.strip()
    if isinstance(declared, param.String):
        return text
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
