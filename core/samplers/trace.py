"""The algorithm for one path and one slice, told as events. It calls the same steps as the sampler."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from core.arrays import Floats, Mask
from core.samplers.rejection.sampler import RejectionSampler

# After this many refusals, tries come in growing groups, so that a low ratio does not mean endless events.
_SINGLE_TRIES = 10
_LARGEST_GROUP = 4096


@dataclass(frozen=True)
class EndpointTries:
    """Tries in a row: some refused, then perhaps one accepted."""

    refused: tuple[float, ...]
    accepted: float | None


@dataclass(frozen=True)
class PoissonPoints:
    times: tuple[float, ...]
    marks: tuple[float, ...]


@dataclass(frozen=True)
class BridgeTries:
    """Tries for the path's value at `time`."""

    time: float
    refused: tuple[float, ...]
    accepted: float | None


@dataclass(frozen=True)
class MarkTest:
    """φ̃ at a skeleton point, against that point's mark."""

    time: float
    height: float
    mark: float

    @property
    def passed(self) -> bool:
        return self.mark >= self.height


@dataclass(frozen=True)
class Verdict:
    """The end of a proposal. `points_passed` of its Poisson points lay above φ̃."""

    accepted: bool
    endpoint: float
    points_passed: int


Event = EndpointTries | PoissonPoints | BridgeTries | MarkTest | Verdict


def trace(sampler: Any, x: Any, rng: Any = None) -> Iterator[Event]:
    """The events of one proposal after another for the first slice from x, without end."""
    if rng is None:
        sampler, x, rng = sampler.sampler, sampler.start, x
    steps, start = sampler.steps, np.array([x])
    level = float(steps.levels(start, sampler.log_bounds(start, first_slice=True))[0])
    while True:
        y = yield from _until_accepted(steps.try_endpoints, (x, level), EndpointTries, rng)
        times = _poisson_times(sampler, rng)
        marks = steps.marks(len(times), rng).tolist()
        yield PoissonPoints(tuple(times), tuple(marks))

        last_time, last_point, passed = 0.0, x, 0
        for time, mark in zip(times, marks, strict=True):
            row = (last_point, y, time - last_time, steps.weight.h - time)
            last_point = yield from _until_accepted(steps.try_bridges, row, partial(BridgeTries, time), rng)
            test = MarkTest(time, float(steps.heights(np.array([last_point]))[0]), mark)
            yield test
            if not test.passed:
                break
            last_time, passed = time, passed + 1
        yield Verdict(passed == len(times), y, passed)


def _poisson_times(sampler: RejectionSampler, rng: np.random.Generator) -> list[float]:
    times, time = [], 0.0
    while (time := time + float(sampler.steps.gaps(1, rng)[0])) < sampler.steps.weight.h:
        times.append(time)
    return times


def _until_accepted(
    attempt: Callable[..., tuple[Floats, Mask]],
    row: tuple[float, ...],
    event: Callable[[tuple[float, ...], float | None], Event],
    rng: np.random.Generator,
) -> Generator[Event, None, float]:
    refusals = 0
    while True:
        size = 1 if refusals < _SINGLE_TRIES else min(refusals, _LARGEST_GROUP)
        values, accepted = attempt(*(np.full(size, entry) for entry in row), rng)
        if accepted.any():
            first = accepted.argmax()
            yield event(tuple(values[:first].tolist()), float(values[first]))
            return float(values[first])
        yield event(tuple(values.tolist()), None)
        refusals += size
