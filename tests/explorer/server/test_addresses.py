"""`exactdrift serve`, by each name and path that reaches it."""

import asyncio
import gzip
import re
import socket
import sys
from http.client import HTTPConnection
from urllib.parse import urljoin

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browser.driving import serving

SERVE = (sys.executable, "-m", "explorer.cli", "serve")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("lab") / "log", (*SERVE, "--prefix", "lab", "--warm")) as server:
        yield server


def get(server, path, host="127.0.0.1", **headers):
    connection = HTTPConnection(host, server.port, timeout=60)
    connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    reply = connection.getresponse()
    body = reply.read()
    connection.close()
    return reply, body


def greeting(server, path, name, origin, host="127.0.0.1"):
    """The first message on the socket of a page that was reached as `name`, for a script from `origin`."""
    token = re.search(r'"token":\s*"([^"]+)"', get(server, path, host.strip("[]"))[1].decode())[1]
    headers = {"Host": f"{name}:{server.port}", "Origin": f"http://{origin}:{server.port}"}

    async def listen():
        request = HTTPRequest(f"ws://{host}:{server.port}{path}/ws", headers=headers)
        connection = await websocket_connect(request, subprotocols=["bokeh", token])
        message = await connection.read_message()
        connection.close()
        return message

    return asyncio.run(listen())


@pytest.mark.parametrize("path", ["/lab", "/lab/"])
def test_the_prefix_leads_to_the_page_with_the_link(lab, path):
    reply, _ = get(lab, f"{path}?n=500&drift=1+x")
    target = urljoin(path, reply.getheader("Location"))
    assert target == "/lab/explorer?n=500&drift=1+x"
    assert get(lab, target)[0].status == 200


def test_warming_logs_no_error(lab):
    assert get(lab, "/lab/explorer")[0].status == 200
    assert not re.search("Traceback|Error|event loop", lab.log.read_text())


@pytest.mark.parametrize("name", ["localhost", "127.0.0.1", "lecturers-laptop.test"])
def test_the_page_connects_by_whichever_name_it_was_reached(lab, name):
    assert "ACK" in greeting(lab, "/lab/explorer", name, name)


def test_another_sites_page_is_refused(lab):
    with pytest.raises(HTTPClientError, match="403"):
        greeting(lab, "/lab/explorer", "localhost", "elsewhere.test")


def test_scripts_come_compressed_to_those_who_ask(lab):
    scripts = re.findall(r'(?:src|href)="([^"]+\.js[^"]*)"', get(lab, "/lab/explorer")[1].decode())
    assert any("bokeh.min.js" in script for script in scripts)
    scripts.append("static/extensions/panel-material-ui/panel-material-ui.bundle.js")  # which the page imports later
    sent = 0
    for path in (urljoin("/lab/explorer", script) for script in scripts):
        reply, packed = get(lab, path, Accept_Encoding="gzip")
        assert reply.getheader("Content-Encoding") == "gzip"
        assert gzip.decompress(packed) == get(lab, path)[1]
        assert get(lab, path, Accept_Encoding="gzip", If_None_Match=reply.getheader("Etag"))[0].status == 304
        sent += len(packed)
    assert sent < 1.5e6
    assert get(lab, "/lab/static/js/missing.js", Accept_Encoding="gzip")[0].status == 404


def test_an_ipv6_address(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6.")
    with serving(tmp_path / "log", (*SERVE, "--address", "::1")) as server:
        assert f"http://[::1]:{server.port}/explorer" in server.log.read_text()
        assert "ACK" in greeting(server, "/explorer", "[::1]", "[::1]", host="[::1]")
