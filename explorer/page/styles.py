"""Colours and text styles. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from html import escape
from typing import Any

import panel as pn

EXACT = "#2186c4"
LAW = "#e0620d"
EULER = "#009e73"
VISITOR = "#cc79a7"  # what comes from outside: uploaded samples, the paper's printed constant
NEUTRAL = "#8a8f98"
WALL = "#9c7a4b"
PIN_COLOURS = ("#a565d6", "#c99700", "#d6568f", "#56b4e9")


def scaled(pixels: float) -> str:
    """Return a CSS length that grows while the page is presenting."""
    return f"calc({pixels}px * var(--zoom, 1))"


STYLES = f"""
:host {{ font-size: {scaled(13)}; line-height: 1.35; color: var(--mui-palette-text-primary);
  overflow-wrap: anywhere; }}
p {{ margin: 0; }}
a {{ color: var(--mui-palette-primary-main); }}
.quiet, .help {{ color: var(--mui-palette-text-secondary); }}
.help {{ font-size: {scaled(12)}; }}
.key {{ display: inline-block; margin-right: 14px; white-space: nowrap; }}
.key i {{ display: inline-block; width: 16px; margin-right: 5px; vertical-align: middle; box-sizing: border-box; }}
.key .area {{ height: 11px; background: var(--c); opacity: 0.6; }}
.key .line {{ border-top: 3px solid var(--c); }}
.key .dashed {{ border-top: 2px dashed var(--c); }}
.key .dotted {{ border-top: 2px dotted var(--c); }}
.key .wall {{ width: 0; height: 14px; border-top: 0; border-left: 3px solid var(--c); }}
.key .wall.dashed {{ border-left-style: dashed; }}
.key .wall.dotted {{ border-left-style: dotted; }}
.key .dot, .key .ring {{ width: 10px; height: 10px; border-radius: 50%; border: 2px solid var(--c); }}
.key .dot {{ background: var(--c); }}
.key b {{ color: var(--c); margin-right: 5px; }}
.alert {{ padding: 6px 10px; border-radius: 4px; border-left: 4px solid var(--mui-palette-warning-main);
  background: rgba(237, 108, 2, 0.12); }}
.card {{ border-left: 4px solid var(--c); padding: 1px 0 1px 8px; margin-bottom: 8px; }}
.misfit {{ color: var(--mui-palette-error-main); }}
.bar {{ height: 4px; margin: 2px 0; border-radius: 2px; background: rgba(138, 143, 152, 0.25); }}
.bar div {{ height: 100%; border-radius: 2px; background: var(--c); }}
"""

_TYPE = {"fontSize": 13, "button": {"textTransform": "none"}}
# A fade keeps the browser painting for a quarter of a second, and a drag starts several with each picture.
_STILL = {"duration": dict.fromkeys(("shortest", "shorter", "short", "standard"), 0)}
# The page's title has the look of an h3, and a blank spacer that of an h5.
_HEADINGS = {"MuiTypography": {"defaultProps": {"variantMapping": {"h3": "h1", "h5": "span"}}}}
_SHARED = {"typography": _TYPE, "transitions": _STILL, "components": _HEADINGS}
PAGE_THEME = {
    "light": {"palette": {"primary": {"main": "#1973ad"}}, **_SHARED},
    "dark": {"palette": {"primary": {"main": "#5cb0e6", "contrastText": "#0b1620"}}, **_SHARED},
}


def text(markup: str = "", name: str | None = None, styles: str = "", **layout: Any) -> pn.pane.HTML:
    """Make a pane of the page's own markup. Anything that a person supplied goes through `literal` first."""
    layout.setdefault("margin", 0)
    if "width" not in layout:
        layout.setdefault("sizing_mode", "stretch_width")
    classes = [name] if name else []
    return pn.pane.HTML(markup, css_classes=classes, stylesheets=[STYLES + styles], disable_math=True, **layout)


def literal(words: object) -> str:
    return escape(str(words))


def key(*entries: tuple[str, str, str]) -> str:
    """Make a legend to stand above its plot, from (shape, colour, label). A shape may be one character."""

    def swatch(shape: str) -> str:
        return f"<b>{shape}</b>" if len(shape) == 1 else f'<i class="{shape}"></i>'

    return " ".join(
        f'<span class="key" style="--c: {colour}">{swatch(shape)}{label}</span>' for shape, colour, label in entries
    )


def progress_bar(fraction: float, colour: str, name: str = "Progress") -> str:
    percent = f"{100 * fraction:.1f}"
    return (
        f'<div class="bar" role="progressbar" aria-label="{literal(name)}" aria-valuenow="{percent}" '
        f'style="--c: {colour}"><div style="width: {percent}%"></div></div>'
    )


def notice(markup: str) -> str:
    return f'<div class="alert" role="alert">{markup}</div>'
