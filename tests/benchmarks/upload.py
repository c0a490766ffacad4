"""How long the server keeps others waiting while one visitor's largest file arrives and is checked."""

import tempfile
import threading
import time
import urllib.request
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import row, seconds
from tests.browser.driving import Explorer, chromium, serving

VALUES = 4_966_000  # at 30 bytes each, 149 MB


def longest_wait(url, action):
    """Another visitor keeps asking for a small script, which takes a turn of the same event loop as any slider."""
    waits, done = [], threading.Event()

    def ask():
        while not done.wait(0.02):
            waits.append(seconds(lambda: urllib.request.urlopen(f"{url}/static/js/bokeh-api.min.js").read()))

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        taken = seconds(action)
    finally:
        done.set()
        thread.join()
    return max(waits), taken


def rows():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, serving(Path(folder, "log")) as server:
        file = Path(folder, "largest.txt")
        with open(file, "w") as text:
            text.writelines(f"{value:+.22e}\n" for value in np.random.default_rng(0).normal(size=VALUES).tolist())
        page = Explorer(browser, server.url).open("theta0=0&theta1=0&tab=check")
        page.wait_for_text("findings", "example")
        server.wait_until_idle()

        def upload():
            page.find("upload").locator("input[type=file]").set_input_files(file)
            page.wait_for_text("findings", f"{VALUES:,} values")

        idle, _ = longest_wait(server.url, lambda: time.sleep(3))
        busy, taken = longest_wait(server.url, upload)
        yield row("the longest wait for an idle server", idle, " s")
        yield row(f"the longest wait while {file.stat().st_size / 1e6:.0f} MB are checked", busy, " s", most=0.5)
        yield row("from choosing that file to its verdict", taken, " s")
