"""The page and the command. `explorer.show(sde)` opens the page from a script or a notebook."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.showing import show

__all__ = ["show"]


def __getattr__(name: str) -> Any:
    # Bokeh runs this file by itself, and so does every import of a part, so it loads nothing until it is asked.
    if name == "show":
        from explorer.showing import show

        return show
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
