"""δ's field, which says when δ has no effect and offers the algorithm on which it has one."""

from core.samplers import best_delta, compiler
from explorer.page.runner import Runner
from explorer.page.sliders import NumberField
from explorer.page.visit import Visit
from explorer.page.widgets import change, follow
from explorer.runs.pool import Frames
from explorer.settings.problem import EQUATION, TUNING, Problem
from explorer.settings.state import State

_PAPERS_TABS = ("envelope", "skew", "cost")  # they show the paper's algorithm whatever the method


class DeltaField(NumberField):
    look = "symbol"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit, "delta")
        self._search = Runner(visit, self._apply_best)
        self._paper_applies = True
        state.param.watch(lambda *events: self._search.stop(), [*EQUATION, *TUNING, "method"])
        follow(state, ("method", "tab"), self._explain)

    def offer_paper(self, applies: bool) -> None:
        self._paper_applies = applies
        self._explain()

    def _explain(self) -> None:
        method, tab = self.state.method, self.state.tab
        if method == "rejection":
            self.help, self.row.actions = self.state.param.delta.doc, [["best-delta", "Best δ"]]
        else:
            idle = "No effect on this run." if self._paper_applies else "No effect: it tunes the paper's algorithm."
            acts = self._paper_applies and (tab in _PAPERS_TABS or (tab, method) == ("algorithm", "direct"))
            self.help = "Acts on this tab." if acts else idle
            self.row.actions = [["use-paper", "Use the paper's algorithm"]] if self._paper_applies else []
        if not self.row.wrong:
            self.say(self.help)

    def clicked(self, action: str) -> None:
        if self.state.method == "rejection":
            self._search.start(_best_delta(self.state.problem()))
        else:
            change(self.state, method="rejection")

    def _apply_best(self) -> None:
        if self._search.status == "done":
            self.set_value(self._search.frame)
        elif self._search.status == "failed":
            self.say(str(self._search.error), wrong=True)


def _best_delta(problem: Problem) -> Frames:
    yield from compiler.wait()
    yield best_delta(problem.sde(), problem.options)
