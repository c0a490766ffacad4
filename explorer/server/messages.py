"""Makes sure that the last change to a page reaches its browser, and that a closed page is not logged as an error."""

import logging

from bokeh.document import Document
from panel.io import document as panel_document
from tornado.websocket import WebSocketClosedError

_send_queued = panel_document._dispatch_msgs


def mend_messages() -> None:
    panel_document._dispatch_msgs = _send_all_queued
    logging.getLogger("asyncio").addFilter(_is_not_a_closed_page)


async def _send_all_queued(doc: Document) -> None:
    """Panel queues a message that finds the socket busy, and raises a flag.

    The task that sent the message before it may then lower that flag, and the new one would stay queued until the page
    changed again. A finished run would look unfinished.
    """
    if doc in panel_document._WRITE_MSGS:
        panel_document._WRITE_BLOCK[doc] = True
    await _send_queued(doc)


def _is_not_a_closed_page(record: logging.LogRecord) -> bool:
    """If the socket closes between the parts of a message, Panel drops their futures, and asyncio reports those."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
