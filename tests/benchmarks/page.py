"""The page in Chromium, which shares the machine with the server."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.benchmarks.timing import row
from tests.browser.driving import Explorer, chromium, serving

BARE = (sys.executable, "-m", "panel", "serve", str(Path(__file__).with_name("bare_page.py")), "--address", "localhost")
WITH_PARAMETERS = "drift=-k*x-mu*sign(x-a)&parameters=k%3D1,mu%3D0.5,a%3D0.3"
WITH_A_WALL = "absorb_above=2"
DRAG_SECONDS = 3
MOVES = 19

# From the start of the navigation to the paint that follows the first bars.
OPENED = """async () => {
    const page = () => window.Bokeh?.documents?.[0]
    while (!(page()?.is_idle && page().get_model_by_name("histogram").get_length()))
        await new Promise(resolve => setTimeout(resolve, 20))
    await new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)))
    return performance.now() / 1000
}"""
# Notes the time of each paint that shows bars. It is a new picture if the law has changed since the last.
WATCH = """() => {
    const source = name => Bokeh.documents[0].get_model_by_name(name)
    let law = source("density").data.y, due = false
    window.paints = []
    source("histogram").properties.data.change.connect(() => {
        if (due) return
        due = true
        requestAnimationFrame(() => {
            due = false
            if (!source("histogram").get_length()) return
            const isNew = law !== source("density").data.y
            law = source("density").data.y
            setTimeout(() => paints.push({at: performance.now(), isNew}))
        })
    })
}"""
# Milliseconds from a step of the slider to its picture, and the frames a second that follow.
MOVE = """async (slider, steps) => {
    const pause = ms => new Promise(resolve => setTimeout(resolve, ms))
    await pause(Math.abs(steps) * 37 % 200)  // else each move would meet the run at the same point between two frames
    const began = performance.now(), value = +slider.value + steps * slider.step
    paints.length = 0
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(slider, value)
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    while (!paints.some(paint => paint.isNew)) {
        if (performance.now() > began + 30000) throw new Error("The move drew nothing.")
        await pause(50)
    }
    const shown = paints.find(paint => paint.isNew).at
    await pause(1000)
    return [shown - began, paints.filter(paint => shown < paint.at && paint.at <= shown + 1000).length]
}"""


def opening(browser, url, path):
    """Seconds and bytes until the first histogram, with an empty cache."""
    visitor, sizes = Explorer(browser, url), []
    network = visitor.context.new_cdp_session(visitor.page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: sizes.append(len(frame))))
    visitor.page.goto(url + path, wait_until="commit")
    seconds = visitor.page.evaluate(OPENED)
    visitor.context.close()
    return seconds, sum(sizes)


def watched(browser, url, query):
    visitor = Explorer(browser, url).open(f"{query}&n=1000").finished(1000)
    visitor.page.evaluate(WATCH)
    visitor.type("n", "1e7")
    visitor.wait_for_text("progress", "of 10,000,000")
    return visitor


def moves(visitor, name):
    """Medians over values that are all new, so that no cache answers."""
    slider = visitor.find(name).locator("input[type=range]")
    results = [slider.evaluate(MOVE, steps if steps % 2 else -steps) for steps in range(1, MOVES + 1)]
    return [statistics.median(column) for column in zip(*results, strict=True)]


def pictures_a_second(visitor, name):
    """The mouse sweeps the middle half of the slider, there and back."""
    mouse, rail = visitor.page.mouse, visitor.find(name).locator("input[type=range]").bounding_box()

    def go(part):
        mouse.move(rail["x"] + rail["width"] * (0.25 + abs(part - 0.5)), rail["y"] + rail["height"] / 2)

    go(0)
    mouse.down()
    visitor.page.evaluate("paints.length = 0")
    began = time.monotonic()
    while (elapsed := time.monotonic() - began) < DRAG_SECONDS:
        go(elapsed / DRAG_SECONDS)
        time.sleep(0.008)
    pictures = visitor.page.evaluate("paints.filter(paint => paint.isNew).length")
    seconds = time.monotonic() - began
    mouse.up()
    return pictures / seconds


def opening_rows(browser, server, folder):
    with serving(Path(folder, "bare"), BARE) as bare:
        pages = ((server.url, "/explorer"), (bare.url, "/bare_page"))
        rounds = [[opening(browser, *page) for page in pages] for _ in range(6)][1:]  # the first warms both servers
    ours, theirs = (statistics.median(seconds for seconds, _ in column) for column in zip(*rounds, strict=True))
    yield row("first histogram, in a browser with an empty cache", ours, " s")
    yield row("the same, over a bare page with six sliders and one plot", ours / theirs, "×", most=1.6)
    yield row("sent until then", max(size for (_, size), _ in rounds) / 1e6, " MB")


def slider_rows(browser, server):
    visitor = watched(browser, server.url, "seed=1")
    latency, frames = moves(visitor, "theta0")
    yield row("from a move of θ₀ to the new histogram, in mid-run", latency, " ms", most=150)
    yield row("frames a second after it", frames)
    drags = [pictures_a_second(visitor, "theta0") for _ in range(3)]
    yield row("new histograms a second while θ₀ is dragged", statistics.median(drags))
    visitor.context.close()

    visitor = watched(browser, server.url, WITH_PARAMETERS)
    for name in ("k", "a"):
        slower = moves(visitor, f"parameter-{name}")[0] / latency
        yield row(f"a move of {name} in −k x − μ sign(x − a), over a move of θ₀", slower, "×", most=2)
    visitor.context.close()

    visitor = watched(browser, server.url, WITH_A_WALL)
    slower = moves(visitor, "wall-above")[0] / latency
    yield row("a move of an absorbing wall in figure 3, over a move of θ₀", slower, "×", most=2)
    visitor.context.close()


def memory_rows(browser, server):
    visitor = Explorer(browser, server.url).open("n=1000").finished(1000)
    process = psutil.Process(server.process.pid)
    idle = peak = process.memory_info().rss
    visitor.type("n", "1e7")
    while "10,000,000 of" not in visitor.text("progress"):
        peak = max(peak, process.memory_info().rss)
        visitor.page.wait_for_timeout(200)
    yield row("the server's memory above idle, while streaming 10⁷ samples", (peak - idle) / 1e6, " MB", most=200)
    visitor.context.close()


def rows():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, serving(Path(folder, "log")) as server:
        yield from opening_rows(browser, server, folder)
        yield from memory_rows(browser, server)
        yield from slider_rows(browser, server)
