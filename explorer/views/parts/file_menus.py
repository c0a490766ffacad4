"""What a file leaves open, as menus: its sheet or array, its column or row, and its decimal mark."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.page.layout import wrapping_row
from explorer.page.widgets import button, without_icons
from explorer.reading import LAST, ColumnChoice, DecimalChoice, PartChoice

Answer = dict[str, str | None]

_NO_CHOICE: Answer = dict.fromkeys(("column", "row", "side_column"))
_DECIMALS: dict[str, Answer] = {
    "A comma is a decimal mark": {"decimal": ","},
    "A comma separates values or thousands": {"decimal": "."},
}


class FileMenus(pn.viewable.Viewer):
    """Asks what a file leaves open. A menu stays after its answer, so that the visitor can try another."""

    def __init__(self, answer: Callable[[Answer], None]) -> None:
        super().__init__()
        self._answer = answer
        self._asked: Exception | None = None
        self._parts: dict[str, Any] = {}
        self._row = wrapping_row(margin=0)
        self.quantity = ""

    def __panel__(self) -> pn.Row:
        return self._row

    def clear(self, quantity: str) -> None:
        """Take the menus away. Those that follow are about this quantity."""
        self.quantity = quantity
        self._asked, self._parts, self._row.objects = None, {}, []

    def ask(self, error: Exception | None) -> None:
        if error is self._asked:
            return
        self._asked = error
        if isinstance(error, PartChoice):
            parts: dict[str, Answer] = {name: _NO_CHOICE | {"part": name} for name in error.parts}
            self._add_menu("part", f"Which {error.kind} holds the samples?", parts)
        elif isinstance(error, DecimalChoice):
            self._add_menu("decimal", "What does a comma mean in this file?", _DECIMALS)
        elif isinstance(error, ColumnChoice):
            self._ask_for_column(error)

    def offer_sides(self, columns: tuple[str, ...]) -> None:
        """Offer the columns that could say at which wall each path stopped."""
        if columns and "side" not in self._parts:
            options: dict[str, Answer] = {name: {"side_column": name} for name in columns}
            self._add_menu("side", "Which column tells the wall?", options | {"None of them": {"side_column": None}})

    def _ask_for_column(self, question: ColumnChoice) -> None:
        options: dict[str, Answer] = {}
        if question.last or len(question.columns) > 1:
            for kind in ("row", "column") if question.last == "row" else ("column", "row"):
                options[f"The last {kind}"] = {"column": None, "row": None, kind: LAST}
        options |= {name: {"column": name, "row": None} for name in question.columns}
        menu = self._add_menu("column", "Where are the samples?", options)
        if question.last:
            take = partial(setattr, menu, "value", f"The last {question.last}")
            self._show(
                "last",
                button("Use the values at the last time", "last-time", take, variant="contained", margin=(10, 0, 0, 0)),
            )

    def _add_menu(self, name: str, label: str, options: dict[str, Answer]) -> pmui.Select:
        def chosen(event: Any) -> None:
            if event.new:
                self._hide("last", *(["column", "side"] if name == "part" else []))
                self._answer(options[event.new])

        labels = {"Choose…": ""} | {without_icons(words): words for words in options}
        menu = pmui.Select(
            label=label, options=labels, value="", size="small", width=290, css_classes=[name], margin=(12, 10, 2, 0)
        )
        menu.param.watch(chosen, "value")
        self._show(name, menu)
        return menu

    def _show(self, name: str, part: Any) -> None:
        self._parts[name] = part
        self._row.objects = list(self._parts.values())

    def _hide(self, *names: str) -> None:
        self._parts = {name: part for name, part in self._parts.items() if name not in names}
        self._row.objects = list(self._parts.values())
