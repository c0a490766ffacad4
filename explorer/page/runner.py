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

_FRAME_SECONDS = 0.09
# Drawing shares the interpreter with sampling, so a full class gets fewer frames each.
_FRAME_SECONDS_PER_ACTIVITY = 0.04

_log = logging.getLogger(__name__)


class Visit:
    """One open page."""

    def __init__(self, document: Document, as_linked: bool) -> None:
        self.document = document
        self.as_linked = as_linked  # the run is still the one that a link asked for
        self._loop = asyncio.get_running_loop()
        self._closers: list[Callable[[], None]] = []
        self.closed = False

    def connected(self) -> bool:
        """Bokeh notices a closed tab at once, but takes half a minute to end its session."""
        session = getattr(self.document.session_context, "session", None)
        return session is not None and session.connection_count > 0

    def later(self, seconds: float, action: Callable[[], None]) -> None:
        """Run `action` with the document locked, sending its changes as one message. Any thread may ask."""
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._loop.call_later, seconds, self._enqueue, action)

    def on_close(self, closer: Callable[[], None]) -> None:
        self._closers.append(closer)

    def close(self) -> None:
        self.closed = True
        while self._closers:
            self._closers.pop()()

    def _enqueue(self, action: Callable[[], None]) -> None:
        if not self.closed:
            self.document.add_next_tick_callback(partial(self._perform, action))

    def _perform(self, action: Callable[[], None]) -> None:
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
        self._activity = Activity(frames, self._notify, self._visit.connected)
        shared_pool().submit(self._activity)

    def stop(self) -> None:
        if self._activity is not None and self.status == "running":
            shared_pool().cancel(self._activity)
            self._deliver()

    def pause(self) -> None:
        if self._activity is not None:
            self._seconds = self.seconds
            self._activity.paused = True

    def resume(self) -> None:
        if self._activity is not None and self._activity.paused:
            self._resumed_at = time.monotonic()
            shared_pool().submit(self._activity)

    def _cancel(self) -> None:
        if self._activity is not None:
            shared_pool().cancel(self._activity)
        self._activity, self._delivery_due = None, False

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
        self._show()
