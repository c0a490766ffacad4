"""Lets small jobs wait for the open tab, which works on the same equation and fills the caches for them."""

from collections.abc import Callable
from functools import partial

from explorer.page.runner import Visit


class Paced:
    """Runs `action` some `seconds` after it is asked for. With `at_rest`, each new request starts the wait again."""

    def __init__(self, visit: Visit, seconds: float, action: Callable[[], None], at_rest: bool = False) -> None:
        self._visit, self._seconds, self._action, self._at_rest = visit, seconds, action, at_rest
        self._due: object | None = None

    def ask(self) -> None:
        if self._due is None or self._at_rest:
            self._due = object()
            self._visit.later(self._seconds, partial(self._run, self._due))

    def cancel(self) -> None:
        self._due = None

    def _run(self, request: object) -> None:
        if request is self._due:
            self._due = None
            self._action()
