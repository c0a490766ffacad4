"""One row of the sidebar: a label, a slider, a box, a line of help and a button, each where it is wanted.

It is plain HTML in one component, since every Material component adds some 30 ms to the page's opening.
"""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from explorer.page.layout import PHONE

_STYLES = f"""
.row {{ display: grid; grid-template-columns: auto minmax(0, 1fr) 92px; align-items: center; column-gap: 8px;
  font-size: 14px; color: var(--mui-palette-text-primary); }}
.row > div {{ display: contents; }}
[hidden] {{ display: none !important; }}
label {{ white-space: nowrap; }}
.symbol label {{ font-size: 17px; font-style: italic; min-width: 18px; max-width: 76px; padding-right: 2px;
  overflow: hidden; text-overflow: ellipsis; }}
input {{ min-width: 0; margin: 0; height: 28px; box-sizing: border-box; }}
[type=range] {{ accent-color: var(--mui-palette-primary-main); cursor: pointer; touch-action: pan-y; }}
[type=text] {{ font: inherit; color: inherit; background: none; padding: 0 8px; border-radius: 4px; grid-column: 3;
  border: 1px solid rgba(138, 143, 152, 0.6); }}
[type=text]:focus {{ outline: 2px solid var(--mui-palette-primary-main); outline-offset: -1px; }}
[type=text]:disabled {{ opacity: 0.45; }}
.wide [type=text] {{ grid-column: 2 / -1; text-overflow: ellipsis; }}
p {{ grid-column: 1 / -1; display: flex; flex-wrap: wrap; justify-content: space-between; align-items: center;
  margin: 0; font-size: 12px; line-height: 16px; color: var(--mui-palette-text-secondary); overflow-wrap: anywhere; }}
.wrong p {{ color: var(--mui-palette-error-main); }}
.wrong [type=text] {{ border-color: var(--mui-palette-error-main); outline-color: var(--mui-palette-error-main); }}
button {{ font: inherit; font-size: 13px; color: var(--mui-palette-primary-main); background: none; border: 0;
  padding: 1px 0; cursor: pointer; }}
button:hover {{ text-decoration: underline; }}
.add-slider button {{ color: white; background: #1973ad; padding: 4px 10px; margin-top: 3px; border-radius: 4px; }}
@media (pointer: coarse) {{ input {{ height: 36px; }} button {{ padding: 6px 0; }} }}
{PHONE} {{ [type=text] {{ font-size: 16px; }} .wide:not(.wrong) p {{ display: none; }} }}
"""


class FieldRow(JSComponent):
    """`value` is the slider's position and `text` the box's. Without `limits` (start, end, step) it has no slider."""

    key = param.String()
    label = param.String()
    look = param.String(doc="CSS classes: `symbol` for a mathematical label, `wide` for a box that fills the row.")
    limits = param.List()
    value = param.Number()
    text = param.String()
    help = param.String()
    wrong = param.Boolean()
    inactive = param.Boolean()
    action = param.List(doc="The button's label and CSS class.")

    _stylesheets = [_STYLES]  # noqa: RUF012 (Panel's own class attribute)
    _esm = """
    export function render({model}) {
      const row = document.createElement("div")
      row.innerHTML = `<label for="box"></label><input type="range"><div>
        <input id="box" type="text" spellcheck="false" autocomplete="off" autocapitalize="off" autocorrect="off"
          aria-describedby="help"><p><span id="help"></span><span><button type="button"></button></span></p></div>`
      const [label, slider, box, help, button] =
        ["label", "[type=range]", "#box", "#help", "button"].map(part => row.querySelector(part))
      box.parentNode.className = `${model.key}-text`
      label.textContent = slider.ariaLabel = model.label
      const follow = (names, show) => { names.forEach(name => model.on(name, show)); show() }
      follow(["look", "wrong"], () => {
        row.className = `row ${model.look} ${model.wrong ? "wrong" : ""}`
        box.ariaInvalid = model.wrong
      })
      follow(["limits"], () => {
        slider.hidden = !model.limits.length
        if (!slider.hidden) [slider.min, slider.max, slider.step] = model.limits
      })
      follow(["limits", "value"], () => { slider.value = model.value })
      follow(["text"], () => { box.value = slider.ariaValueText = model.text })
      follow(["help"], () => { help.textContent = model.help })
      follow(["inactive"], () => { box.disabled = model.inactive })
      follow(["action"], () => {
        button.parentNode.hidden = !model.action.length
        button.textContent = model.action[0] ?? ""
        button.parentNode.className = model.action[1] ?? ""
      })
      // A move goes as a message, since Panel holds back a changed value for 50 ms: a third of a quick answer.
      slider.oninput = () => model.send_msg({position: slider.valueAsNumber})
      slider.onchange = () => { model.value = slider.valueAsNumber }
      box.onchange = () => { model.text = box.value }
      button.onclick = () => model.send_msg({})
      return row
    }
    """

    def __init__(self, on_click: Callable[[], None], **params: Any) -> None:
        super().__init__(css_classes=[params["key"]], sizing_mode="stretch_width", margin=(7, 0, 0, 0), **params)
        self._on_click = on_click
        self.on_slide: Callable[[float], None] = lambda position: None

    def _handle_msg(self, data: Any) -> None:
        self.on_slide(data["position"]) if "position" in data else self._on_click()
