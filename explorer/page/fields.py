"""Fields that take typed text. A bad entry gets a message below its field, and leaves the state alone."""

from typing import Any

import numpy as np

from core import InputError
from explorer.page.field_row import FieldRow
from explorer.page.widgets import change, follow
from explorer.settings.number_text import exact_text
from explorer.settings.setting import AUTOMATIC
from explorer.settings.state import SETTINGS, State, parse_setting

_BOX_CHARACTERS = 7


class TypedField:
    """This edits the setting `name`. It shows its value anew when any of `follows` changes, by default that setting."""

    def __init__(self, state: State, name: str, follows: tuple[str, ...] = (), **row: Any) -> None:
        self.state, self.name = state, name
        self.help = row.get("help", state.param[name].doc or "")
        self._showing = False
        self.row = FieldRow(self.clicked, **{"key": name, "label": state.param[name].label} | row)
        follow(state, follows or name, self.show_value)
        self.row.param.watch(self._typed, "text")

    def clicked(self, action: str) -> None:
        """Answer one of the row's buttons, in a field that has any."""

    def value(self) -> Any:
        return getattr(self.state, self.name)

    def set_value(self, value: Any) -> None:
        change(self.state, **{self.name: value})

    def parse(self, typed: str) -> Any:
        return parse_setting(self.name, typed)

    def text(self) -> str:
        value = self.value()
        if isinstance(value, float):
            return _number_text(value)
        unset = "" if SETTINGS[self.name].optional else AUTOMATIC
        return unset if value is None else f"{value:,}" if self.name in ("n", "steps") else str(value)

    def appearance(self) -> dict[str, Any]:
        return {"text": self.text(), "help": self.help, "wrong": False}

    def show_value(self) -> None:
        self._showing = True
        try:
            self.row.param.update(self.appearance())
        finally:
            self._showing = False

    def say(self, words: str, wrong: bool = False) -> None:
        self.row.param.update(help=words, wrong=wrong)

    def submit(self, typed: str) -> None:
        try:
            value = self.parse(typed)
        except InputError as error:
            self.say(f"{error} Still using {self.text()}." if self.text() else str(error), wrong=True)
        else:
            self.set_value(value)
            self.show_value()

    def _typed(self, event: Any) -> None:
        if not self._showing:
            self.submit(event.new)


def _number_text(value: float) -> str:
    """Return text that reads back as the value. It is 1.8e12 where 1800000000000 would not fit its box."""
    plain, short = exact_text(value), np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return short if "e" in plain or len(plain) > max(_BOX_CHARACTERS, len(short)) else plain
