"""Puts one visitor's page together."""

from urllib.parse import quote, urlsplit

import panel as pn
import panel_material_ui as pmui

from explorer.exports.snippet import python_snippet
from explorer.page.browser import Sharing
from explorer.page.controls import Controls
from explorer.page.equation_bar import EquationBar
from explorer.page.frame import framed, keep_styles_local
from explorer.page.layout import on_phone, within_window
from explorer.page.styles import literal, notice, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, follow
from explorer.settings.links import query_of, state_from
from explorer.settings.state import RUN, State
from explorer.views.tabs import VIEWS, Tabs


def create_page() -> pmui.Page:
    document, query = pn.state.curdoc, _raw_query()
    assert document is not None
    keep_styles_local(document)
    state, complaints = state_from(query, VIEWS)
    visit = Visit(document, as_linked=bool(query))
    state.param.watch(lambda *events: setattr(visit, "as_linked", False), list(RUN))
    tabs = Tabs(state, visit)
    main = pn.Column(
        *_complaints(complaints), EquationBar(state, visit), tabs, sizing_mode="stretch_both", margin=(2, 14, 0, 14)
    )
    on_phone(main, "margin: 0 6px")
    for part in (main, main[-1]):
        within_window(part)
    sharing = _sharing(state)
    page = framed(sharing, Controls(state, visit), main)
    sharing.dark = page.dark_theme
    page.link(sharing, dark_theme="dark")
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


def _sharing(state: State) -> Sharing:
    sharing = Sharing(sizing_mode="stretch_width", align="center", margin=0)

    def update() -> None:
        sharing.param.update(query=query_of(state), snippet=python_snippet(state.problem()))

    follow(state, tuple(name for name in State.param if name != "name"), update)
    return sharing
