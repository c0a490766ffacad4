"""A recording of the paper's algorithm, event by event, that can be stepped forwards and back."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core import InputError
from core.equations import MIN_T, with_horizon
from core.running import Indices, Work
from core.samplers import (
    BridgeTries,
    EndpointTries,
    Event,
    FirstSlice,
    MarkTest,
    ProposalOutcome,
    trace,
)
from explorer.runs.advice import Advice
from explorer.runs.fallback import first_slice_of
from explorer.runs.totals import Reference, reference_work
from explorer.settings.problem import Problem

_REMEMBERED_STEPS = 5000
_HISTOGRAM_SIZE = 200  # the n that the small histogram's bins are made for
# How long the opening waits for a proposal that shows every step, and for any. A refused try counts as a step.
_OPENING_STEPS = 4000
_MOST_OPENING_STEPS = 30_000
_LARGE_GROUP = 500  # of refused tries; the plot shows fewer


@dataclass(frozen=True, eq=False)
class SliceSetup:
    """What stays fixed while the events play. `reference` is the law at the end of the slice."""

    first: FirstSlice
    reference: Reference
    remark: str
    fallback: Advice | None

    def in_x(self, *places: float) -> tuple[float, ...]:
        """Map places from Lamperti coordinates, in which the algorithm runs, to X."""
        return tuple(np.asarray(self.first.to_x(np.array(places))).tolist())


@dataclass(frozen=True, eq=False)
class ProposalState:
    """What the plots show after one step. `counts` are those of the accepted endpoints in the law's bins."""

    setup: SliceSetup
    events: tuple[Event, ...]  # of the current proposal, up to now, with their places in X
    proposed: int
    accepted: int
    counts: Indices
    refused: int = 0  # tries, since the beginning
    can_go_back: bool = True

    @property
    def verdict(self) -> ProposalOutcome | None:
        """The proposal's end, if it has come."""
        return self.events[-1] if self.events and isinstance(self.events[-1], ProposalOutcome) else None


class ProposalPlayback:
    def __init__(self, setup: SliceSetup, events: Iterator[Event]) -> None:
        self._events = events
        blank = np.zeros(setup.reference.bins.probabilities.size, dtype=np.intp)
        self._past: deque[ProposalState] = deque([ProposalState(setup, (), 0, 0, blank)], maxlen=_REMEMBERED_STEPS)
        self._undone: list[ProposalState] = []

    @property
    def state(self) -> ProposalState:
        return replace(self._past[-1], can_go_back=len(self._past) > 1)

    def step(self) -> Work[None]:
        if self._undone:
            self._past.append(self._undone.pop())
        else:
            state, event = self._past[-1], next(self._events)
            # A large group replaces the one before it, or a long wait for one acceptance would fill the memory.
            if state.events and _is_large_group(state.events[-1]) and _is_large_group(event):
                state = replace(self._past.pop(), events=state.events[:-1])
            self._past.append(_after(state, event))
        yield

    def back(self) -> Work[None]:
        if len(self._past) > 1:
            self._undone.append(self._past.pop())
        yield

    def skip(self) -> Work[None]:
        """Play on to the next accepted proposal."""
        accepted = self._past[-1].accepted
        while self._past[-1].accepted == accepted:
            yield from self.step()

    def opening(self) -> Work[None]:
        """Play on to the end of a proposal: if one comes soon, of one that survives a test.

        Where hardly a try is accepted, it stops at the last proposal that did end, or else among the refused tries.
        """
        steps = 0
        while steps < _MOST_OPENING_STEPS:
            yield from self.step()
            state = self._past[-1]
            steps += 1 + len(_refused(state.events[-1]))
            tested = any(isinstance(event, MarkTest) for event in state.events)
            complete = state.verdict and state.verdict.accepted and (tested or not state.setup.first.rate)
            if complete or (state.verdict and steps > _OPENING_STEPS):
                return
        if any(state.verdict for state in self._past):
            while not self._past[-1].verdict:
                yield from self.back()


def proposal_playback(
    problem: Problem, fallback: Advice | None, remark: str, rng: np.random.Generator
) -> Work[ProposalPlayback]:
    """Return a playback of the first slice, played on to its opening picture."""
    first = first_slice_of(problem)
    if first.h < MIN_T:
        raise InputError(f"A slice of {first.h:.3g} is too short to show. Use fewer slices or a larger T.", "slices")
    reference = yield from reference_work(with_horizon(problem.sde(), first.h), _HISTOGRAM_SIZE)
    setup = SliceSetup(first, reference, remark, fallback)
    playback = ProposalPlayback(setup, (_in_x(event, setup) for event in trace(first, rng)))
    yield from playback.opening()
    return playback


def _in_x(event: Event, setup: SliceSetup) -> Event:
    match event:
        case EndpointTries() | BridgeTries():
            accepted = None if event.accepted is None else setup.in_x(event.accepted)[0]
            return replace(event, refused=setup.in_x(*event.refused), accepted=accepted)
        case ProposalOutcome():
            return replace(event, endpoint=setup.in_x(event.endpoint)[0])
    return event


def _refused(event: Event) -> tuple[float, ...]:
    return event.refused if isinstance(event, EndpointTries | BridgeTries) else ()


def _is_large_group(event: Event) -> bool:
    return len(_refused(event)) >= _LARGE_GROUP and getattr(event, "accepted", None) is None


def _after(state: ProposalState, event: Event) -> ProposalState:
    events = (event,) if state.verdict else (*state.events, event)
    state = replace(state, events=events, refused=state.refused + len(_refused(event)))
    if not isinstance(event, ProposalOutcome):
        return state
    kept = state.setup.reference.bins.count(np.array([event.endpoint])) if event.accepted else 0
    return replace(
        state,
        proposed=state.proposed + 1,
        accepted=state.accepted + event.accepted,
        counts=state.counts + kept,
    )
