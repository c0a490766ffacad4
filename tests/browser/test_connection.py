"""A slow network, a silent one, and a server that restarts. All under plain `panel serve`."""

import re
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import core
from tests.browser.driving import PANEL_SERVE, Explorer, serving

# Bokeh's half a minute, made short.
COMMAND = (*PANEL_SERVE, "--unused-session-lifetime", "1500", "--check-unused-sessions", "100")


class Restartable:
    def __init__(self, log):
        self._log, self._running, self.port = log, ExitStack(), None
        self.stop = self._running.close

    def start(self):
        self.server = self._running.enter_context(serving(self._log, COMMAND, port=self.port))
        self.port = self.server.port


@pytest.fixture(scope="module")
def host(browser, tmp_path_factory):
    host = Restartable(tmp_path_factory.mktemp("restarts") / "log")
    host.start()
    yield host
    host.stop()


@pytest.fixture
def new_visitor(browser, host):
    visitors = []

    def new_visitor():
        visitors.append(Explorer(browser, host.server.url))
        return visitors[-1]

    yield new_visitor
    for visitor in visitors:
        visitor.context.close()


def loading_slowly(visitor, query):
    """Open the page but hold its main script. Return a function that lets the script through."""
    held, script = [], re.compile(r"/bokeh\.min\.js")
    visitor.page.route(script, lambda route: held.append(route))
    with visitor.page.expect_request(script):
        visitor.page.goto(f"{visitor.url}/explorer?{query}", wait_until="commit")
    expect(visitor.page.get_by_text("Loading exactdrift")).to_be_visible()
    return lambda: held[0].continue_()


def assert_shows(visitor, theta0, theta1):
    drawn = visitor.data("density")
    assert np.allclose(drawn["y"], core.law(core.SDE(core.TwoValued(theta0, theta1))).pdf(drawn["x"]), atol=1e-5)


def test_a_page_whose_scripts_are_slow_keeps_its_session(new_visitor):
    visitor = new_visitor()
    let_through = loading_slowly(visitor, "theta0=1&n=500")
    visitor.page.wait_for_timeout(2500)
    let_through()
    visitor.built().finished(500)
    # A session that was built anew has other ids than those in the HTML.
    root = visitor.page.locator("[data-root-id]").first.get_attribute("data-root-id")
    assert root in visitor.page.evaluate("Bokeh.documents[0].roots().map(root => root.id)")
    expect(visitor.page.get_by_text("Loading exactdrift")).to_have_count(0)
    assert visitor.problems == []


def test_silence_is_said_and_the_same_page_goes_on_after_it(host, new_visitor):
    visitor = new_visitor().open("n=500").finished(500)
    visitor.page.evaluate("window.neverReloaded = true")
    warning, process = visitor.page.get_by_role("alertdialog"), psutil.Process(host.server.process.pid)
    process.suspend()
    try:
        expect(warning).to_contain_text(re.compile("not answering.*stale", re.DOTALL))
    finally:
        process.resume()
    expect(warning).to_be_hidden()
    visitor.type("n", "600")
    assert visitor.finished(600).page.evaluate("window.neverReloaded")
    assert visitor.problems == []


def test_pages_come_back_with_their_settings_after_a_restart_and_ask_no_other_host(host, new_visitor):
    visitor, latecomer = new_visitor().open("n=500").finished(500), new_visitor()
    visitor.type("theta1", "0.5")
    visitor.page.wait_for_url(re.compile("theta1=0.5"))
    let_through = loading_slowly(latecomer, "theta0=1&n=700")
    latecomer.page.wait_for_function("performance.getEntriesByType('resource').some(r => /panel.min/.test(r.name))")

    host.stop()
    warning = visitor.page.get_by_role("alertdialog")
    expect(warning).to_contain_text(re.compile("Disconnected.*stale", re.DOTALL), timeout=3000)
    box = visitor.typed("theta0")
    assert not box.evaluate("box => (box.focus(), box.matches(':focus'))"), "a dead page takes typing"

    host.start()
    expect(warning).to_be_hidden()
    visitor.built().finished(500)
    assert_shows(visitor, 2, 0.5)
    expect(visitor.typed("theta1")).to_have_value("0.5")

    let_through()  # its session went with the old server, so its socket starts a new one
    assert_shows(latecomer.built().finished(700), 1, -1)
    assert [problem for problem in visitor.problems + latecomer.problems if "outside" in problem] == []


def test_a_dropped_socket_is_replaced(new_visitor):
    visitor = new_visitor()
    visitor.page.add_init_script(
        "WebSocket = class extends WebSocket { constructor(...a) { window.ws = super(...a) } }"
    )
    visitor.open("theta0=1&n=500").finished(500)
    with visitor.page.expect_navigation():
        visitor.page.evaluate("ws.close()")
    assert_shows(visitor.built().finished(500), 1, -1)
