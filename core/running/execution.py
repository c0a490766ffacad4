"""Runs a job's chunks here, on threads or on an executor, and hands them back in order."""

import os
import reprlib
import threading
import uuid
from collections import deque
from collections.abc import Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any

import numpy as np

from core.errors import InputError, count
from core.running.jobs import Job, Task
from core.running.results import Acceptance, Chunk
from core.running.work import finish

MAX_WORKERS = 1024
MAX_VALUES_IN_MEMORY = 10**9

Chunks = Generator[Chunk, None, None]


class _StopFlag(threading.Event):
    """Stops a chunk midway on a thread. In another process it arrives as a flag that nobody sets.

    Dask names a task by its arguments, so two runs with one seed would share tasks, and closing one would
    cancel the other's. The flag's name keeps them apart.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return _StopFlag, (self._name,)


def chunks(job: Job, workers: int | None, executor: Executor | None) -> Chunks:
    """Check the arguments now, and do the work as chunks are asked for."""
    if workers is not None:
        workers = count("workers", workers, MAX_WORKERS)
    if executor is not None:
        if not callable(getattr(executor, "submit", None)):
            raise InputError(
                f"executor must be a concurrent.futures executor, not {reprlib.repr(executor)}.", "executor"
            )
        # A Dask client is not itself an Executor, but has one.
        if not isinstance(executor, Executor) and hasattr(executor, "get_executor"):
            executor = executor.get_executor()
        return _on_executor(job, executor, workers or os.cpu_count() or 1)
    if workers is None or workers == 1:
        return (finish(task.work()) for task in job.tasks())
    return _on_threads(job, workers)


def collect(stream: Chunks, shape: tuple[int, ...]) -> Chunk:
    """Collect all the chunks of a stream in one."""
    with closing(stream):
        if np.prod(shape, dtype=float) > MAX_VALUES_IN_MEMORY:
            raise InputError(
                f"n = {shape[0]:,} asks for more than {MAX_VALUES_IN_MEMORY:,} values in memory. "
                "Lower n, or take the samples chunk by chunk with core.stream.",
                "n",
            )
        values, exit_times, acceptance, filled = np.empty(shape), None, Acceptance(), 0
        for chunk in stream:
            values[filled : filled + len(chunk.values)] = chunk.values
            if chunk.exit_times is not None:
                exit_times = np.empty(shape[0]) if exit_times is None else exit_times
                exit_times[filled : filled + len(chunk.values)] = chunk.exit_times
            filled += len(chunk.values)
            acceptance += chunk.acceptance
    return Chunk(values, acceptance, exit_times)


def _on_threads(job: Job, workers: int) -> Chunks:
    with ThreadPoolExecutor(workers, thread_name_prefix="exactdrift") as executor:
        yield from _on_executor(job, executor, workers)


def _on_executor(job: Job, executor: Executor, workers: int) -> Chunks:
    stop = _StopFlag(uuid.uuid4().hex)
    pending: deque[Future[Chunk]] = deque()
    try:
        for task in job.tasks():
            pending.append(executor.submit(_run, task, stop))
            if len(pending) > 2 * workers:
                yield _next_result(pending)
        while pending:
            yield _next_result(pending)
    finally:
        stop.set()
        for future in pending:
            future.cancel()


def _next_result(pending: deque[Future[Chunk]]) -> Chunk:
    # On Windows, Ctrl-C cannot interrupt a wait that has no timeout. Nor does `wait` ever report a future that
    # was cancelled by its executor's shutdown.
    while not pending[0].done():
        wait([pending[0]], timeout=0.2)
    return pending.popleft().result()


def _run(task: Task, stop: _StopFlag) -> Chunk:
    work = task.work()
    while not stop.is_set():
        try:
            next(work)
        except StopIteration as end:
            return end.value
    raise InterruptedError("The run was stopped.")
