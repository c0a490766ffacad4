"""The address bar holds the state, and the browser's Back and Forward undo and redo its changes."""

from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from explorer.page.widgets import follow
from explorer.settings.links import query_of, state_from
from explorer.settings.state import State

WHOLE_STATE = tuple(name for name in State.param if name != "name")


class History(JSComponent):
    """This component shows nothing. The browser sends it the query of each entry that the visitor goes to."""

    address = param.List(["", 0], doc="The query, and how many uses of Back and Forward it takes account of.")
    dark = param.Boolean()

    _esm = Path(__file__).with_name("history.js").read_text("utf-8")

    def __init__(self, state: State) -> None:
        super().__init__(margin=0)
        self._state, self._travels = state, 0
        follow(state, WHOLE_STATE, self._write)

    def _write(self) -> None:
        self.address = [query_of(self._state), self._travels]

    def _handle_msg(self, data: Any) -> None:
        earlier, self._travels = state_from(data["query"])[0], data["travels"]
        with pn.io.hold():
            # Not by `change`, which would reset the method and its tuning along with the equation.
            self._state.param.update({name: getattr(earlier, name) for name in WHOLE_STATE})
            self._write()
