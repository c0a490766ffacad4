import os

import pytest

from tests.browser.driving import Explorer, chromium, chromium_path, serving


@pytest.fixture(scope="package")
def browser():
    """Playwright keeps an event loop running in this thread, so it must end before other tests start theirs."""
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The browser tests need chromium on PATH.")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server") / "log") as server:
        yield server


@pytest.fixture
def visit(browser, server):
    """Opens pages. Any console error, outside request or error in the server's log fails the test."""
    visitors, logged = [], len(server.log.read_text())

    def visit(query="", path="/explorer", **size):
        visitors.append(Explorer(browser, server.url, **size))
        return visitors[-1].open(query, path)

    yield visit
    log = server.log.read_text()[logged:]
    for visitor in visitors:
        visitor.context.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
    assert "WebSocketClosedError" not in server.log.read_text()
    assert "explorer/" not in log.replace("\\", "/").replace("/explorer/ws", ""), log
