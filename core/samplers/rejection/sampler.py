"""The rejection algorithm for many paths at once.

Every path carries its own clock. At each tick, a path that needs an endpoint tries one and a path that is
building a skeleton tries its next point, so none waits for another. Every path that starts is kept: keeping
the first to finish would be biased.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from core.arrays import Floats, Indices, Mask
from core.running.results import Acceptance, Chunk, Ratio
from core.running.work import Work
from core.samplers.rejection.bound_table import BoundTable
from core.samplers.rejection.steps import SliceSteps

# Below this many tries, a tick's time goes to Python rather than to arithmetic.
_ENDPOINT_BATCH = 2048
_BRIDGE_BATCH = 512
# A step that rarely accepts gives each row tries for this many successes on average, while they fit the cache.
_SPARE_TRIES = 0.7
_LARGEST_BATCH = 2**15

_NO_PATHS = np.empty(0, dtype=np.intp)


@dataclass(frozen=True)
class RejectionSampler:
    """Advances paths by `slices` slices.

    `log_start_bound` is log S for the first slice when all paths share a known start, and `table` gives it
    for any other start.
    """

    steps: SliceSteps
    slices: int
    log_start_bound: float | None
    table: BoundTable | None
    predicted: Acceptance

    def log_bounds(self, x: Floats, first_slice: bool) -> Floats | float:
        if first_slice and self.log_start_bound is not None:
            return self.log_start_bound
        assert self.table is not None
        return self.table(x)

    def advance(self, starts: Floats, rng: Generator) -> Work[Chunk]:
        flock = _Flock(self, starts, rng)
        while flock.busy:
            flock.tick()
            yield
        return Chunk(flock.positions, self.predicted + flock.acceptance())


class _Flock:
    """The state of one chunk's paths."""

    def __init__(self, sampler: RejectionSampler, starts: Floats, rng: Generator) -> None:
        self._sampler, self._steps, self._rng = sampler, sampler.steps, rng
        self.positions = starts.copy()  # where each path's current slice began
        self._levels = self._steps.levels(starts, sampler.log_bounds(starts, first_slice=True))
        self._slices_left = np.full(starts.size, sampler.slices)
        self._endpoints = np.empty(starts.size)
        self._need_endpoint: Indices = np.arange(starts.size)
        # Paths in mid-skeleton: their numbers, last points, times to the next point and times left after it.
        self._skeletons: tuple[Indices, Floats, Floats, Floats] = (_NO_PATHS, np.empty(0), np.empty(0), np.empty(0))
        self._endpoint = _Trials(self._steps.try_endpoints, _ENDPOINT_BATCH, rng)
        self._bridge = _Trials(self._steps.try_bridges, _BRIDGE_BATCH, rng)
        self._slices_done = 0

    @property
    def busy(self) -> bool:
        return bool(self._need_endpoint.size or self._skeletons[0].size)

    def acceptance(self) -> Acceptance:
        endpoint, bridge = (Ratio(step.accepted, step.proposed) for step in (self._endpoint, self._bridge))
        return Acceptance(endpoint, bridge, Ratio(self._slices_done, endpoint.accepted))

    def tick(self) -> None:
        refused, pointless = self._draw_endpoints() if self._need_endpoint.size else (_NO_PATHS, _NO_PATHS)
        killed, survived = self._draw_points() if self._skeletons[0].size else (_NO_PATHS, _NO_PATHS)
        continuing = self._finish_slices(np.concatenate([pointless, survived]))
        self._need_endpoint = np.concatenate([refused, killed, continuing])

    def _draw_endpoints(self) -> tuple[Indices, Indices]:
        """Return the paths whose endpoint was refused, and those accepted with no Poisson point to pass."""
        paths = self._need_endpoint
        x, levels = self.positions.take(paths), self._levels.take(paths)
        y, won, lost = self._endpoint(x, levels)
        winners = paths.take(won)
        self._endpoints[winners] = y
        if self._steps.rate == 0:
            return paths.take(lost), winners
        return paths.take(lost), self._queue_points(winners, x.take(won), np.full(won.size, self._steps.weight.h))

    def _draw_points(self) -> tuple[Indices, Indices]:
        """Return the paths whose proposal was killed, and those that passed their last point."""
        paths, a, t, r = self._skeletons
        z, won, lost = self._bridge(a, self._endpoints.take(paths), t, r)
        self._skeletons = (paths.take(lost), a.take(lost), t.take(lost), r.take(lost))
        dead, alive = _split(self._steps.kills(z, self._steps.marks(won.size, self._rng)))
        passed = won.take(alive)
        return paths.take(won.take(dead)), self._queue_points(paths.take(passed), z.take(alive), r.take(passed))

    def _queue_points(self, paths: Indices, last: Floats, time_left: Floats) -> Indices:
        """Queue each path's next Poisson point. Return the paths that have none before the slice ends."""
        gaps = self._steps.gaps(paths.size, self._rng)
        time_left -= gaps
        inside, past = _split(time_left > 0)
        queued, a, t, r = self._skeletons
        self._skeletons = (
            np.concatenate([queued, paths.take(inside)]),
            np.concatenate([a, last.take(inside)]),
            np.concatenate([t, gaps.take(inside)]),
            np.concatenate([r, time_left.take(inside)]),
        )
        return paths.take(past)

    def _finish_slices(self, paths: Indices) -> Indices:
        """Move these paths to their endpoints. Return those with slices left."""
        self._slices_done += paths.size
        self.positions[paths] = self._endpoints.take(paths)
        left = self._slices_left.take(paths) - 1
        self._slices_left[paths] = left
        continuing = paths.take((left > 0).nonzero()[0])
        if continuing.size:
            x = self.positions.take(continuing)
            self._levels[continuing] = self._steps.levels(x, self._sampler.log_bounds(x, first_slice=False))
        return continuing


def _split(mask: Mask) -> tuple[Indices, Indices]:
    # Indices and take() are several times faster than indexing with a random mask.
    return mask.nonzero()[0], (~mask).nonzero()[0]


class _Trials:
    """Tries one rejection step for many rows, and keeps its counts.

    When rows are few or successes rare, each gets several tries at once. It takes the first that succeeds and
    later ones are not counted, which is the same as trying in turn.
    """

    def __init__(self, attempt: Callable[..., tuple[Floats, Mask]], batch: int, rng: Generator) -> None:
        self._attempt, self._batch, self._rng = attempt, batch, rng
        self._repeats = 4
        self.accepted = self.proposed = 0

    def __call__(self, *columns: Floats) -> tuple[Floats, Indices, Indices]:
        """Return the accepted values, their rows, and the other rows."""
        rows = columns[0].size
        thrifty = int(_SPARE_TRIES * self.proposed / (self.accepted + 1))
        repeats = max(min(self._batch // rows, self._repeats), min(_LARGEST_BATCH // rows, thrifty))
        if repeats < 2:
            values, accepted = self._attempt(*columns, self._rng)
            won, lost = _split(accepted)
            chosen, tries = won, rows
        else:
            values, accepted = self._attempt(*(column.repeat(repeats) for column in columns), self._rng)
            first = accepted.reshape(rows, repeats).argmax(axis=1)
            chosen = first + np.arange(0, rows * repeats, repeats)
            won, lost = _split(accepted.take(chosen))
            chosen, tries = chosen.take(won), int(first.sum()) + won.size + lost.size * repeats
            self._repeats = 2 * repeats if 8 * lost.size > rows else max(repeats * 7 // 8, 4)
        self.accepted += won.size
        self.proposed += tries
        return values.take(chosen), won, lost
