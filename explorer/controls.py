"""The sidebar."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core import InputError
from core.rejection.planning import Planner, Tuning
from explorer.look import text
from explorer.pool import Frames
from explorer.presets import PRESETS
from explorer.problem import Problem, formula
from explorer.runner import Runner, Visit
from explorer.state import EQUATION, TUNING, State
from explorer.widgets import NumberField, TypedField, button, choice, follow, help_line, labelled_choice

_CUSTOM = "Your own settings"
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}


class Controls(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self._state = state
        self._menu = pmui.Select(
            label="Preset",
            options=[*(preset.title for preset in PRESETS), _CUSTOM],
            disabled_options=[_CUSTOM],
            size="small",
            css_classes=["preset"],
            margin=0,
            **_WIDE,
        )
        self._search = Runner(visit, self._apply_best_delta)
        self._best = button(
            "Best δ", "best-delta", self._find_best_delta, variant="text", height=18, margin=0
        )
        self._best.sx |= {"padding": "0 4px", "lineHeight": "18px"}
        self._fields: dict[str, TypedField] = {
            **{name: NumberField(state, name) for name in ("theta0", "theta1", "x", "T", "beta")},
            "delta": NumberField(state, "delta", extra=self._best),
            "n": NumberField(state, "n", logarithmic=True),
            **{side: FormulaField(state, side, visit) for side in ("right", "left")},
            **{name: TypedField(state, name) for name in ("steps", "seed", "slices", "shift")},
        }
        self._constants = self._group("theta0", "theta1")
        self._formulas = self._group("right", "left")
        self._steps = self._group("steps")
        self._method = choice(state, "method", align="start")
        follow(state, (*EQUATION, *TUNING, "method", "compare"), self._update)
        self._menu.param.watch(self._choose_preset, "value")

    def __panel__(self) -> pn.Column:
        state = self._state
        advanced = pmui.Card(
            self._method,
            help_line(state, "method"),
            self._group("seed", "slices", "shift"),
            title="Advanced",
            title_variant="body1",
            collapsed=True,
            elevation=0,
            css_classes=["advanced"],
            sx={
                "& .MuiCardHeader-root": {"padding": "2px 0"},
                "& .MuiCardContent-root": {"padding": "4px 0"},
            },
            margin=(4, 0, 0, 0),
            **_WIDE,
        )
        return pn.Column(
            self._menu,
            text('<div class="help">The paper\'s figures, and more to try.</div>'),
            labelled_choice(state, "drift"),
            self._constants,
            self._formulas,
            self._group("x", "T", "delta", "n", "beta"),
            labelled_choice(state, "compare"),
            self._steps,
            advanced,
            margin=(14, 14, 4, 14),
            **_WIDE,
        )

    def _group(self, *names: str) -> pn.Column:
        return pn.Column(*(self._fields[name] for name in names), **_WIDE)

    def _update(self) -> None:
        state = self._state
        self._search.stop()
        self._menu.value = self._preset_title()
        self._constants.visible = state.drift == "two-valued"
        self._formulas.visible = self._method.disabled = state.drift == "formula"
        self._steps.visible = state.compare != "law"
        self._fields["slices"].box.disabled = self._fields["shift"].box.disabled = state.method == "direct"

    def _preset_title(self) -> str:
        """The menu names a preset only while choosing it again would change nothing but n."""
        for preset in PRESETS:
            if all(
                getattr(self._state, name) == value
                for name, value in preset.settings().items()
                if name != "n"
            ):
                return preset.title
        return _CUSTOM

    def _choose_preset(self, event: Any) -> None:
        if event.new != self._preset_title():
            self._state.change(**next(preset for preset in PRESETS if preset.title == event.new).settings())
            for field in self._fields.values():
                field.show_value()

    def _find_best_delta(self) -> None:
        self._search.start(_best_delta(self._state.problem("rejection")))

    def _apply_best_delta(self) -> None:
        if self._search.status == "done":
            self._state.change(delta=self._search.frame)
        elif self._search.status == "failed":
            self._fields["delta"].say(str(self._search.error), wrong=True)


def _best_delta(problem: Problem) -> Frames:
    yield Planner(problem.sde(), Tuning(None, problem.slices, problem.shift)).best_delta()


class FormulaField(TypedField):
    """A formula is checked on the pool, since that can take a moment, and enters the state only if it is sound."""

    def __init__(self, state: State, side: str, visit: Visit) -> None:
        self._check = Runner(visit, self._checked)
        super().__init__(state, side)

    def show_value(self) -> None:
        self._check.stop()
        super().show_value()

    def submit(self, typed: str) -> None:
        self.say("Checking…")
        sides = {"right": self._state.right, "left": self._state.left, self._name: typed}
        self._check.start(_checking(lambda: formula(sides["right"], sides["left"]), typed))

    def _checked(self) -> None:
        if self._check.status == "done":
            self._state.change(**{self._name: self._check.frame})
            self.show_value()
        elif self._check.status == "failed":
            error = self._check.error
            self.say(
                str(error) if isinstance(error, InputError) else f"It could not be checked: {error!r}",
                wrong=True,
            )


def _checking(check: Callable[[], object], typed: str) -> Frames:
    check()
    yield typed
