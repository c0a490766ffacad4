"""A few worker threads that all visitors share, in turns of a few hundredths of a second."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from functools import cache
from typing import Any

WORKERS_VARIABLE = "EXACTDRIFT_WORKERS"

# A computation yields None to offer a pause, or a frame that supersedes all its earlier ones.
Frames = Generator[Any, None, None]

_TURN_SECONDS = 0.02
# A computation goes first for this long or until its first picture, since someone is waiting for it.
_FRESH_SECONDS = 0.4
_FRESH_TURNS_IN_A_ROW = 24


def is_picture(frame: Any) -> bool:
    """Tell whether a frame holds results. One that only says what is coming has a true `preliminary`."""
    return frame is not None and not getattr(frame, "preliminary", False)


class Activity:
    """An activity is one computation. A worker calls `notify` when it has news, and asks `wanted` at each turn."""

    def __init__(self, frames: Frames, notify: Callable[[], None], wanted: Callable[[], bool]) -> None:
        self._frames, self._notify, self._wanted = frames, notify, wanted
        self.frame: Any = None
        self.error: Exception | None = None
        self.finished = False
        self.cancelled = False
        self.paused = False
        self.queued = False
        self._seconds = 0.0

    @property
    def fresh(self) -> bool:
        return self._seconds < _FRESH_SECONDS and not is_picture(self.frame)

    @property
    def runnable(self) -> bool:
        return not (self.finished or self.cancelled or self.paused)

    def take_turn(self) -> None:
        began = time.monotonic()
        try:
            if not self._wanted():
                self.cancelled = True
                self._notify()
            while self.runnable and time.monotonic() - began < _TURN_SECONDS:
                frame = next(self._frames)
                if frame is not None and not self.cancelled:
                    self.frame = frame
                    self._notify()
        except Exception as error:  # it belongs to this visitor, and must not end the worker
            self.error = None if isinstance(error, StopIteration) else error
            self.finished = True
            self._notify()
        self._seconds += time.monotonic() - began

    def release(self) -> None:
        """Free the computation's arrays."""
        self._frames.close()


class Pool:
    def __init__(self, workers: int) -> None:
        self._changed = threading.Condition()
        self._fresh: deque[Activity] = deque()
        self._running: deque[Activity] = deque()
        self._fresh_streak = 0
        self.load = 0  # activities that are queued or taking a turn
        for number in range(workers):
            threading.Thread(target=self._serve, name=f"exactdrift-{number}", daemon=True).start()

    def submit(self, activity: Activity) -> None:
        """Start an activity, or resume a paused one."""
        with self._changed:
            activity.paused = False
            if activity.runnable and not activity.queued:
                activity.queued = True
                self.load += 1
                (self._fresh if activity.fresh else self._running).append(activity)
                self._changed.notify()

    def cancel(self, activity: Activity) -> None:
        with self._changed:
            activity.cancelled = True
            if not activity.queued:
                activity.release()

    def _serve(self) -> None:
        while True:
            self._give_turn(self._next())

    def _next(self) -> Activity:
        with self._changed:
            self._changed.wait_for(lambda: self._fresh or self._running)
            if self._fresh and (self._fresh_streak < _FRESH_TURNS_IN_A_ROW or not self._running):
                self._fresh_streak += 1
                return self._fresh.popleft()
            self._fresh_streak = 0
            return self._running.popleft()

    def _give_turn(self, activity: Activity) -> None:
        if activity.runnable:
            activity.take_turn()
        with self._changed:
            if not activity.runnable:
                activity.queued = False
                self.load -= 1
                if activity.cancelled:
                    activity.release()
            elif activity.fresh:
                self._fresh.appendleft(activity)  # finishing one first answer beats advancing many
            else:
                self._running.append(activity)


@cache
def shared_pool() -> Pool:
    """Return the process's pool. Beyond a few threads, the interpreter lock leaves nothing to gain."""
    asked = os.environ.get(WORKERS_VARIABLE, "")
    if asked and not (asked.isascii() and asked.isdigit() and int(asked) > 0):
        raise ValueError(f"{WORKERS_VARIABLE} must be a whole number above 0, not {asked!r}.")
    return Pool(int(asked) if asked else min(os.cpu_count() or 1, 4))
