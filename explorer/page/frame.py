"""The page around the tabs: its header, its sidebar, and the watch on its connection."""

from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from jinja2 import Template
from panel.io.resources import LOCAL_DIST
from panel.util.parameters import edit_readonly
from panel_material_ui.base import BASE_TEMPLATE

from explorer.page.layout import PHONE
from explorer.page.styles import PAGE_THEME

# On a phone the sidebar becomes a sheet below the tabs. Each scrolls by itself, so a slider never hides the plot.
_ON_PHONE = {
    "flexDirection": "column-reverse",
    "height": "100dvh",
    "& .title": {"fontSize": "17px"},
    "& .MuiToolbar-root": {"padding": "0 4px 0 12px"},
    "& .header .MuiIconButton-edgeStart": {"marginRight": 0},
    "& .main": {"flex": "1 1 0", "minHeight": 0, "margin": 0},
    "& nav": {"flex": "none", "boxShadow": "0 -1px 6px rgba(0, 0, 0, 0.35)", "zIndex": 10},
    "& nav .MuiDrawer-root": {"height": "auto"},
    "& .sidebar.sidebar": {"width": "100%", "height": "33dvh", "border": 0, "overscrollBehavior": "contain"},
    "& .sidebar[style*='hidden']": {"display": "none"},
    "& .sidebar > .MuiToolbar-root": {"display": "none"},
}
_LOOK = {
    "& .MuiToolbar-root": {"minHeight": "44px", "margin": 0},
    "& .header .MuiLinearProgress-root": {"display": "none"},  # each tab shows its own progress
    "& .title": {"fontSize": "20px"},
    "& .header": {"background": "#1973ad", "color": "white", "--ink": "white"},
    PHONE: _ON_PHONE,
}


def framed(header: list[Any], sidebar: Any, main: Any) -> pmui.Page:
    page = pmui.Page(
        title="exactdrift",
        site_url="",
        header=header,
        sidebar=[sidebar],
        main=[main],
        sidebar_resizable=False,
        sidebar_variant="persistent",
        meta_viewport="width=device-width, initial-scale=1",
        template=_template(),
        theme_config=PAGE_THEME,
        sx=_LOOK,
    )
    # As built, the page follows a process-wide parameter, which would keep every visitor's objects alive.
    with edit_readonly(page):
        page.busy = False
    return page


def keep_styles_local(document: Document) -> None:
    """Name this server as the source of styles. A session that a socket has started would otherwise ask a CDN."""
    document.template_variables["dist_url"] = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST


@cache
def _template() -> Template:
    html, script = (Path(__file__).with_name(name).read_text("utf-8") for name in ("frame.html", "connection.js"))
    return BASE_TEMPLATE.environment.from_string(html, globals={"connection_script": script})
