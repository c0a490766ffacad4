import asyncio
import gc
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as panel_document
from tornado.websocket import WebSocketClosedError

from explorer.server.messages import mend_messages


def test_a_message_queued_just_as_the_last_has_gone_is_sent(monkeypatch):
    class Connection:
        _socket = object()
        protocol = SimpleNamespace(create=lambda kind, events: events)

    async def send_two():
        document, connection, sent, gone = Document(), Connection(), [], asyncio.Future()
        monkeypatch.setitem(panel_document.extra_socket_handlers, object, lambda _, msg: sent.append(msg) or [gone])
        panel_document.schedule_write_events(document, [connection], "first")
        await asyncio.sleep(0)
        gone.set_result(None)
        panel_document.schedule_write_events(document, [connection], "last")
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
        return sent

    mend_messages()
    assert asyncio.run(send_two()) == ["first", "last"]


def test_a_write_to_a_closed_page_is_not_logged_but_other_lost_errors_are(caplog):
    async def drop_failed_futures():
        for error in (WebSocketClosedError(), KeyError("a real fault")):
            asyncio.Future().set_exception(error)
        gc.collect()

    mend_messages()
    asyncio.run(drop_failed_futures())
    assert [type(record.exc_info[1]) for record in caplog.records] == [KeyError]
