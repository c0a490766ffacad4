"""How a sample is drawn: one proposal of the paper's algorithm at a time, or one path slice by slice."""

import time
from collections import deque
from typing import Any

import panel as pn

from explorer.exports.plots import PlotCopy
from explorer.page.layout import on_phone, plots_with_aside, wrapping_row
from explorer.page.styles import scaled, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, plain_slider
from explorer.runs.path_playback import PathState
from explorer.runs.playback import Playback, new_playback
from explorer.runs.pool import Frames
from explorer.runs.proposal_playback import ProposalState, SliceSetup
from explorer.settings.number_text import pretty
from explorer.settings.problem import EQUATION, TUNING, Problem
from explorer.settings.state import State
from explorer.views.parts import narration
from explorer.views.parts.glossary import defined
from explorer.views.parts.proposal_plots import ProposalPlots
from explorer.views.parts.slice_plot import SlicePlot
from explorer.views.teaching import TeachingView

_PROPOSAL_HINT = (
    "A proposal is an endpoint and a few points on the way to it. It dies when a Poisson point lands under φ̃, "
    "which is likelier where the drift is strong. Survivors have the true law."
)
_PATH_HINT = (
    "Each box is one slice, sampled exactly from where the last one ended. Only the dots are computed. "
    "Step or Play builds another path."
)
_LONG_MOVE_SECONDS = 0.5


class AlgorithmView(TeachingView):
    inputs = (*EQUATION, *TUNING, "seed", "method")
    waiting_for = "Running the algorithm…"
    name_in_files = "algorithm"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._playback: Playback | None = None
        self._moves: deque[str] = deque()  # presses wait here, since the playback takes one move at a time
        self._playing: object | None = None  # tells this spell of playing from an earlier one
        self._plots: dict[type, Any] = {ProposalState: ProposalPlots(), PathState: SlicePlot()}
        self._layouts = {kind: plots.__panel__() for kind, plots in self._plots.items()}
        self._layouts[PathState].visible = False
        self._narration = text(name="narration", styles=narration.STYLES, margin=(0, 0, 0, 10))
        self._narration.styles = {"flex": f"0 0 {scaled(270)}"}  # a `width` would be added to the page's least width
        self._glossary = text(name="glossary")
        self._back = button("Back", "back", lambda: self._press("back"))
        self._play = button("Play", "play", lambda: self._set_playing(self._playing is None), width=64)
        self._skip = button("Next accepted", "next-accepted", lambda: self._press("skip"))

    def body(self) -> list[Any]:
        controls = wrapping_row(
            self._back,
            button("Step", "step", lambda: self._press("step"), variant="contained"),
            self._play,
            self._skip,
            plain_slider(self.state, "speed", width=150, align="center", margin=(0, 12)),
            margin=(2, 0, 6, 0),
        )
        on_phone(controls, "order: -2")
        plots = pn.Column(*self._layouts.values(), sizing_mode="stretch_both")
        return [*self.heading(), controls, plots_with_aside(plots, self._narration), self._glossary]

    def set_visible(self, visible: bool) -> None:
        self._set_playing(False)
        super().set_visible(visible)

    def frames(self) -> Frames:
        self._playback = None
        self._moves.clear()
        return _opening(self.state.problem())

    def draw(self, frame: tuple[Playback, ProposalState | PathState]) -> None:
        self._playback, self.shown = _, shown = frame
        self._plots[type(shown)].draw(shown)
        for kind, layout in self._layouts.items():
            layout.visible = isinstance(shown, kind)
        self._back.disabled = not shown.can_go_back
        if isinstance(shown, PathState):
            self.say(_PATH_HINT, shown.remark)
            self.fallback, self._narration.object = None, narration.of_path(shown)
            self._skip.label, terms = "Next path" if shown.is_complete else "Finish path", ("local", "proposal")
        else:
            self.say(_PROPOSAL_HINT, _what_is_shown(shown.setup))
            self.fallback, self._narration.object = shown.setup.fallback, narration.of_proposal(shown)
            self._skip.label, terms = "Next accepted", ("phi", "rate")
        self._glossary.object = f'<p class="help">{defined(*terms)}</p>'

    def plots(self) -> list[list[PlotCopy | None]]:
        return self._plots[type(self.shown)].copies()

    def numbers(self) -> dict[str, Any]:
        return self._plots[type(self.shown)].numbers(self.shown)

    def shares(self) -> dict[str, Any]:
        return {"widths": (7, 1)} if isinstance(self.shown, ProposalState) else {}

    def draw_status(self) -> None:
        if self.runner.status in ("failed", "stopped"):
            self._set_playing(False)
        self._next_move()

    def _press(self, move: str) -> None:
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
                self._moves.append("step")
                self._next_move()
            self.visit.later(1 / self.state.speed, lambda: self._tick(spell))


def _what_is_shown(setup: SliceSetup) -> str:
    first, length = setup.first, pretty(setup.first.h, 3)
    words = [setup.remark]
    if first.slices and first.slices > 1:
        words.append(f"This is the first of {first.slices:,} slices: here T stands for {length}.")
    if not first.is_unit_noise:
        words.append("It runs in unit-noise coordinates, and is drawn mapped back to X.")
    return " ".join(words)


def _opening(problem: Problem) -> Frames:
    playback = yield from new_playback(problem)
    yield playback, playback.state


def _moving(playback: Playback, move: str, waiting: deque[str]) -> Frames:
    """Make one move. An accepted proposal can be hours away, so a long move is shown and gives way to a press."""
    began = time.monotonic()
    for _ in getattr(playback, move)():
        is_long = time.monotonic() - began > _LONG_MOVE_SECONDS
        if is_long and waiting:
            break
        yield (playback, playback.state) if is_long else None
    yield playback, playback.state
