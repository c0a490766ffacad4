"""Links and downloads."""

import io
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driving import ROOT

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_link_the_downloads_the_snippet_and_the_command_line_agree(visit):
    page = visit("n=70000&seed=11")
    page.type("x", "0.25")
    page.page.wait_for_function("location.search.includes('x=0.25')")
    page.wait_for_text("pooling", "Pooled")
    bars = page.finished(70_000).data("histogram")
    link = page.copied("copy-link")
    assert link == page.page.url

    values = np.loadtxt(page.export("Samples as CSV").path(), skiprows=1)  # more than one piece
    stored = np.load(page.export("Samples as NPZ").path())
    np.testing.assert_array_equal(stored["values"], values)
    assert (values.size, stored["x"], stored["seed"]) == (70_000, 0.25, 11)
    assert Image.open(page.export("Plot as PNG").path()).format == "PNG"
    assert b"<svg" in page.export("Plot as SVG").path().read_bytes()
    assert "consistent with the true law" in page.export("Report as HTML").path().read_text(encoding="utf-8")

    code = page.copied("copy-python") + "import sys; sys.stdout.buffer.write(values.tobytes())"
    np.testing.assert_array_equal(
        np.frombuffer(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)), values
    )
    flags = [
        f"--{key}={text}" for key, text in parse_qsl(urlsplit(link).query) if key not in ("compare", "steps", "tab")
    ]
    printed = subprocess.check_output([sys.executable, "-m", "explorer.cli", "sample", *flags], cwd=ROOT)
    np.testing.assert_array_equal(np.loadtxt(io.BytesIO(printed), skiprows=1), values)

    page.tab("Paths")
    page.page.wait_for_function("location.search.includes('tab=paths')")
    again = visit(urlsplit(page.copied("copy-link")).query, path="/")
    np.testing.assert_array_equal(*(each.finished_paths().data("paths_median")["y"] for each in (again, page)))
    again.tab("Histogram")
    np.testing.assert_array_equal(again.finished(70_000).data("histogram")["top"], bars["top"])


def test_a_bad_link_loads_names_its_faults_and_starts_no_long_job(visit):
    page = visit(
        f"T=²&x=inf&theta0=1.5&right={MARKUP}&{MARKUP}=1&delta=%ff&%fe=1&n=1e7&compare=both&steps=1e5&most_steps=100000"
    )
    for words in ("T: “²”", "x: “inf”", "right:", "delta:", "“<img src”"):
        page.wait_for_text("link-problems", words)
    expect(page.typed("theta0")).to_have_value("1.5")
    expect(page.page.locator("img[src=x]")).to_have_count(0)
    page.wait_for_text("notice", "has not been started")
    page.click("remedy")
    page.wait_for_text("progress", "Euler:")
    page.tab("Euler's error")
    page.wait_for_text("notice", "has not been started")


def test_the_address_follows_the_theme(visit):
    page = visit("n=100&theme=dark").finished(100)
    page.page.get_by_label("Toggle theme").click()
    page.page.wait_for_function("!location.search.includes('theme')")
    page.page.get_by_label("Toggle theme").click()
    page.page.wait_for_function("location.search.endsWith('&theme=dark')")
