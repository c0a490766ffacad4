"""One row of the sidebar: a label, a slider, a box, a line of help and buttons, each where it is wanted.

It is plain HTML in one component, since every Material component adds some 30 ms to the page's opening.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent


class FieldRow(JSComponent):
    """`value` is the slider's position and `text` the box's.

    Without `limits` (start, end, step) the row has no slider, and without a label it has no box either.
    `on_click` gets the name of a button, and `on_slide` each position that the slider passes.
    """

    key = param.String()
    label = param.String()
    look = param.String(doc="CSS classes of field_row.css.")
    limits = param.List()
    value = param.Number()
    text = param.String()
    help = param.String()
    wrong = param.Boolean()
    inactive = param.Boolean()
    actions = param.List(doc="For each button its name, which is its CSS class, its label, and any HTML attributes.")
    focus = param.Boolean(doc="Moves the focus to the slider, or else to the last button. The browser resets it.")

    _stylesheets = [Path(__file__).with_suffix(".css").read_text("utf-8")]  # noqa: RUF012 (Panel's own attribute)
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")

    def __init__(self, on_click: Callable[[str], None], **params: Any) -> None:
        super().__init__(css_classes=[params["key"]], sizing_mode="stretch_width", margin=0, **params)
        self._on_click = on_click
        self.on_slide: Callable[[float], None] = lambda position: None

    def _handle_msg(self, data: Any) -> None:
        if "position" in data:
            self.on_slide(data["position"])
        else:
            self._on_click(data["action"])
