"""Makes sure that the last change to a page reaches its browser.

Panel queues a message that finds the socket busy, and raises a flag. The task that sent the message before it may then
lower that flag, and the new one stays queued until the page changes again. A finished run would look unfinished.
"""

from bokeh.document import Document
from panel.io import document as panel_document

_send_queued = panel_document._dispatch_msgs


def mend_messages() -> None:
    panel_document._dispatch_msgs = _send_all_queued


async def _send_all_queued(doc: Document) -> None:
    if doc in panel_document._WRITE_MSGS:
        panel_document._WRITE_BLOCK[doc] = True
    await _send_queued(doc)
