"""A recording of the algorithm's events that can be stepped forwards and back."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core import InputError
from core.equations import MIN_T
from core.running import Indices, Purpose, Work, root_seed
from core.samplers import Event, RejectionSampler, Verdict, trace
from explorer.runs.totals import Reference, reference_work
from explorer.settings.problem import Problem

_REMEMBERED_STEPS = 5000
_HISTOGRAM_SIZE = 200  # the n that the small histogram's bins are made for


@dataclass(frozen=True, eq=False)
class Stage:
    """What stays fixed while the events play. `reference` is the law at the end of the slice."""

    sampler: RejectionSampler
    x: float
    reference: Reference


@dataclass(frozen=True, eq=False)
class Scene:
    stage: Stage
    events: tuple[Event, ...]  # of the current proposal, up to now
    proposed: int
    accepted: int
    counts: Indices
    can_go_back: bool = True


class Tape:
    def __init__(self, stage: Stage, events: Iterator[Event]) -> None:
        self._events = events
        blank = np.zeros(stage.reference.bins.probabilities.size, dtype=np.intp)
        self._past: deque[Scene] = deque([Scene(stage, (), 0, 0, blank)], maxlen=_REMEMBERED_STEPS)
        self._undone: list[Scene] = []

    @property
    def scene(self) -> Scene:
        return replace(self._past[-1], can_go_back=len(self._past) > 1)

    def step(self) -> Work[None]:
        self._past.append(self._undone.pop() if self._undone else _after(self._past[-1], next(self._events)))
        yield

    def back(self) -> Work[None]:
        if len(self._past) > 1:
            self._undone.append(self._past.pop())
        yield

    def next_accepted(self) -> Work[None]:
        accepted = self._past[-1].accepted
        while self._past[-1].accepted == accepted:
            yield from self.step()


def new_tape(problem: Problem) -> Work[Tape]:
    sampler = problem.rejection_sampler()
    h = sampler.steps.weight.h
    if h < MIN_T:
        raise InputError(f"A slice of {h:.3g} is too short to show. Use fewer slices or a larger T.", "slices")
    reference = yield from reference_work(replace(problem.sde(), T=h), _HISTOGRAM_SIZE)
    rng = np.random.default_rng(root_seed(problem.seed, Purpose.TRACE))
    return Tape(Stage(sampler, problem.x, reference), trace(sampler, problem.x, rng))


def _after(scene: Scene, event: Event) -> Scene:
    ended = bool(scene.events) and isinstance(scene.events[-1], Verdict)
    scene = replace(scene, events=(event,) if ended else (*scene.events, event))
    if not isinstance(event, Verdict):
        return scene
    kept = scene.stage.reference.bins.count(np.array([event.endpoint])) if event.accepted else 0
    return replace(
        scene,
        proposed=scene.proposed + 1,
        accepted=scene.accepted + event.accepted,
        counts=scene.counts + kept,
    )
