"""What the teaching tabs share: a sentence on what to look for, the export, and the limits of the paper's algorithm."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import panel as pn
from numpy.typing import ArrayLike

from explorer.exports.export_menu import ExportMenu, plot_items
from explorer.exports.plots import PlotCopy, Sheet
from explorer.page.layout import at_least, when_narrow, wrapping_row
from explorer.page.styles import text
from explorer.page.visit import Visit
from explorer.runs.advice import Advice
from explorer.runs.fallback import NotThePapers
from explorer.settings.presets import FIGURE_3
from explorer.settings.state import State
from explorer.views.base import View


class TeachingView(View):
    """A tab whose plots can be exported. Its `draw` keeps what it has drawn in `shown`."""

    name_in_files: ClassVar[str]

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self.shown: Any = None
        self._hint = text(name="hint", min_height=36)
        self._export = ExportMenu(visit, plot_items(self.sheet))

    def plots(self) -> Sequence[Sequence[PlotCopy | None]]:
        """Copy the plots on show, row by row."""
        raise NotImplementedError

    def numbers(self) -> Mapping[str, ArrayLike]:
        """Return the numbers on show as the columns of one table."""
        raise NotImplementedError

    def shares(self) -> dict[str, Any]:
        """Return the `heights` and `widths` of the exported plots, where they are not all alike."""
        return {}

    def sheet(self) -> Sheet | None:
        """Return what the tab exports, or None if it shows nothing that is up to date."""
        if self.shown is None or self.is_stale:
            return None
        title = self.state.problem().in_words()
        return Sheet(f"exactdrift-{self.name_in_files}", title, self.plots(), self.numbers(), **self.shares())

    def heading(self, *buttons: Any) -> list[Any]:
        """Return the tab's first lines: its hint, beside these buttons and Export."""
        row = wrapping_row(at_least(340, self._hint), pn.Row(*buttons, self._export, align="center"))
        return [row, self._export.message]

    def say(self, hint: str, remark: str = "") -> None:
        """Show what to look for, and in bold what is special about this equation."""
        self._hint.object = f'<p class="quiet">{hint} <b>{remark}</b></p>'


class PaperView(TeachingView):
    """A tab about the paper's algorithm. Where that does not apply, it shows only why, and a way to figure 3."""

    subject: ClassVar[str]  # completes "This tab shows"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._content = pn.Column(sizing_mode="stretch_both", visible=False)
        when_narrow(self._content, "flex: none", "height: auto")

    def content(self) -> list[Any]:
        """Lay out what stands under the heading."""
        raise NotImplementedError

    def draw_study(self, frame: Any) -> None:
        """Show a frame, which has a `fallback`."""
        raise NotImplementedError

    def body(self) -> list[Any]:
        self._content.objects = [*self.heading(), *self.content()]
        return [self._content]

    def draw(self, frame: Any) -> None:
        if isinstance(frame, NotThePapers):
            words = f"This tab shows {self.subject}. That algorithm {frame.reason}."
            self.shown, self.fallback = None, Advice(words, "Open figure 3", FIGURE_3.settings())
        elif frame is not self.shown:
            self.shown, self.fallback = frame, frame.fallback
            self.draw_study(frame)
        self._content.visible = self.shown is not None
