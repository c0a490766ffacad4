"""Things that only the browser can do: copy to the clipboard, enlarge the page, and save a file."""

from pathlib import Path
from typing import IO, Any

import param
from panel.custom import JSComponent

_PIECE_BYTES = 2**20
_BUTTON_STYLES = """
.buttons { display: flex; justify-content: flex-end; gap: 8px; }
button { font: inherit; font-size: calc(13px * var(--zoom, 1)); background: none; cursor: pointer;
  color: var(--ink, var(--mui-palette-primary-main));
  padding: 4px 10px; border: 1px solid; border-radius: 4px; white-space: nowrap; min-width: 6.5em; }
button:hover, button:focus-visible { background: rgba(0, 0, 0, 0.15); }
button[aria-pressed=true] { color: #125680; background: white; }
@media (max-width: 380px) { .buttons { gap: 4px; } button { font-size: 12px; padding: 4px; min-width: 0; } }
"""


class CopyButtons(JSComponent):
    """Each button copies its text. A text that starts with ? is a query, and is copied as a link to this page."""

    buttons = param.List(doc="The CSS class, the label and the text of each.")

    _stylesheets = [_BUTTON_STYLES]  # noqa: RUF012 (Panel's own class attribute)
    _esm = """
    async function copy(text) {
      if (navigator.clipboard) return navigator.clipboard.writeText(text)
      // A class reaches the page over plain HTTP, where there is no clipboard API.
      const area = Object.assign(document.createElement("textarea"), {value: text})
      document.body.append(area)
      area.select()
      const copied = document.execCommand("copy")
      area.remove()
      if (!copied) throw new Error("not copied")
    }

    export function render({model}) {
      const row = Object.assign(document.createElement("div"), {className: "buttons"})
      model.buttons.forEach(([className, label], index) => {
        const button = Object.assign(document.createElement("button"), {textContent: label})
        // The text is at hand, since browsers allow copying only in the click itself.
        button.onclick = async () => {
          const text = model.buttons[index][2].replace(/^(?=[?])/, () => location.origin + location.pathname)
          try {
            await copy(text)
            button.textContent = "Copied"
            setTimeout(() => { button.textContent = label }, 1500)
          } catch {
            prompt("The browser would not copy this. Copy it from here:", text)
          }
        }
        row.appendChild(Object.assign(document.createElement("span"), {className})).append(button)
      })
      return row
    }
    """


class PresentingSwitch(JSComponent):
    """This button enlarges the type and the lines of the whole page, those of every plot included."""

    value = param.Boolean()

    _stylesheets = [_BUTTON_STYLES]  # noqa: RUF012
    _esm = Path(__file__).with_name("presenting.js").read_text("utf-8")


class FileSender(JSComponent):
    """This sends a file piece by piece, each when the last has arrived, so that a large one holds nobody up."""

    sending = param.Boolean(False)

    _esm = """
    export function render({model}) {
      let pieces = []
      model.on("msg:custom", ({first, piece, name}) => {
        if (first) pieces = []
        if (piece) {
          pieces.push(new Blob([piece]))
          model.send_msg("next")
          return
        }
        const href = URL.createObjectURL(new Blob(pieces, {type: "application/octet-stream"}))
        pieces = []
        Object.assign(document.createElement("a"), {href, download: name}).click()
        setTimeout(() => URL.revokeObjectURL(href), 60000)
      })
    }
    """

    def __init__(self, **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._file: IO[bytes] | None = None
        self._file_name = ""

    def send(self, file: IO[bytes], name: str) -> None:
        """Take over an open file, and close it when it has gone."""
        self.abandon()
        self._file, self._file_name, self.sending = file, name, True
        file.seek(0)
        self._send_piece(first=True)

    def abandon(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file = None

    def _handle_msg(self, data: Any) -> None:
        self._send_piece(first=False)

    def _send_piece(self, first: bool) -> None:
        if self._file is None:
            return
        if piece := self._file.read(_PIECE_BYTES):
            self._send_msg({"first": first, "piece": piece})
        else:
            self._send_msg({"first": first, "name": self._file_name})
            self.abandon()
            self.sending = False
