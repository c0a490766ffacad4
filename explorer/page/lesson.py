"""The panel that shows the lesson at the top of the sidebar, one experiment at a time."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from explorer.page.styles import literal
from explorer.page.widgets import change, follow
from explorer.settings.lesson import EXPERIMENTS, LessonStep, step_query
from explorer.settings.links import state_from
from explorer.settings.state import SETTINGS, State

_STYLES = """
section { display: flex; flex-direction: column; gap: 6px; box-sizing: border-box; padding: 8px 10px 10px;
  border-radius: 6px; background: rgba(138, 143, 152, 0.1); font-size: calc(14px * var(--zoom, 1)); line-height: 1.36;
  color: var(--mui-palette-text-primary); }
nav { display: flex; align-items: center; gap: 5px; scroll-margin: 16px; }
nav span { flex: 1; font-size: 0.9em; color: var(--mui-palette-text-secondary); }
h2 { margin: 0; font-size: 1.15em; line-height: 1.25; }
ol { margin: 0 0 0 -10px; padding: 0; list-style: none; }
li { padding-left: 7px; border-left: 3px solid transparent; }
li + li { margin-top: 0.5em; }
li[aria-current] { border-color: var(--mui-palette-primary-main); }
a { color: var(--mui-palette-primary-main); font-weight: 600; }
button { font: inherit; font-size: 0.93em; padding: 3px 9px; border-radius: 4px; cursor: pointer; background: none;
  color: var(--mui-palette-primary-main); border: 1px solid currentColor; }
button:disabled { visibility: hidden; }
.close { border: 0; padding: 3px 6px; }
"""


class LessonCard(JSComponent):
    """Its links are real ones, so they can be opened in a new tab. A plain click on one stays in the page."""

    number = param.Integer(1)
    count = param.Integer(len(EXPERIMENTS))
    title = param.String()
    steps = param.String(doc="The markup of the list's items.")
    current = param.Integer(-1, doc="The index of the step that is on show, if any is.")

    _stylesheets = [_STYLES]  # noqa: RUF012 (Panel's own class attribute)
    _esm = """
    export function render({model}) {
      const card = document.createElement("section")
      card.ariaLabel = "Lesson"
      card.innerHTML = `<nav aria-label="Experiments"><span></span>
          <button type="button" aria-label="Previous" title="The previous experiment">‹</button>
          <button type="button" aria-label="Next" title="The next experiment">Next ›</button>
          <button type="button" aria-label="Close" title="Close the lesson" class="close">✕</button>
        </nav><h2 aria-live="polite"></h2><ol></ol>`
      const [place, title, list] = ["span", "h2", "ol"].map(part => card.querySelector(part))
      const [previous, next, close] = card.querySelectorAll("button")
      const follow = (names, show) => { names.forEach(name => model.on(name, show)); show() }
      follow(["number"], () => {
        const focused = card.getRootNode().activeElement
        place.textContent = `Experiment ${model.number} of ${model.count}`
        previous.disabled = model.number == 1
        next.disabled = model.number == model.count
        if (focused?.disabled) (focused == next ? previous : next).focus()
      })
      follow(["title"], () => { title.textContent = model.title })
      follow(["steps"], () => {
        list.innerHTML = model.steps
        requestAnimationFrame(() => place.parentNode.scrollIntoView({block: "nearest"}))
      })
      follow(["steps", "current"], () => {
        Array.from(list.children, (item, index) => { item.ariaCurrent = index == model.current ? "step" : null })
      })
      close.onclick = () => model.send_msg([0, 0])
      previous.onclick = () => model.send_msg([model.number - 1, 0])
      next.onclick = () => model.send_msg([model.number + 1, 0])
      list.onclick = event => {
        const link = event.target.closest("a")
        if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
        event.preventDefault()
        model.send_msg([model.number, [...list.children].indexOf(link.parentNode)])
      }
      return card
    }
    """

    def __init__(self, on_click: Callable[[int, int], None], **params: Any) -> None:
        super().__init__(**params)
        self._on_click = on_click

    def _handle_msg(self, data: Any) -> None:
        self._on_click(*data)


class LessonPanel(pn.viewable.Viewer):
    """It takes no room, and costs nothing, until the state names an experiment."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._card: LessonCard | None = None
        self._column = pn.Column(sizing_mode="stretch_width", margin=(8, 8, 0, 8), css_classes=["lesson"])
        follow(state, tuple(SETTINGS), self._update)

    def __panel__(self) -> pn.Column:
        return self._column

    def _update(self) -> None:
        state, number = self._state, self._state.lesson
        self._column.visible = number is not None
        if number is None:
            return
        if self._card is None:
            self._card = LessonCard(self._clicked, sizing_mode="stretch_width", margin=0)
            self._column.append(self._card)
        experiment = EXPERIMENTS[number - 1]
        are_shown = [
            all(getattr(state, name) == value for name, value in _settings(number, step).items() if name != "pins")
            for step in experiment.steps
        ]
        self._card.param.update(
            number=number,
            title=experiment.title,
            steps="".join(_item(number, step) for step in experiment.steps),
            current=are_shown.index(True) if any(are_shown) else -1,
        )

    def _clicked(self, number: int, step: int) -> None:
        if number:
            open_experiment(self._state, number, step)
        else:
            change(self._state, lesson=None)


def open_experiment(state: State, number: int, step: int = 0) -> None:
    """Set the page up as the step's link would. Experiments count from 1, and their steps from 0."""
    change(state, **_settings(number, EXPERIMENTS[number - 1].steps[step]))


@cache
def _settings(number: int, step: LessonStep) -> dict[str, Any]:
    linked = state_from(step_query(number, step))[0]
    return {name: getattr(linked, name) for name in (*SETTINGS, "pins") if name != "present"}


def _item(number: int, step: LessonStep) -> str:
    words = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", literal(step.words)).replace(" %", "\u00a0%")
    return f'<li><a href="?{literal(step_query(number, step))}">{literal(step.action)}</a>. {words}</li>'
