"""A file or pasted text, from the browser."""

from collections.abc import Callable
from typing import Any

from panel.custom import JSComponent

from explorer.reading import MAX_BYTES
from explorer.runs.sources import UploadedFile

_PIECE_BYTES = 2**20
_LONGEST_NAME = 120


class Upload(JSComponent):
    """Asks for each piece when the last has arrived, so that a large file holds nobody up.

    The stock widget joins its pieces in quadratic time on the event loop, and keeps an empty or oversized file from
    the server. Here `began` hears of every file at once, and `ended` gets it.
    """

    _stylesheets = [  # noqa: RUF012 (Panel's own class attribute)
        """
        .bar { display: flex; gap: 6px; font-size: 13px; }
        button, textarea { font: inherit; box-sizing: border-box; height: 31px; border-radius: 4px; }
        button { flex: none; min-width: 9.5em; padding: 0 10px; border: 0; cursor: pointer; font-weight: 500;
          color: white; background: var(--mui-palette-primary-main); }
        button:hover { background: var(--mui-palette-primary-dark); }
        textarea { flex: 1; min-width: 0; padding: 6px 8px; resize: vertical; min-height: 31px; line-height: 17px;
          color: var(--mui-palette-text-primary); background: none; border: 1px solid rgba(138, 143, 152, 0.6); }
        textarea::placeholder { color: var(--mui-palette-text-secondary); }
        """
    ]
    _esm = """
    export function render({model}) {
      const make = (tag, settings) => Object.assign(document.createElement(tag), settings)
      const label = "Upload a file"
      const input = make("input", {type: "file", hidden: true})
      const button = make("button", {textContent: label, onclick: () => input.click()})
      const area = make("textarea", {placeholder: "or paste values here", ariaLabel: "Paste values", spellcheck: false})
      const bar = make("div", {className: "bar"})
      bar.append(button, input, area)
      let blob, turn = 0, timer

      const send = (contents, name) => {
        clearTimeout(timer)
        blob = contents
        model.send_msg({turn: ++turn, name, size: blob.size})
      }
      const sendFile = file => {
        if (!file) return
        area.value = ""
        send(file, file.name)
      }
      const sendText = text => send(new Blob([text.trim() && text]), null)
      input.onchange = () => {
        sendFile(input.files[0])
        input.value = ""  // so that the same file can be chosen again
      }
      area.oninput = () => {
        clearTimeout(timer)
        timer = setTimeout(() => sendText(area.value), 250)
      }
      area.onpaste = event => {
        // A paste replaces what is there, and a long one would freeze the box.
        const text = event.clipboardData.getData("text")
        event.preventDefault()
        area.value = text.length < 200000 ? text : ""
        area.scrollTop = 0
        sendText(text)
      }
      bar.ondragover = event => { if (event.dataTransfer.types.includes("Files")) event.preventDefault() }
      bar.ondrop = event => {
        if (!event.dataTransfer.files.length) return
        event.preventDefault()
        sendFile(event.dataTransfer.files[0])
      }

      model.on("msg:custom", async ({turn: wanted, start, end, forget}) => {
        if (forget) area.value = ""
        button.textContent = end > 0 && start > 0 ? `Sending… ${Math.floor(100 * start / blob.size)} %` : label
        if (wanted !== turn) return
        const piece = await blob.slice(start, end).arrayBuffer().catch(() => null)
        model.send_msg({turn: wanted, piece})
      })
      return bar
    }
    """

    def __init__(self, began: Callable[[], None], ended: Callable[[UploadedFile], None], **params: Any) -> None:
        super().__init__(css_classes=["upload"], **params)
        self._began, self._ended = began, ended
        self._file: UploadedFile | None = None
        self._turn = 0

    def forget(self) -> None:
        """Give up what is on its way, and empty the box."""
        self._file = None
        self._send_msg({"forget": True})

    def _handle_msg(self, data: Any) -> None:
        if "size" in data:
            self._began()
            name = "Pasted values" if data["name"] is None else str(data["name"])[:_LONGEST_NAME]
            is_cleared = data["name"] is None and not data["size"]
            self._file = None if is_cleared else UploadedFile(name, int(data["size"]))
            self._turn = data["turn"]
        elif self._file is None or data["turn"] != self._turn:
            return
        elif data["piece"]:
            self._file.contents.append(bytes(data["piece"]))
        self._go_on(is_readable="size" in data or bool(data["piece"]))

    def _go_on(self, is_readable: bool) -> None:
        file = self._file
        if file and is_readable and (received := file.contents.size) < file.size <= MAX_BYTES:
            self._send_msg({"turn": self._turn, "start": received, "end": received + _PIECE_BYTES})
            return
        self._file = None
        self._send_msg({"done": True})
        if file:
            self._ended(file)
