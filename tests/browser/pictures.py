"""Remakes everything in assets/: pictures of the real page, the tutorial's plot, and the two example sample files."""

import contextlib
import io
import re
import tempfile
import time
from pathlib import Path
from urllib.parse import quote, urlencode

from PIL import Image

import core
from core.running import Chunk
from core.running.work import finish
from explorer.exports.samples import write_csv
from tests.browser.driving import ROOT, Explorer, chromium, serving

ASSETS = ROOT / "assets"
RECORDING_SIZE = (1024, 576)
MOST_RECORDING_BYTES = 3_000_000
PRICES = {"drift": "0.05x", "sigma": "s*x if x < a else 0.2x", "parameters": "s=0.35,a=90", "x": 100}
TYPED = urlencode(PRICES | {"pin": urlencode(PRICES | {"parameters": "s=0.2,a=90"}, quote_via=quote)}, quote_via=quote)
EXIT_TIME = "drift=1-x&T=6&absorb_below=-1&absorb_above=1&quantity=exit&compare=both&steps=600"


class Recording:
    """Screenshots, each shown for as long as it stood on the screen, up to a limit."""

    def __init__(self, page):
        self._page, self._frames, self._milliseconds = page, [], []

    def film(self, frames):
        for _ in range(frames):
            began = time.monotonic()
            shot = Image.open(io.BytesIO(self._page.page.screenshot())).convert("RGB")
            self._frames.append(shot.resize(RECORDING_SIZE, Image.Resampling.LANCZOS))
            self._milliseconds.append(min(round(1000 * (time.monotonic() - began)), 300))

    def hold(self, seconds):
        self._page.page.wait_for_timeout(700)  # for the last paint and the buttons' ripples
        self.film(1)
        self._milliseconds[-1] = round(1000 * seconds)

    def save(self, path):
        # With one palette for all, a frame stores only the pixels that changed.
        width, height = RECORDING_SIZE
        sheet = Image.new("RGB", (width, height * len(self._frames)))
        for number, frame in enumerate(self._frames):
            sheet.paste(frame, (0, number * height))
        palette = sheet.quantize(255, Image.Quantize.FASTOCTREE)
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in self._frames)
        first.save(path, save_all=True, append_images=rest, duration=self._milliseconds, loop=0)
        if path.stat().st_size > MOST_RECORDING_BYTES:
            raise SystemExit(f"{path.name} is over {MOST_RECORDING_BYTES:,} bytes. Record fewer frames.")


def record(page):
    recording = Recording(page.open("n=200000").finished(200_000))
    recording.hold(1.2)
    page.click("restart")
    recording.film(6)
    page.finished(200_000)
    for name, values in (("theta0", (1, 0, -1, -2)), ("beta", (0.3, 0.6))):
        for value in values:
            page.slide(name, value)
            recording.film(3)
    page.finished(200_000)
    recording.hold(1.5)
    page.tab("Paths")
    page.wait_for_text("key", "of 4,096 paths")
    recording.hold(1.8)
    page.select("preset", "Figure 3")
    page.tab("Algorithm")
    page.wait_for_text("narration", "joins the histogram")
    for _ in range(6):
        page.click("step")
        recording.hold(0.6)
    page.click("next-accepted")
    page.wait_for_text("narration", "joins the histogram")
    recording.hold(1.8)
    recording.save(ASSETS / "explorer.gif")


def photograph(page, server, name, query):
    page.open(query).page.wait_for_timeout(1500)
    server.wait_until_idle()
    page.page.wait_for_timeout(700)
    page.page.screenshot(path=ASSETS / f"{name}.png")


def write_examples():
    sde = core.SDE(core.TwoValued(2, -1))
    runs = {"exact": core.sample(sde, 2000, rng=1), "biased": core.euler(sde, 2000, 5, rng=1, at_zero="right")}
    for name, run in runs.items():
        with open(ASSETS / f"{name}-samples.csv", "wb") as file:
            finish(write_csv(file, [Chunk(run.values)]))


def plot_tutorial():
    """The tutorial's first block of code saves its own plot."""
    tutorial = re.search(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text("utf-8"), re.DOTALL)[1]
    with contextlib.chdir(ASSETS):
        exec(tutorial, {})


def main():
    write_examples()
    plot_tutorial()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, serving(Path(folder, "log")) as server:
        page = Explorer(browser, server.url)
        photograph(page, server, "histogram", "compare=both&steps=20")
        photograph(page, server, "envelope", "theta0=3&theta1=-3&T=0.2&slices=1&tab=envelope&printed=1")
        photograph(page, server, "equation", TYPED)
        photograph(page, server, "exit-time", EXIT_TIME)
        record(page)


if __name__ == "__main__":
    main()
