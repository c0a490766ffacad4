"""What the server process needs before its first visitor."""

import gc
import pkgutil
from typing import Any

from panel.io.server import RootHandler
from tornado.web import RequestHandler

from explorer.runs.pool import shared_pool
from explorer.settings.problem import formula
from explorer.views.tabs import VIEWS


def prepare_server() -> None:
    RootHandler.redirect = _redirect_with_query  # type: ignore[method-assign, assignment]
    shared_pool()
    # An import in mid-lecture would hold up every visitor.
    for _, view in VIEWS.values():
        pkgutil.resolve_name(view)
    formula("-x - 1", "-x + 1")
    # Otherwise every full collection walks all these modules, and stalls the page for a quarter of a second.
    gc.collect()
    gc.freeze()


def _redirect_with_query(handler: RequestHandler, url: str, *args: Any, **kwargs: Any) -> None:
    """Panel sends / on to /explorer without the query, and has no setting for it."""
    query = handler.request.query
    RequestHandler.redirect(handler, f"{url}?{query}" if query and "?" not in url else url, *args, **kwargs)
