"""The paper's algorithm, one proposal at a time."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from core.running import Work
from explorer.page.layout import on_phone, plots_with_aside, wrapping_row
from explorer.page.runner import Visit
from explorer.page.styles import text
from explorer.page.widgets import button, plain_slider
from explorer.runs.playback import Playback, ProposalState, SliceSetup, new_playback
from explorer.runs.pool import Frames
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, TUNING, Problem
from explorer.settings.state import State
from explorer.views.base import View
from explorer.views.parts import narration
from explorer.views.parts.glossary import defined
from explorer.views.parts.proposal_plots import ProposalPlots

_HINT = (
    "A proposal is an endpoint and a few points on the way to it. It dies when a Poisson point lands under φ̃, "
    "which is likelier where the drift is strong. Survivors have the true law."
)
_LONG_MOVE_SECONDS = 0.5

Move = Callable[[Playback], Work[None]]


class AlgorithmView(View):
    inputs = (*EQUATION, *TUNING, "seed", "method")
    waiting_for = "Running the algorithm…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._playback: Playback | None = None
        self._moves: deque[Move] = deque()  # presses wait here, since the playback takes one move at a time
        self._playing: object | None = None  # tells this spell of playing from an earlier one
        self._plots = ProposalPlots()
        self._hint = text(f'<p class="quiet">{_HINT}</p>', name="hint")
        self._narration = text(name="narration", styles=narration.STYLES, margin=(0, 0, 0, 10))
        self._narration.styles = {"flex": "0 0 270px"}  # a `width` would be added to the page's least width
        self._back = button("Back", "back", lambda: self._press(Playback.back))
        self._play = button("Play", "play", lambda: self._set_playing(self._playing is None), width=64)

    def body(self) -> list[Any]:
        controls = wrapping_row(
            self._back,
            button("Step", "step", lambda: self._press(Playback.step), variant="contained"),
            self._play,
            button("Next accepted", "next-accepted", lambda: self._press(Playback.next_accepted)),
            plain_slider(self.state, "speed", width=150, align="center", margin=(0, 12)),
            margin=(6, 0),
        )
        on_phone(controls, "order: -2")
        glossary = text(f'<p class="help">{defined("phi", "rate")}</p>', name="glossary")
        return [self._hint, controls, plots_with_aside(self._plots.__panel__(), self._narration), glossary]

    def set_visible(self, visible: bool) -> None:
        self._set_playing(False)
        super().set_visible(visible)

    def frames(self) -> Frames:
        self._playback = None
        self._moves.clear()
        return _opening(self.state.problem())

    def draw(self, frame: tuple[Playback, ProposalState]) -> None:
        self._playback, scene = frame
        self.fallback = scene.setup.fallback
        self._plots.draw(scene)
        self._narration.object = narration.narration(scene)
        self._back.disabled = not scene.can_go_back
        self._hint.object = f'<p class="quiet">{_HINT} <b>{_what_is_shown(scene.setup)}</b></p>'

    def draw_status(self) -> None:
        if self.runner.status in ("failed", "stopped"):
            self._set_playing(False)
        self._next_move()

    def _press(self, move: Move) -> None:
        self._set_playing(False)
        self._moves.append(move)
        self._next_move()

    def _next_move(self) -> None:
        if self._moves and self._playback is not None and self.runner.status == "done":
            self.start(_moving(self._playback, self._moves.popleft(), self._moves))

    def _set_playing(self, playing: bool) -> None:
        self._playing = object() if playing else None
        self._play.label = "Pause" if playing else "Play"
        if playing:
            self._tick(self._playing)

    def _tick(self, spell: object) -> None:
        if spell is self._playing and self.visit.connected():
            if not self._moves:
                self._moves.append(Playback.step)
                self._next_move()
            self.visit.later(1 / self.state.speed, lambda: self._tick(spell))


def _what_is_shown(setup: SliceSetup) -> str:
    first, length = setup.first, pretty(setup.first.h, 3)
    words = ["The direct sampler has no proposals, so this is the paper's algorithm."] * setup.replaces_direct
    if first.slices is None:
        words.append(f"This is the first of the local slices: here T stands for {length}.")
    elif first.slices > 1:
        words.append(f"This is the first of {first.slices:,} slices: here T stands for {length}.")
    if not first.is_unit_noise:
        words.append("It runs in unit-noise coordinates, and is drawn mapped back to X.")
    return " ".join(words)


def _opening(problem: Problem) -> Frames:
    playback = yield from new_playback(problem)
    yield playback, playback.scene


def _moving(playback: Playback, move: Move, waiting: deque[Move]) -> Frames:
    """The next accepted proposal can be hours away, so a long move is shown as it goes and gives way to a press."""
    began = time.monotonic()
    for _ in move(playback):
        is_long = time.monotonic() - began > _LONG_MOVE_SECONDS
        if is_long and waiting:
            break
        yield (playback, playback.scene) if is_long else None
    yield playback, playback.scene
