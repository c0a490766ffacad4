"""The tabs. A view is imported and built when it is first opened, so the others cost the first paint nothing."""

import pkgutil
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.page.layout import PHONE
from explorer.page.styles import scaled
from explorer.page.visit import Visit
from explorer.page.widgets import change
from explorer.settings.state import State
from explorer.views.base import View

# URL key: title and class.
VIEWS = {
    "histogram": ("Histogram", "explorer.views.histogram:HistogramView"),
    "algorithm": ("Algorithm", "explorer.views.algorithm:AlgorithmView"),
    "paths": ("Paths", "explorer.views.paths:PathsView"),
    "euler": ("Euler's error", "explorer.views.euler_error:EulerErrorView"),
    "check": ("Check my samples", "explorer.views.check:CheckView"),
    "about": ("About", "explorer.views.about:AboutView"),
    "envelope": ("Envelope", "explorer.views.envelope:EnvelopeView"),
    "skew": ("Skew limit", "explorer.views.skew_limit:SkewLimitView"),
    "cost": ("Cost map", "explorer.views.cost_map:CostMapView"),
}
_PAPERS_TABS = f"& .MuiTab-root:nth-of-type(n + {list(VIEWS).index('envelope') + 1})"
# The strip wraps rather than scroll, so each tab has its own underline in place of the sliding one.
_STRIP = {
    "& .MuiTabs-root": {"minHeight": 0, "flexShrink": 0, "borderBottom": 1, "borderColor": "divider"},
    "& .MuiTabs-list": {"flexWrap": "wrap"},
    "& .MuiTabs-indicator, & .MuiTabs-scrollButtons": {"display": "none"},
    "& .MuiTab-root": {
        "minHeight": 34,
        "minWidth": 0,
        "padding": f"5px clamp(4px, 5cqw - {scaled(34)}, 14px)",
        "fontSize": scaled(12.5),
        "letterSpacing": 0,
        PHONE: {"minHeight": 27, "padding": "3px", "fontSize": 12, "flexGrow": 1},
    },
    "& .MuiTab-root.Mui-selected": {"boxShadow": "inset 0 -2px currentColor"},
    "& .MuiTabs-scroller": {"containerType": "inline-size"},
    _PAPERS_TABS: {"order": 2, "backgroundColor": "action.hover"},
    "& .MuiTabs-list::before": {
        "content": '"The paper\'s algorithm:"',
        "order": 1,
        "alignContent": "center",
        "marginLeft": "auto",
        "padding": "0 4px 0 10px",
        "borderTopLeftRadius": "6px",
        "font": f"italic {scaled(12)} Roboto, sans-serif",
        "color": "text.secondary",
        "backgroundColor": "action.hover",
        "@container (max-width: 51rem)": {"content": '"The paper:"'},
        "@container (max-width: 44rem)": {"flex": "1 0 35%", "textAlign": "right"},  # the group takes the second line
    },
}
# The browser shows this at once, while the server imports and builds the tab.
_UNBUILT = """:host::before { content: "Opening this tab…"; padding: 20px 0; font-size: 13px; opacity: 0.7; }"""


class Tabs(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self._state, self._visit = state, visit
        self._views: dict[str, View] = {}
        self._slots = {
            key: pn.Column(sizing_mode="stretch_both", css_classes=[f"{key}-tab"], stylesheets=[_UNBUILT])
            for key in VIEWS
        }
        self._tabs = pmui.Tabs(
            *((title, self._slots[key]) for key, (title, _) in VIEWS.items()),
            active=list(VIEWS).index(state.tab),
            sizing_mode="stretch_both",
            margin=0,
            sx=_STRIP,
        )
        self._tabs.param.watch(lambda event: change(state, tab=list(VIEWS)[event.new]), "active")
        # The views' watchers come between these two, so that a change of tab and equation starts one computation.
        state.param.watch(self._leave, "tab")
        state.param.watch(self._enter, "tab", precedence=1)
        self._build(state.tab)

    def __panel__(self) -> pmui.Tabs:
        return self._tabs

    def begin(self) -> None:
        """Start the open tab's work."""
        self._views[self._state.tab].set_visible(True)

    def _leave(self, event: Any) -> None:
        self._views[event.old].set_visible(False)

    def _enter(self, event: Any) -> None:
        self._tabs.active = list(VIEWS).index(event.new)
        self._build(event.new)
        self.begin()

    def _build(self, key: str) -> None:
        if key not in self._views:
            self._views[key] = pkgutil.resolve_name(VIEWS[key][1])(self._state, self._visit)
            self._slots[key].param.update(objects=[self._views[key]], stylesheets=[])
