"""One plain sentence says what the open tab shows, and offers the lesson."""

from explorer.page.field_row import FieldRow
from explorer.page.lesson import open_experiment
from explorer.page.widgets import follow
from explorer.settings.state import State

_SHOWN = {
    "histogram": "the bars count where exact simulations of it end, and the curve is the true law",
    "algorithm": "watch one exact simulation of it being built, step by step",
    "paths": "each line is one exact simulation of its path",
    "euler": "the usual way to simulate it takes small steps, and this is how far off it is",
    "check": "bring your own simulations of it, and see whether they fit the true law",
    "about": "exactdrift simulates it with no error from time steps",
    "envelope": "this is how the paper's algorithm proposes where it ends",
    "skew": "this is how the paper's algorithm deals with a jump in the drift",
    "cost": "this is what the paper's algorithm spends to simulate it",
}
_EXIT_TIMES = "the bars count when exact simulations of it stop, and the curve is the true law"


def introduction(state: State) -> FieldRow:
    row = FieldRow(lambda action: open_experiment(state, 1), key="introduction", look="sentence")

    def update() -> None:
        shown = _EXIT_TIMES if (state.tab, state.quantity) == ("histogram", "exit") else _SHOWN[state.tab]
        row.help = f"A particle drifts and is shaken at random: {shown}."
        row.actions = [] if state.lesson else [["start-lesson", "Start the lesson"]]
        row.visible = not state.present

    follow(state, ("tab", "quantity", "lesson", "present"), update)
    return row
