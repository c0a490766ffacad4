"""Rows that give way in a narrow window, and on a phone."""

from typing import Any

import panel as pn

PHONE = "@media (max-width: 600px)"
_NARROW = "@media (max-width: 1080px)"
# A tab scrolls sooner than flatten its plots.
_WITHIN_WINDOW = """
:host, :host > .tabs { min-height: 0 !important; min-width: 0 !important; }
.MuiTabsPanel .child-wrapper > * { min-height: 450px; }
"""


def wrapping_row(*parts: Any, **layout: Any) -> pn.Row:
    return pn.Row(*parts, sizing_mode="stretch_width", styles={"flex-wrap": "wrap", "row-gap": "4px"}, **layout)


def at_least(width: int, *parts: Any) -> pn.Column:
    """Make a column that wraps sooner than shrink. Panel's `min_width` would add up and widen the page."""
    return pn.Column(*parts, sizing_mode="stretch_width", align="center", styles={"min-width": f"min({width}px, 100%)"})


def plots_with_aside(plots: pn.Column, aside: Any, **layout: Any) -> pn.Row:
    """Put the two side by side. In a narrow window the aside goes below, and the page scrolls.

    A later call of `on_phone` or `when_narrow` on either part overrides the sizes given here.
    """
    when_narrow(plots, "flex: none", "width: 100%", "height: 460px")
    when_narrow(aside, "flex: none", "width: 100%", "height: auto", "margin: 10px 0 0")
    row = pn.Row(plots, aside, sizing_mode="stretch_both", **layout)
    when_narrow(row, "flex-direction: column", "flex: none", "height: auto")
    on_phone(row, "order: -1")
    return row


def within_window(part: Any) -> None:
    """Keep a part within the window. Panel adds up the least heights of its contents, and would hide its end."""
    part.stylesheets = [*part.stylesheets, _WITHIN_WINDOW]


def when_narrow(part: Any, *rules: str) -> None:
    """Apply CSS rules in a narrow window, where the page scrolls and a part may be higher than the window."""
    _add_rules(part, _NARROW, ("max-height: none", *rules))


def on_phone(part: Any, *rules: str) -> None:
    """Apply CSS rules on a phone. Call this after `when_narrow`, whose rules hold on a phone too."""
    _add_rules(part, PHONE, rules)


def _add_rules(part: Any, media: str, rules: tuple[str, ...]) -> None:
    # Bokeh sizes its components with rules of its own, which only !important outranks.
    declarations = " ".join(f"{rule} !important;" for rule in rules)
    part.stylesheets = [*part.stylesheets, f"{media} {{ :host {{ {declarations} }} }}"]
