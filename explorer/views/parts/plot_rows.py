"""Plots side by side, or one under another where the window is narrow."""

from typing import Any

import panel as pn

from explorer.page.layout import when_narrow


def plot_row(*cells: Any, narrow_height: int = 300) -> pn.Row:
    """The cells must be layouts: a bare Bokeh pane ignores these rules."""
    for cell in cells:
        when_narrow(cell, "flex: none", "width: 100%", f"height: {narrow_height}px", "margin: 4px 0")
    row = pn.Row(*cells, sizing_mode="stretch_both")
    when_narrow(row, "flex-direction: column", "flex: none", "height: auto")
    return row
