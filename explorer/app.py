"""Puts one visitor's page together."""

from urllib.parse import quote, urlsplit

import panel as pn
import panel_material_ui as pmui
from panel.util.parameters import edit_readonly

from explorer.exports.snippet import python_snippet
from explorer.page.browser import AddressBar, CopyButton
from explorer.page.controls import Controls
from explorer.page.equation import Equation
from explorer.page.runner import Visit
from explorer.page.styles import PAGE_THEME, literal, notice, text
from explorer.page.widgets import button, follow
from explorer.settings.links import query_of, state_from
from explorer.settings.state import RUN, State
from explorer.views.tabs import VIEWS, Tabs

_COMPACT_PAGE = {
    "& .MuiToolbar-root": {"minHeight": "44px"},
    "& .title": {"fontSize": "20px"},
    "& .header": {"backgroundColor": "#1973ad"},
}


def create_page() -> pmui.Page:
    document, query = pn.state.curdoc, _raw_query()
    assert document is not None
    state, complaints = state_from(query, VIEWS)
    visit = Visit(document, as_linked=bool(query))
    state.param.watch(lambda *events: setattr(visit, "as_linked", False), list(RUN))
    tabs = Tabs(state, visit)
    main = pn.Column(
        *_complaints(complaints), Equation(state, visit), tabs, sizing_mode="stretch_both", margin=(2, 14, 0, 14)
    )
    address = AddressBar(query=query_of(state), margin=0)
    page = pmui.Page(
        title="exactdrift",
        site_url="",
        header=[_sharing(state, address)],
        sidebar=[Controls(state, visit)],
        main=[main],
        sidebar_width=300,
        sidebar_resizable=False,
        busy_indicator=None,
        theme_config=PAGE_THEME,
        sx=_COMPACT_PAGE,
    )
    # As built, the page follows a process-wide parameter, which would keep every visitor's objects alive.
    with edit_readonly(page):
        page.busy = False
    address.dark = page.dark_theme
    page.link(address, dark_theme="dark")
    visit.later(0, tabs.begin)
    pn.state.onload(visit.finish_loading)
    pn.state.on_session_destroyed(lambda context: visit.close())
    return page


def _raw_query() -> str:
    """The query as it was typed where possible: Tornado's parsed form has lost its plus signs."""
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


def _sharing(state: State, address: AddressBar) -> pn.Row:
    link = CopyButton(label="Copy link", as_link=True, css_classes=["copy-link"], margin=(0, 4))
    snippet = CopyButton(label="Copy as Python", css_classes=["copy-python"], margin=(0, 4))

    def update() -> None:
        address.query = link.text = query_of(state)
        snippet.text = python_snippet(state.problem())

    follow(state, tuple(name for name in State.param if name != "name"), update)
    return pn.Row(pn.HSpacer(), address, link, snippet, sizing_mode="stretch_width", align="center")
