"""The page's state: one `param` object with every declared setting, and those settings that only affect the view."""

from collections.abc import Collection, Mapping
from typing import Any

import param

from core.samplers import AT_ZERO
from explorer.settings.lesson import EXPERIMENTS
from explorer.settings.number_text import exact_text
from explorer.settings.pins import MAX_PINS, Pin
from explorer.settings.presets import FIGURE_3, preset_with_equation
from explorer.settings.problem import EQUATION, SIDES, TUNING, Equation, Problem
from explorer.settings.setting import Setting, declared_in

_TABS = ["histogram", "algorithm", "paths", "euler", "check", "about", "envelope", "skew", "cost"]
_AT_ZERO = dict(zip(("Midpoint", "Right", "Left", "0"), AT_ZERO, strict=True))
_MOST_STEPS = {"10²": 100, "10³": 1000, "10⁴": 10**4, "10⁵": 10**5}

RUN = tuple(declared_in(Problem))
SETTINGS = declared_in(Problem) | {
    "compare": Setting(
        param.Selector(objects={"True law": "law", "Euler": "euler", "Both": "both"}, label="Compare with")
    ),
    "steps": Setting(param.Integer(100, bounds=(1, 10**5), label="Euler steps")),
    "tab": Setting(param.Selector(objects=_TABS)),
    "plot": Setting(param.Selector(objects={"Density": "density", "CDF": "cdf"}), optional=True),
    "log": Setting(param.Boolean(False, label="Log scale"), optional=True),
    "speed": Setting(param.Integer(3, bounds=(1, 30), step=1), optional=True),
    "printed": Setting(param.Boolean(False, label="Add the paper's printed constant"), optional=True),
    "at_zero": Setting(
        param.Selector(objects=_AT_ZERO, label="b at a threshold", doc="It matters when x is a threshold."),
        optional=True,
    ),
    "most_steps": Setting(
        param.Selector(objects=_MOST_STEPS, default=1000, label="Steps up to", doc="The paper goes to 10⁵."),
        optional=True,
    ),
    "quantity": Setting(
        param.Selector(objects={"Position": "position", "Exit time": "exit"}, doc="What the samples are of."),
        optional=True,
    ),
    "log_x": Setting(param.Boolean(False, label="Log x"), optional=True),
    "above": Setting(param.Number(None, label="c", doc="Asks for the probability of a value above c."), optional=True),
    "quantile": Setting(
        param.Number(None, bounds=(0, 1), inclusive_bounds=(False, False), label="p", doc="Asks for the p-quantile."),
        optional=True,
    ),
    "f": Setting(
        param.String(None, label="f", doc="Asks for the mean of f(x), such as max(x - 100, 0)."), optional=True
    ),
    "lesson": Setting(param.Integer(None, bounds=(1, len(EXPERIMENTS))), optional=True),
    "present": Setting(param.Boolean(False, label="Present"), optional=True),
}
_Declared: Any = param.parameterized_class("Declared", {name: each.parameter for name, each in SETTINGS.items()})


class State(_Declared):
    """This has an attribute for each of `SETTINGS`, and the pinned equations."""

    pins: Any = param.Parameter(())

    def change(self, **changes: Any) -> None:
        """Apply changes as one event, with what they imply for other settings."""
        if changes.get("drift") is not None:
            changes = dict.fromkeys(SIDES) | changes
        before = self.equation()
        after = Equation(**{name: changes.get(name, getattr(self, name)) for name in EQUATION})
        if after != before and (preset := preset_with_equation(before)):
            # The paper's settings suit its own examples, and are hopeless for most others.
            changes = {name: None for name, value in preset.tuning.items() if getattr(self, name) == value} | changes
        if len({(each.form, each.usual_method, bool(each.walls)) for each in (before, after)}) > 1:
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
    """Return the formulas of both sides, if the settings give either. A side that has none keeps its constant."""
    if not settings.keys() & SIDES.keys():
        return {}
    constants = {side: settings.get(theta, getattr(Equation, theta)) for side, theta in SIDES.items()}
    return {side: settings.get(side, exact_text(constant)) for side, constant in constants.items()}


def parse_setting(name: str, text: str, declared: Collection[str] = ()) -> Any:
    """Return the value that `text` gives the setting, or raise an InputError that can stand beside its field.

    `declared` holds the names of the parameters that have values.
    """
    value = SETTINGS[name].parse(text)
    SETTINGS[name].names(name, value, declared)  # refuses text that is no formula
    return value
