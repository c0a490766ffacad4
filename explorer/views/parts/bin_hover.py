"""A bin's range, count and expected count, under the pointer."""

from typing import Any

from bokeh.models import ColumnDataSource, CustomJSHover, HoverTool, VStrip

from explorer.page.plots import Pen
from explorer.page.styles import NEUTRAL

COLUMNS = ("left", "right", "count", "expected")
# The word in braces reaches the formatter as `format`.
_LINES = ("<b>@left{edge} to @right{edge}</b>", "Count @count{count}", "Expected @expected{count}")
_EULER_LINE = "Euler's count @euler{count}"
_FORMAT = """
const digits = format == "edge" ? {maximumSignificantDigits: 9, useGrouping: false}
    : value < 10 ? {maximumSignificantDigits: 2} : {maximumFractionDigits: 1}
return value.toLocaleString("en-US", digits).replace("-", "−")
"""


class BinHover:
    """The target is the bin's whole column, since a bar in a tail is too low to point at."""

    def __init__(self, pen: Pen, source: ColumnDataSource) -> None:
        strips = pen.add(VStrip, source, x0="left", x1="right", color=None)
        strips.hover_glyph = strips.glyph.clone(fill_color=NEUTRAL, fill_alpha=0.2)
        formatters: Any = dict.fromkeys((f"@{column}" for column in (*COLUMNS, "euler")), CustomJSHover(code=_FORMAT))
        self._tool = HoverTool(renderers=[strips], formatters=formatters, point_policy="follow_mouse", visible=False)
        self.show_euler(False)
        pen.figure.add_tools(self._tool)

    def show_euler(self, shown: bool) -> None:
        lines = "<br>".join((*_LINES, _EULER_LINE) if shown else _LINES)
        self._tool.tooltips = f'<div class="bin-tip" style="font-size: 12px; color: #222">{lines}</div>'
