"""Puts one visitor's page together."""

from typing import Any
from urllib.parse import quote, urlsplit

import panel as pn
import panel_material_ui as pmui

from explorer.exports.snippet import python_snippet
from explorer.page.browser import CopyButtons, PresentingSwitch
from explorer.page.controls import Controls
from explorer.page.equation_bar import EquationBar
from explorer.page.faults import FaultBanner
from explorer.page.frame import framed, keep_styles_local
from explorer.page.history import WHOLE_STATE, History
from explorer.page.inspector import Inspector
from explorer.page.introduction import introduction
from explorer.page.layout import on_phone, within_window
from explorer.page.lesson import LessonPanel
from explorer.page.styles import literal, notice, text
from explorer.page.visit import Visit
from explorer.page.widgets import bind, button, follow
from explorer.settings.links import query_of, state_from
from explorer.settings.state import RUN, State
from explorer.views.tabs import Tabs

_SIDEBAR_WIDTHS = {False: 300, True: 345}  # by whether the page is presenting


def create_page() -> pmui.Page:
    document, query = pn.state.curdoc, _raw_query()
    assert document is not None
    keep_styles_local(document)
    state, complaints = state_from(query)
    visit = Visit(document, as_linked=bool(query))
    state.param.watch(lambda *events: setattr(visit, "as_linked", False), list(RUN))
    faults = FaultBanner(state, visit)
    inspector, tabs, history = Inspector(state, visit), Tabs(state, visit), History(state)
    main = pn.Column(
        *_complaints(complaints),
        faults.row,
        introduction(state),
        EquationBar(state, visit, inspector),
        tabs,
        sizing_mode="stretch_both",
        margin=(6, 14, 0, 14),
    )
    on_phone(main, "margin: 3px 6px 0")
    for part in (main, main[-1]):
        within_window(part)
    sidebar = pn.Column(LessonPanel(state), Controls(state, visit, inspector), sizing_mode="stretch_width")
    page = framed([history, *_header_buttons(state)], sidebar, main)
    history.dark = page.dark_theme
    page.link(history, dark_theme="dark")
    follow(state, "present", lambda: setattr(page, "sidebar_width", _SIDEBAR_WIDTHS[state.present]))
    state.param.watch(lambda event: setattr(page, "sidebar_open", page.sidebar_open or bool(event.new)), "lesson")
    visit.later(0, tabs.begin)
    pn.state.onload(visit.finish_loading)
    pn.state.on_session_destroyed(lambda context: visit.close())
    return page


def _raw_query() -> str:
    """Return the query as it was typed where possible: Tornado's parsed form has lost its plus signs."""
    document = pn.state.curdoc
    request = getattr(document and document.session_context, "request", None)
    if query := urlsplit(getattr(request, "uri", None) or "").query:
        return query
    arguments = pn.state.session_args.items()
    return "&".join(f"{quote(name)}={quote(value)}" for name, values in arguments for value in values)


def _complaints(complaints: list[str]) -> list[pn.Row]:
    if not complaints:
        return []
    lines = "<br>".join(map(literal, complaints))
    words = text(notice(f"<b>Parts of the link were not used. The rest applies.</b><br>{lines}"), name="link-problems")
    words.param.update(max_height=130, styles={"overflow-y": "auto"})
    row = pn.Row(words, sizing_mode="stretch_width", margin=(6, 0, 0, 0))
    row.append(button("Dismiss", "dismiss", lambda: setattr(row, "visible", False)))
    return [row]


def _header_buttons(state: State) -> list[Any]:
    copying = CopyButtons(sizing_mode="stretch_width", align="center", margin=(0, 4))

    def update() -> None:
        link, snippet = f"?{query_of(state)}", python_snippet(state.problem())
        copying.buttons = [["copy-link", "Copy link", link], ["copy-python", "Copy as Python", snippet]]

    follow(state, WHOLE_STATE, update)
    presenting = bind(state, "present", PresentingSwitch(align="center", margin=(0, 4)))
    on_phone(presenting, "display: none")
    return [copying, presenting]
