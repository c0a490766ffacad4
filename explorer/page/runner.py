"""Runs one computation at a time on the shared pool, and brings its frames to one visitor's page."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from core import InputError
from explorer.page.visit import Visit
from explorer.runs.pool import Activity, Frames, is_picture, shared_pool

Status = Literal["idle", "running", "done", "stopped", "failed"]

_FRAME_SECONDS = 0.09
# Drawing shares the interpreter with sampling, so a full class gets fewer frames each.
_FRAME_SECONDS_PER_ACTIVITY = 0.04

_log = logging.getLogger(__name__)


class Runner:
    """A runner holds one computation, and calls `show` on the page whenever `frame`, `status` or `error` changes."""

    def __init__(self, visit: Visit, show: Callable[[], None]) -> None:
        self._visit, self._show = visit, show
        self._activity: Activity | None = None
        # Whose delivery is on its way. A mere flag could be raised late by the worker of a replaced computation.
        self._due: Activity | None = None
        self._delivered_at = 0.0
        self._seconds, self._resumed_at = 0.0, 0.0
        self.frame: Any = None
        self.status: Status = "idle"
        self.error: Exception | None = None
        visit.on_close(self.cancel)

    @property
    def seconds(self) -> float:
        """This is how long the computation has been running, without its pauses."""
        paused = self._activity is None or self._activity.paused
        return self._seconds + (0.0 if paused else time.monotonic() - self._resumed_at)

    def slowdown(self, worked_seconds: float) -> float:
        """Return how long a second of work has been taking, with the machine shared as it is."""
        return max(self.seconds / worked_seconds, 1.0) if worked_seconds > 0.3 else 1.0

    def start(self, frames: Frames) -> None:
        """Replace the computation. Nothing more of the old one is shown."""
        self.cancel()
        self.frame, self.status, self.error = None, "running", None
        self._seconds, self._resumed_at = 0.0, time.monotonic()
        self._activity = Activity(frames, self._notify, self._wanted)
        self._visit.await_frame(self, True)
        shared_pool().submit(self._activity)

    def stop(self) -> None:
        if self._activity is not None and self.status == "running":
            shared_pool().cancel(self._activity)
            self._deliver()

    def fail(self, error: Exception) -> None:
        """End the computation with an error, and log one that no input explains."""
        self.cancel()
        self.status, self.error = "failed", error
        self._visit.await_frame(self, False)
        if not isinstance(error, InputError):
            _log.error("A computation failed.", exc_info=error)

    def pause(self) -> None:
        if self._activity is not None:
            self._seconds = self.seconds
            self._activity.paused = True
            self._visit.await_frame(self, False)

    def resume(self) -> None:
        if self._activity is not None and self._activity.paused:
            self._resumed_at = time.monotonic()
            shared_pool().submit(self._activity)

    def cancel(self) -> None:
        """End the computation, and show nothing more of it."""
        if self._activity is not None:
            shared_pool().cancel(self._activity)
        self._activity = self._due = None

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
        if activity is None or activity is self._due:
            return
        self._due = activity
        interval = max(_FRAME_SECONDS, _FRAME_SECONDS_PER_ACTIVITY * shared_pool().load)
        wait = max(self._delivered_at + interval - time.monotonic(), 0.0) if is_picture(self.frame) else 0.0
        self._visit.later(wait, partial(self._deliver_if_current, activity))

    def _deliver_if_current(self, activity: Activity) -> None:
        if activity is self._activity:
            self._deliver()

    def _deliver(self) -> None:
        activity = self._activity
        assert activity is not None
        self._due, self._delivered_at = None, time.monotonic()
        # The status is read first: once it is final, so is the frame.
        if activity.finished and activity.error:
            self.fail(activity.error)
        elif activity.finished:
            self.status = "done"
        elif activity.cancelled:
            self.status = "stopped"
        self.frame = activity.frame
        if is_picture(self.frame) or self.status != "running":
            self._visit.await_frame(self, False)
        self._show()
