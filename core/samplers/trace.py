"""The algorithm for one path and one slice, told as events. It calls the same steps as the compiled loop."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.samplers import compiler
from core.samplers.inspection import FirstSlice

# After this many refusals, tries come in growing groups, so that a low ratio does not mean endless events.
_SINGLE_TRIES = 10
_LARGEST_GROUP = 1024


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
class ProposalOutcome:
    """The end of a proposal. `points_passed` of its Poisson points lay above φ̃."""

    accepted: bool
    endpoint: float
    points_passed: int


Event = EndpointTries | PoissonPoints | BridgeTries | MarkTest | ProposalOutcome


def trace(first: FirstSlice, rng: np.random.Generator) -> Iterator[Event]:
    """The events of one proposal after another, without end. Places are in the Lamperti coordinate."""
    draws, steps = compiler.code().draws, compiler.code().steps
    now, state = first.slice, draws.seeded_from(rng)
    while True:
        y = yield from _until_accepted(partial(steps.try_endpoint, first.tables, now, state), EndpointTries)
        times, time, clock = [], 0.0, rng.standard_exponential()
        while time < now.h:
            gap, clock = steps.next_gap(now, now.h - time, clock, state)
            times.append(time := time + gap)
        times.pop()  # it lies beyond the slice
        marks = [steps.draw_mark(now, state) for _ in times]
        yield PoissonPoints(tuple(times), tuple(marks))

        last_time, last_point, passed = 0.0, now.x, 0
        for time, mark in zip(times, marks, strict=True):
            attempt = partial(steps.try_bridge, now, last_point, y, time - last_time, now.h - time, state)
            last_point = yield from _until_accepted(attempt, partial(BridgeTries, time))
            test = MarkTest(time, steps.height(first.tables, now, last_point), mark)
            yield test
            if not test.passed:
                break
            last_time, passed = time, passed + 1
        yield ProposalOutcome(passed == len(times), y, passed)


def _until_accepted(
    attempt: Callable[[], tuple[float, bool]], event: Callable[[tuple[float, ...], float | None], Event]
) -> Generator[Event, None, float]:
    refused: list[float] = []
    told = 0
    while True:
        value, accepted = attempt()
        if accepted:
            yield event(tuple(refused), value)
            return value
        refused.append(value)
        if told < _SINGLE_TRIES or len(refused) == min(told, _LARGEST_GROUP):
            yield event(tuple(refused), None)
            told, refused = told + len(refused), []
