"""Runs one computation at a time on the shared pool, and brings its frames to one visitor's page."""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from core import InputError
from explorer.runs.pool import Activity, Frames, is_picture, shared_pool

Status = Literal["idle", "running", "done", "stopped", "failed"]
Action = Callable[[], None]

_FRAME_SECONDS = 0.09
# Drawing shares the interpreter with sampling, so a full class gets fewer frames each.
_FRAME_SECONDS_PER_ACTIVITY = 0.04
_MOVE_SECONDS = 0.3  # the longest that one move of a slider holds back the next
_LOADING_SECONDS = 300  # as long as Bokeh's token admits the browser

_log = logging.getLogger(__name__)


class Visit:
    """One open page."""

    def __init__(self, document: Document, as_linked: bool) -> None:
        self.document = document
        self.as_linked = as_linked  # the run is still the one that a link asked for
        self.loaded = False  # the browser has built the page
        self.closed = False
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
        """Run `action` with the document locked, sending its changes as one message. Any thread may ask."""
        if self._loop is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._loop.call_later, seconds, self._enqueue, action)

    def when_loaded(self, action: Action) -> None:
        """Like `later`, but not before the browser has built the page."""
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
        """Bokeh would drop it after half a minute, which a lecture hall's network can take over the scripts."""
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
            action()


class Runner:
    """`show` is called on the page whenever `frame`, `status` or `error` has news."""

    def __init__(self, visit: Visit, show: Callable[[], None]) -> None:
        self._visit, self._show = visit, show
        self._activity: Activity | None = None
        self._delivery_due = False
        self._delivered_at = 0.0
        self._seconds, self._resumed_at = 0.0, 0.0
        self.frame: Any = None
        self.status: Status = "idle"
        self.error: Exception | None = None
        visit.on_close(self._cancel)

    @property
    def seconds(self) -> float:
        """How long the computation has been going, pauses apart."""
        paused = self._activity is None or self._activity.paused
        return self._seconds + (0.0 if paused else time.monotonic() - self._resumed_at)

    def slowdown(self, worked_seconds: float) -> float:
        """How long a second of work has been taking, with the machine shared as it is."""
        return max(self.seconds / worked_seconds, 1.0) if worked_seconds > 0.3 else 1.0

    def start(self, frames: Frames) -> None:
        """Replace the computation. Nothing more of the old one is shown."""
        self._cancel()
        self.frame, self.status, self.error = None, "running", None
        self._seconds, self._resumed_at = 0.0, time.monotonic()
        self._activity = Activity(frames, self._notify, self._wanted)
        self._visit.await_frame(self, True)
        shared_pool().submit(self._activity)

    def stop(self) -> None:
        if self._activity is not None and self.status == "running":
            shared_pool().cancel(self._activity)
            self._deliver()

    def pause(self) -> None:
        if self._activity is not None:
            self._seconds = self.seconds
            self._activity.paused = True
            self._visit.await_frame(self, False)

    def resume(self) -> None:
        if self._activity is not None and self._activity.paused:
            self._resumed_at = time.monotonic()
            shared_pool().submit(self._activity)

    def _cancel(self) -> None:
        if self._activity is not None:
            shared_pool().cancel(self._activity)
        self._activity, self._delivery_due = None, False

    def _wanted(self) -> bool:
        """A page that is still loading gets its first picture, and the rest when it can show it."""
        visit, activity = self._visit, self._activity
        if visit.loaded:
            return visit.connected()
        if activity is not None and not activity.fresh:
            self._seconds, activity.paused = self.seconds, True
            visit.when_loaded(self.resume)
        return True

    def _notify(self) -> None:
        activity = self._activity
        if activity is None or self._delivery_due:
            return
        self._delivery_due = True
        interval = max(_FRAME_SECONDS, _FRAME_SECONDS_PER_ACTIVITY * shared_pool().load)
        wait = max(self._delivered_at + interval - time.monotonic(), 0.0) if is_picture(self.frame) else 0.0
        self._visit.later(wait, partial(self._deliver_if_current, activity))

    def _deliver_if_current(self, activity: Activity) -> None:
        if activity is self._activity:
            self._deliver()

    def _deliver(self) -> None:
        activity = self._activity
        assert activity is not None
        self._delivery_due, self._delivered_at = False, time.monotonic()
        # The status is read first: once it is final, so is the frame.
        if activity.finished:
            self.status, self.error = "failed" if activity.error else "done", activity.error
            if self.error and not isinstance(self.error, InputError):
                _log.error("A computation failed.", exc_info=self.error)
        elif activity.cancelled:
            self.status = "stopped"
        self.frame = activity.frame
        if is_picture(self.frame) or self.status != "running":
            self._visit.await_frame(self, False)
        self._show()
