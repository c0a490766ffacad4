"""The page in Chromium, which shares the machine with the server."""

import statistics
import sys
import tempfile
from pathlib import Path

import psutil

from tests.benchmarks.timing import medians, row
from tests.browser.driving import Explorer, chromium, serving

# From the slider's input event to the paint that follows the new run's first frame; then the rate of frames.
MOVE = """async (slider, value) => {
    const changes = name => Bokeh.documents[0].get_model_by_name(name).properties.data.change
    const painted = new Promise(resolve => changes("density").connect(
        () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now())))))
    const began = performance.now()
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(slider, value)
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    const latency = await painted - began
    let frames = 0
    changes("histogram").connect(() => frames++)
    await new Promise(resolve => setTimeout(resolve, 2000))
    return [latency, frames / 2]
}"""
ONE_TAB = """
import sys, explorer.tabs, explorer.cli
for key in list(explorer.tabs.VIEWS)[1:]:
    del explorer.tabs.VIEWS[key]
explorer.cli.main(["serve", *sys.argv[1:]])
"""


def rows():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, serving(Path(folder, "log")) as server:

        def first_paint(url):
            visitor = Explorer(browser, url).open("n=1000")
            visitor.data("histogram")
            visitor.context.close()

        with serving(Path(folder, "other"), (sys.executable, "-c", ONE_TAB)) as bare:
            times = medians({"all": lambda: first_paint(server.url), "one": lambda: first_paint(bare.url)}, rounds=7)
        yield row("first histogram, in a browser with an empty cache", times["all"], " s")
        yield row("the same, over a page with no other tab", times["all"] / times["one"], "×")

        page = Explorer(browser, server.url).open("n=1000").finished(1000)
        process = psutil.Process(server.process.pid)
        idle = peak = process.memory_info().rss
        page.type("n", "1e7")
        slider = page.find("theta0").locator("input[type=range]")
        moves = [slider.evaluate(MOVE, tenths / 10) for tenths in (21, 22, 19, 18, 23, 17, 24, 16, 25)]
        yield row(
            "from a slider's move to the new histogram, in mid-run",
            statistics.median(move[0] for move in moves),
            " ms",
            most=300,
        )
        yield row("frames a second after it", statistics.median(move[1] for move in moves))
        while "done" not in page.text("progress"):
            peak = max(peak, process.memory_info().rss)
            page.page.wait_for_timeout(200)
        yield row("the server's memory above idle, while streaming 10⁷ samples", (peak - idle) / 1e6, " MB", most=200)
