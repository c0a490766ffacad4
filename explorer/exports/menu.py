"""The Export button. Files are written on the pool, like any other work."""

import tempfile
from collections.abc import Callable
from typing import IO, Any

import panel as pn
import panel_material_ui as pmui

from core.running import Work
from explorer.exports.samples import run_details, write_csv, write_npz
from explorer.exports.snapshot import Snapshot
from explorer.page.browser import FileSender
from explorer.page.runner import Runner, Visit
from explorer.page.styles import literal, text
from explorer.runs.pool import Frames

FORMATS = {
    "Samples as CSV": "csv",
    "Samples as NPZ": "npz",
    "Plot as PNG": "png",
    "Plot as SVG": "svg",
    "Report as HTML": "html",
}
_PLOTS = ("png", "svg")  # these can show the true law alone
_MESSAGE_SECONDS = 8.0


class ExportMenu(pn.viewable.Viewer):
    def __init__(self, visit: Visit, take_snapshot: Callable[[], Snapshot | None]) -> None:
        super().__init__()
        self._visit, self._take_snapshot = visit, take_snapshot
        self._writer, self._sender = Runner(visit, self._written), FileSender()
        self._name = self._saved = ""
        self.message = text(name="export-message", visible=False)
        self._menu = pmui.MenuButton(
            label="Export",
            items=[{"label": label} for label in FORMATS],
            on_click=self._chosen,
            variant="outlined",
            size="small",
            css_classes=["export"],
            sx={"fontSize": 13, "padding": "3px 10px"},
            margin=(0, 3),
            align="center",
        )
        self._sender.param.watch(self._sent, "sending")
        visit.on_close(self._sender.abandon)

    def __panel__(self) -> pn.Row:
        return pn.Row(self._menu, self._sender, align="center")

    def _chosen(self, item: dict[str, str]) -> None:
        snapshot, suffix = self._take_snapshot(), FORMATS[item["label"]]
        if snapshot is None or not (snapshot.count or suffix in _PLOTS):
            self._say("There are no samples for these settings to export yet.", passing=True)
            return
        self._name = snapshot.file_name(suffix)
        self._saved = f"Saved {self._name}, with {snapshot.extent}."
        self._menu.disabled = True
        self._say(f"Writing {self._name}…")
        self._writer.start(_writing(snapshot, suffix))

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
        markup = f'<p class="quiet" role="status" style="text-align: right">{literal(words)}</p>'
        self.message.param.update(object=markup, visible=True)
        if passing:
            self._visit.later(_MESSAGE_SECONDS, lambda: setattr(self.message, "visible", self.message.object != markup))


def _writing(snapshot: Snapshot, suffix: str) -> Frames:
    """Yields the share written, and last of all the open file."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the sender closes it)
    try:
        size = max(snapshot.count, 1) * (19 if suffix == "csv" else 8)
        for _ in write_export(file, snapshot, suffix):
            yield min(file.tell() / size, 1.0)
    except BaseException:
        file.close()
        raise
    yield file


def write_export(file: IO[bytes], snapshot: Snapshot, suffix: str) -> Work[None]:
    frame = snapshot.frame
    pieces = frame.spool.chunks(snapshot.count)
    if suffix == "csv":
        yield from write_csv(file, pieces)
    elif suffix == "npz":
        assert frame.forecast is not None
        details = run_details(frame.problem, frame.forecast, frame.acceptance, snapshot.count)
        yield from write_npz(file, pieces, snapshot.count, details)
    else:
        # Matplotlib takes half a second to load, which most visits can do without.
        from explorer.exports.picture import picture
        from explorer.exports.report import report

        file.write(report(snapshot).encode() if suffix == "html" else picture(snapshot, suffix))
