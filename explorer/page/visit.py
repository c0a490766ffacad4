"""A visit is one open page. Other threads reach the page through it, and it paces the moves of its sliders."""

import asyncio
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

Action = Callable[[], None]

_MOVE_SECONDS = 0.3  # the longest that one move of a slider holds back the next
_LOADING_SECONDS = 300  # as long as Bokeh's token admits the browser


class Visit:
    def __init__(self, document: Document, as_linked: bool) -> None:
        self.document = document
        self.as_linked = as_linked  # the run is still the one that a link asked for
        self.loaded = False  # the browser has built the page
        self.closed = False
        self.on_fault: Callable[[BaseException], None] = _raise
        # `panel serve --warm` builds a page for nobody, before there is a server or a loop.
        served = getattr(document.session_context, "server_context", None) is not None
        self._loop = asyncio.get_running_loop() if served else None
        self._closers: list[Action] = []
        self._after_loading: list[Action] = []
        self._moves: dict[Action, None] = {}
        self._moved_at = 0.0
        self._awaited: set[object] = set()
        self._kept: Any = None
        if self._loop is not None:
            self._loop.call_soon(self._keep_session)  # the session is made after its page

    @property
    def session(self) -> Any:
        return getattr(self.document.session_context, "session", None)

    def connected(self) -> bool:
        """Bokeh notices a closed tab at once, but takes half a minute to end its session."""
        return self.session is not None and self.session.connection_count > 0

    def later(self, seconds: float, action: Action) -> None:
        """Run `action` with the document locked, and send its changes as one message. Any thread may ask."""
        if self._loop is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._loop.call_later, seconds, self._enqueue, action)

    def when_loaded(self, action: Action) -> None:
        """Run `action` as `later` does, but not before the browser has built the page."""
        self.later(0, lambda: action() if self.loaded else self._after_loading.append(action))

    def finish_loading(self) -> None:
        self.loaded = True
        self._release_session()
        while self._after_loading:
            self.later(0, self._after_loading.pop(0))

    def paced(self, move: Action) -> None:
        """Make a slider's move once the last move's frame has gone out. Repeats that come meanwhile count as one.

        Without this, a drag would cancel each run before it had drawn anything.
        """
        if not self._moves and self._awaited and (wait := self._moved_at + _MOVE_SECONDS - time.monotonic()) > 0:
            self.later(wait, partial(self._make_overdue_moves, self._moved_at))
        elif not self._moves:
            self._moved_at = time.monotonic()
            move()
            return
        self._moves[move] = None

    def await_frame(self, runner: object, awaited: bool) -> None:
        if awaited:
            self._awaited.add(runner)
        elif runner in self._awaited:
            self._awaited.remove(runner)
            if self._moves and not self._awaited:
                self.later(0, partial(self._make_overdue_moves, self._moved_at))

    def on_close(self, closer: Action) -> None:
        self._closers.append(closer)

    def close(self) -> None:
        self.closed = True
        while self._closers:
            self._closers.pop()()

    def _keep_session(self) -> None:
        """Bokeh would drop the session after half a minute, and a slow network can take longer over the scripts."""
        if not self.loaded and self._loop is not None:
            self._kept = self.session
            self._kept.block_expiration()
            self._release = self._loop.call_later(_LOADING_SECONDS, self._release_session)

    def _release_session(self) -> None:
        if self._kept is not None:
            self._release.cancel()
            self._kept.unblock_expiration()
            self._kept = None

    def _make_overdue_moves(self, after: float) -> None:
        if after == self._moved_at and self._moves:
            moves, self._moves, self._moved_at = self._moves, {}, time.monotonic()
            for move in moves:
                move()

    def _enqueue(self, action: Action) -> None:
        if not self.closed:
            self.document.add_next_tick_callback(partial(self._perform, action))

    def _perform(self, action: Action) -> None:
        if not self.loaded and self.connected():
            # The browser may have taken its copy of the document, and Panel drops changes until it is built.
            self._after_loading.append(action)
            return
        with set_curdoc(self.document), pn.io.hold(self.document):
            try:
                action()
            except Exception as error:
                self.on_fault(error)


def _raise(error: BaseException) -> None:
    raise error


class Delayed:
    """This runs `action` some `seconds` after it is asked for, so that a small job gives way to the open tab.

    Requests that come meanwhile count as one. With `debounce`, each of them starts the wait again.
    """

    def __init__(self, visit: Visit, seconds: float, action: Action, debounce: bool = False) -> None:
        self._visit, self._seconds, self._action, self._debounce = visit, seconds, action, debounce
        self._due: object | None = None

    def ask(self) -> None:
        if self._due is None or self._debounce:
            self._due = object()
            self._visit.later(self._seconds, partial(self._run, self._due))

    def cancel(self) -> None:
        self._due = None

    def _run(self, request: object) -> None:
        if request is self._due:
            self._due = None
            self._action()
