"""The Export button. Files are written on the pool, like any other work."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import panel as pn
import panel_material_ui as pmui

from core.running import Work
from explorer.exports.plots import Sheet, write_numbers
from explorer.page.browser import FileSender
from explorer.page.runner import Runner
from explorer.page.styles import literal, scaled, text
from explorer.page.visit import Visit
from explorer.runs.pool import Frames

_MESSAGE_SECONDS = 8.0
# The message takes no room, so that the plots stay where they are.
_FLOATING = """
:host { height: 0 !important; overflow: visible !important; z-index: 7; pointer-events: none; }
p { width: fit-content; margin-left: auto; padding: 4px 10px; border-radius: 4px;
  background: var(--mui-palette-background-paper); box-shadow: 0 1px 4px rgba(0, 0, 0, 0.4); }
"""


@dataclass(frozen=True)
class Download:
    """A file to save. `write` runs on the pool, `holds` ends "Saved …, with", and `size` is a guess in bytes."""

    name: str
    write: Callable[[IO[bytes]], Work[None]]
    holds: str = ""
    size: int = 0


# Called on the page when its item is chosen. It returns the file, or a sentence on why there is none.
Item = Callable[[], Download | str]


def plot_items(take_sheet: Callable[[], Sheet | None]) -> dict[str, Item]:
    """Return the items that every tab with a plot offers. `take_sheet` gives None unless the plot is up to date."""

    def item(suffix: str) -> Download | str:
        if (sheet := take_sheet()) is None:
            return "There is no plot for these settings to export yet."
        if suffix == "csv":
            return Download(f"{sheet.stem}-numbers.csv", partial(write_numbers, numbers=sheet.numbers), sheet.holds)
        return Download(f"{sheet.stem}.{suffix}", partial(_write_picture, sheet, suffix), sheet.holds)

    labels = {"png": "Plot as PNG", "svg": "Plot as SVG", "csv": "Plot's numbers as CSV"}
    return {label: partial(item, suffix) for suffix, label in labels.items()}


def _write_picture(sheet: Sheet, suffix: str, file: IO[bytes]) -> Work[None]:
    from explorer.exports.drawing import picture  # Matplotlib takes half a second to load, and few visits need it

    file.write(picture(sheet, suffix))
    yield


class ExportMenu(pn.viewable.Viewer):
    """The button, with an entry for each label in `items`. The tab places `message`, which reports on the file."""

    def __init__(self, visit: Visit, items: Mapping[str, Item]) -> None:
        super().__init__()
        self._visit, self._items = visit, items
        self._writer, self._sender = Runner(visit, self._written), FileSender()
        self._name = self._saved = ""
        self.message = text(name="export-message", styles=_FLOATING, visible=False)
        self._menu = pmui.MenuButton(
            label="Export",
            items=[{"label": label} for label in items],
            on_click=self._chosen,
            variant="outlined",
            size="small",
            css_classes=["export"],
            sx={"fontSize": scaled(13), "padding": "3px 10px"},
            margin=(0, 3),
            align="center",
        )
        self._sender.param.watch(self._sent, "sending")
        visit.on_close(self._sender.abandon)

    def __panel__(self) -> pn.Row:
        return pn.Row(self._menu, self._sender, align="center")

    def _chosen(self, item: dict[str, str]) -> None:
        download = self._items[item["label"]]()
        if isinstance(download, str):
            self._say(download, passing=True)
            return
        self._name = download.name
        self._saved = f"Saved {self._name}{', with ' * bool(download.holds)}{download.holds}."
        self._menu.disabled = True
        self._say(f"Writing {self._name}…")
        self._writer.start(_writing(download))

    def _written(self) -> None:
        writer = self._writer
        if writer.status == "running":
            if isinstance(writer.frame, float):
                self._say(f"Writing {self._name}: {writer.frame:.0%}")
        elif writer.status == "done":
            if not writer.frame.closed and not self._sender.sending:
                self._say(f"Sending {self._name}…")
                self._sender.send(writer.frame, self._name)
        else:
            self._menu.disabled = False
            self._say(f"{self._name} could not be written: {writer.error or 'the connection was lost'}")

    def _sent(self, event: Any) -> None:
        if not event.new:
            self._menu.disabled = False
            self._say(self._saved, passing=True)

    def _say(self, words: str, passing: bool = False) -> None:
        markup = f'<p class="quiet" role="status">{literal(words)}</p>'
        self.message.param.update(object=markup, visible=True)
        if passing:
            self._visit.later(_MESSAGE_SECONDS, lambda: setattr(self.message, "visible", self.message.object != markup))


def _writing(download: Download) -> Frames:
    """Yield the share that is written, and last of all the open file."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the sender closes it)
    try:
        for _ in download.write(file):
            yield min(file.tell() / download.size, 1.0) if download.size else None
    except BaseException:
        file.close()
        raise
    yield file
