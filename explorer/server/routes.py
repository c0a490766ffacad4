"""Two things for which `panel serve` has no setting: a redirect that keeps the link, and compressed scripts."""

import asyncio
import gzip
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from panel.io.server import RootHandler
from tornado.web import RequestHandler, StaticFileHandler


def mend_routes() -> None:
    RootHandler.redirect = _redirect_with_query  # type: ignore[method-assign, assignment]
    for handler in (StaticHandler, MultiRootStaticHandler):
        handler.get = _get_compressed  # type: ignore[method-assign, assignment]


def _redirect_with_query(handler: RequestHandler, url: str, *args: Any, **kwargs: Any) -> None:
    """Panel sends / on to ./explorer, which loses the query, and also the prefix of /lab."""
    request = handler.request
    if url.startswith("./") and not request.path.endswith("/"):
        url = f"./{request.path.rpartition('/')[2]}{url[1:]}"
    if request.query and "?" not in url:
        url += f"?{request.query}"
    RequestHandler.redirect(handler, url, *args, **kwargs)


async def _get_compressed(handler: StaticFileHandler, path: str, include_body: bool = True) -> None:
    """Serve a script that is packed once. Tornado would pack 4 MB again for each visitor, while all others wait."""
    headers = handler.request.headers
    handler.set_header("Vary", "Accept-Encoding")
    if "gzip" not in headers.get("Accept-Encoding", "") or "Range" in headers or not path.endswith((".js", ".css")):
        await StaticFileHandler.get(handler, path, include_body)
        return
    # Tornado's own steps, which find the file or refuse it.
    handler.path = handler.parse_url_path(path)
    handler.absolute_path = handler.validate_absolute_path(
        handler.root, handler.get_absolute_path(handler.root, handler.path)
    )
    if handler.absolute_path is None:
        return
    handler.modified = handler.get_modified_time()
    handler.set_headers()
    if handler.should_return_304():
        handler.set_status(304)
        return
    packed = await asyncio.to_thread(_packed, handler.absolute_path, handler.modified)
    handler.set_header("Content-Encoding", "gzip")
    handler.set_header("Content-Length", len(packed))
    if include_body:
        handler.write(packed)


@cache
def _packed(path: str, modified: datetime | None) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6)
