"""Inspects the equation whenever the hand rests, for the sidebar and the equation's bar."""

from explorer.page.runner import Runner
from explorer.page.visit import Action, Delayed, Visit
from explorer.page.widgets import follow
from explorer.runs.inspection import Inspection, inspection_frames
from explorer.settings.problem import EQUATION
from explorer.settings.state import State

_REST_SECONDS = 0.3


class Inspector:
    """`found` and `error` are about the present equation. Both are None from a change until the next answer."""

    def __init__(self, state: State, visit: Visit) -> None:
        self.found: Inspection | None = None
        self.error: Exception | None = None
        self.is_done = False
        self._listeners: list[Action] = []
        self._runner = Runner(visit, self._answered)
        self._resting = Delayed(
            visit, _REST_SECONDS, lambda: self._runner.start(inspection_frames(state.equation())), debounce=True
        )
        follow(state, EQUATION, self._changed)

    def on_answer(self, listener: Action) -> None:
        self._listeners.append(listener)

    def _changed(self) -> None:
        self.found, self.error, self.is_done = None, None, False
        self._runner.cancel()
        self._resting.ask()

    def _answered(self) -> None:
        runner = self._runner
        self.found, self.error, self.is_done = runner.frame, runner.error, runner.status != "running"
        for listener in self._listeners:
            listener()
