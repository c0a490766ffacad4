"""Starts the real server and drives the real page. The browser tests, benchmarks and pictures share this."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PANEL_SERVE = (sys.executable, "-m", "panel", "serve", "explorer", "--address", "localhost")
PATIENCE_MS = 60_000

_QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
_DATA = """name => {
    const model = Bokeh.documents[0].get_model_by_name(name)
    const plain = column => Array.from(column, v => v?.length !== undefined && typeof v !== "string" ? plain(v) : v)
    return model && Object.fromEntries(Object.entries(model.data).map(([key, column]) => [key, plain(column)]))
}"""

expect.set_options(timeout=PATIENCE_MS)


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    if not chromium_path():
        raise SystemExit("This needs chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET_CHROMIUM)


class Server:
    def __init__(self, process, port, log):
        self.process, self.port, self.log = process, port, log
        self.url = f"http://localhost:{port}"

    def wait_until_idle(self):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while psutil.Process(self.process.pid).cpu_percent(interval=0.5) > 10:
            assert time.monotonic() < deadline, "the server is still working"


@contextmanager
def serving(log, command=PANEL_SERVE, cwd=ROOT, env=None, port=None):
    if port is None:
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
    with open(log, "w") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port)],
            cwd=cwd,
            # This tree's code is served, wherever the environment's own install points.
            env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "app running at" not in Path(log).read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{Path(log).read_text()}")
            time.sleep(0.1)
        yield Server(process, port, Path(log))
    finally:
        process.terminate()
        process.wait()


class Explorer:
    """One visitor. `problems` collects console errors and requests to anywhere but the server."""

    def __init__(self, browser, url, width=1366, height=768, **device):
        self.url, self.problems = url, []
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, permissions=["clipboard-read", "clipboard-write"], **device
        )
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        page.on("request", self._note_outside_request)

    def _note_outside_request(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.problems.append(f"outside request: {request.url}")

    def open(self, query="", path="/explorer"):
        self.page.goto(f"{self.url}{path}{'?' if query else ''}{query}")
        return self.built()

    def built(self):
        self.page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle")
        return self

    def find(self, name):
        return self.page.locator(f".{name}").filter(visible=True).first

    def data(self, name):
        """A source's columns, once it has any rows."""
        self.wait(name, "Object.values(data)[0].length > 0")
        columns = self.page.evaluate(_DATA, name)
        return {key: _array(column) for key, column in columns.items()}

    def wait(self, name, condition):
        source = f"Bokeh.documents[0].get_model_by_name({name!r})"
        self.page.wait_for_function(f"() => {{ const data = {source}?.data; return data && ({condition}) }}")

    def wait_for_text(self, name, words):
        expect(self.find(name)).to_contain_text(words)

    def text(self, name):
        return self.find(name).locator("div").filter(visible=True).first.inner_text()

    def finished(self, n):
        self.wait_for_text("progress", f"Exact: {n:,} of {n:,}")
        return self

    def finished_paths(self):
        self.wait_for_text("key", "of 4,096 paths")
        expect(self.find("key")).not_to_contain_text("so far")
        return self

    def slide(self, name, value):
        self.find(name).locator("input[type=range]").fill(str(value))

    def type(self, name, words):
        box = self.find(f"{name}-text").get_by_role("textbox")
        box.fill(words)
        box.press("Enter")

    def typed(self, name):
        return self.page.locator(f".{name}-text").locator("input, textarea")

    def click(self, name):
        self.find(name).locator("button").first.click()

    def choose(self, name, label):
        self.find(name).get_by_role("button", name=label, exact=True).click()

    def select(self, name, label):
        self.find(name).get_by_role("combobox").click()
        self.page.locator(".MuiMenuItem-root", has_text=label).click()

    def tab(self, title):
        self.page.get_by_role("tab", name=title).click()

    def accessibility_faults(self):
        """What axe-core finds serious or critical, as lines of text."""
        found = Axe().run(self.page).response["violations"]
        return [
            f"{violation['id']}: {node['html'][:160]} {node['failureSummary'][:240]}"
            for violation in found
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]

    def export(self, label):
        self.click("export")
        with self.page.expect_download() as download:
            self.page.locator(".MuiMenuItem-root", has_text=label).click()
        return download.value

    def copied(self, name):
        self.click(name)
        self.wait_for_text(name, "Copied")
        return self.page.evaluate("navigator.clipboard.readText()")

    def upload(self, name, contents):
        file = {"name": name, "mimeType": "text/plain", "buffer": contents}
        self.find("upload").locator("input[type=file]").set_input_files(file)


def _array(column):
    try:
        return np.array(column)
    except ValueError:
        return column
