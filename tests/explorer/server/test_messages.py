import asyncio
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as panel_document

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
