"""The few things that only the browser can do: its address bar, its clipboard and saving a file."""

from typing import IO, Any

import param
from panel.custom import JSComponent

_PIECE_BYTES = 2**20


class Sharing(JSComponent):
    """Keeps `query` and the theme in the address, and has the buttons that copy the link and `snippet`."""

    query = param.String()
    snippet = param.String()
    dark = param.Boolean()

    _stylesheets = [  # noqa: RUF012 (Panel's own class attribute)
        """
        .buttons { display: flex; justify-content: flex-end; gap: 8px; padding: 0 4px; }
        button { font: inherit; font-size: 13px; color: white; background: none; cursor: pointer; padding: 4px 10px;
          border: 1px solid rgba(255, 255, 255, 0.6); border-radius: 4px; white-space: nowrap; min-width: 6.5em; }
        button:hover, button:focus-visible { background: rgba(255, 255, 255, 0.2); }
        @media (max-width: 380px) { .buttons { gap: 4px; } button { font-size: 12px; padding: 4px; min-width: 0; } }
        """
    ]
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

    // The text is at hand, since browsers allow copying only in the click itself.
    function copyButton(className, label, text) {
      const button = Object.assign(document.createElement("button"), {textContent: label})
      button.onclick = async () => {
        try {
          await copy(text())
          button.textContent = "Copied"
          setTimeout(() => { button.textContent = label }, 1500)
        } catch {
          prompt("The browser would not copy this. Copy it from here:", text())
        }
      }
      const holder = Object.assign(document.createElement("span"), {className})
      holder.append(button)
      return holder
    }

    export function render({model}) {
      let timer
      const write = () => history.replaceState(null, "", `?${model.query}${model.dark ? "&theme=dark" : ""}`)
      // Each new widget reads the theme from the address, so a stale one would switch the page back.
      model.on("dark", write)
      // Safari refuses more than a few changes a second, and a drag makes many.
      model.on("query", () => { clearTimeout(timer); timer = setTimeout(write, 150) })

      const buttons = Object.assign(document.createElement("div"), {className: "buttons"})
      buttons.append(
        copyButton("copy-link", "Copy link", () => `${location.origin}${location.pathname}?${model.query}`),
        copyButton("copy-python", "Copy as Python", () => model.snippet),
      )
      return buttons
    }
    """


class FileSender(JSComponent):
    """Sends a file piece by piece, each when the last has arrived, so that a large one holds nobody up."""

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
