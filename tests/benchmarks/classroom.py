"""A class on loopback. Visitors speak Bokeh's protocol directly, since fifty browsers would swamp the machine."""

import asyncio
import itertools
import json
import re
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.benchmarks.timing import row
from tests.browser.driving import PANEL_SERVE, serving

CLASSES = {20: 1.5, 50: None}  # visitors: the longest wait allowed, in seconds
VISITS = 40
TABS = ("histogram", "histogram", "algorithm", "envelope", "paths", "euler", "skew", "cost", "check", "about")
# Bokeh would keep a closed session for up to half a minute, and Panel collects its garbage up to ten seconds later.
SHORT_SESSIONS = ("--unused-session-lifetime", "1000", "--check-unused-sessions", "500")
SESSION_END_SECONDS = 14
PATIENCE_SECONDS = 120


class Visitor:
    async def open(self, url, query):
        page = await AsyncHTTPClient().fetch(f"{url}/explorer?{query}", request_timeout=PATIENCE_SECONDS)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self._messages = asyncio.Queue()
        self._socket = await websocket_connect(
            f"{url.replace('http', 'ws')}/explorer/ws",
            subprotocols=["bokeh", token],
            on_message_callback=self._messages.put_nowait,
        )
        await self._message_with("ACK")
        self._send("PULL-DOC-REQ", {})
        self._models = list(_models(json.loads(await self._message_with('"roots"'))))
        self._send_event("document_ready")
        return self

    def close(self):
        self._socket.close()

    async def change(self, theta0):
        """Move θ₀, and return the seconds until the new run's bars arrive."""
        slider = next(model for model in self._models if "theta0" in model["attributes"].get("css_classes", ()))
        while not self._messages.empty():
            self._messages.get_nowait()
        began = time.monotonic()
        self._send_event("data_event", model={"id": slider["id"]}, data=_map(position=theta0))
        message = await self._message_with(self._source("density"))
        while not self._has_bars(message):
            message = await self._message_with(self._source("histogram"))
        return time.monotonic() - began

    async def first_bars(self):
        """They may have come with the page."""
        if "ndarray" not in json.dumps(self._model("histogram")):
            await self._message_with(self._source("histogram"))

    def _has_bars(self, message):
        events = json.loads(message)["events"]
        return any(self._source("histogram") in (text := json.dumps(event)) and "ndarray" in text for event in events)

    def _source(self, name):
        return json.dumps(self._model(name)["id"])

    def _model(self, name):
        return next(model for model in self._models if model["attributes"].get("name") == name)

    def _send_event(self, name, **values):
        event = {"type": "event", "name": name, "values": _map(**values)}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def _send(self, kind, content):
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _message_with(self, words):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not (isinstance(message := await self._messages.get(), str) and words in message):
                if message is None:
                    raise ConnectionError("The server closed the connection.")
        return message


def _map(**entries):
    return {"type": "map", "entries": list(entries.items())}


def _models(node):
    if isinstance(node, dict) and "attributes" in node:
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _models(child)


async def lesson(url):
    """Everyone draws 10⁷ samples, and nobody's θ₀ is anybody else's or has been seen before."""
    visitors, results = [], []
    values = (1 + number / 211 for number in itertools.count())
    for size, most in CLASSES.items():
        while len(visitors) < size:
            visitors.append(await Visitor().open(url, f"n=1e7&seed={len(visitors)}"))
            await visitors[-1].first_bars()
        in_turn = [await visitor.change(next(values)) for visitor in visitors[:10]]
        at_once = []
        for _ in range(3):
            await asyncio.sleep(1)
            at_once.append(max(await asyncio.gather(*(visitor.change(next(values)) for visitor in visitors))))
        results += [
            row(f"{size} visitors each drawing 10⁷ samples: longest wait for a new histogram", max(in_turn), " s"),
            row("the same, when all change at the same moment", statistics.median(at_once), " s", most=most),
        ]
    for visitor in visitors:
        visitor.close()
    return results


async def passers_by(url, count):
    """They come ten at a time, across the tabs, and leave with their work unfinished."""
    for first in range(0, count, 10):
        queries = (f"n=1e7&x={number / 100}&tab={TABS[number % len(TABS)]}" for number in range(first, first + 10))
        visitors = [await Visitor().open(url, query) for query in queries]
        await asyncio.sleep(1.5)
        for visitor in visitors:
            visitor.close()


def rows():
    command = (*PANEL_SERVE, *SHORT_SESSIONS)
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder, "log"), command) as server:
        process = psutil.Process(server.process.pid)
        yield from asyncio.run(lesson(server.url))

        asyncio.run(passers_by(server.url, len(TABS)))
        time.sleep(SESSION_END_SECONDS)
        warm = process.memory_info().rss
        asyncio.run(passers_by(server.url, VISITS))
        time.sleep(SESSION_END_SECONDS)
        yield row(f"the server's CPU use after {VISITS} more visits have closed", process.cpu_percent(interval=2), " %")
        yield row(
            f"its memory then, over its warm level of {warm / 1e6:.0f} MB",
            process.memory_info().rss / warm,
            "×",
            most=1.1,
        )
