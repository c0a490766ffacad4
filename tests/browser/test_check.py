"""Check my samples: its examples, pasted values, uploads and questions."""

import io
from pathlib import Path
from urllib.parse import quote, urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats
from scipy.io import savemat

from explorer.reading import MAX_BYTES

MARKUP = "<img src=x onerror=alert(1)>"
PATHS = np.c_[np.zeros(1500), np.random.default_rng(8).normal(size=(1500, 8)).cumsum(axis=1) / 8**0.5]
ENDS = PATHS[:, -1]


def saved(writer, *arguments, **options):
    stream = io.BytesIO()
    writer(stream, *arguments, **options)
    return stream.getvalue()


def shows(page, values, words):
    page.wait_for_text("findings", words)
    page.wait_for_text("findings", f"{values.size:,} values")
    bars = page.data("check_histogram")
    edges = np.append(bars["left"], bars["right"][-1])
    counts = np.histogram(-values, -edges[::-1])[0][::-1]  # a bin holds its right edge
    assert bars["top"] == pytest.approx(counts / values.size / np.diff(edges))
    return edges


def shows_the_law_alone(page, words):
    page.wait_for_text("notice", words)
    page.wait("check_histogram", "data.top.length == 0")
    expect(page.find("findings")).to_have_count(0)
    assert page.data("check_density")["y"].max() > 0.1


def test_examples_and_pasted_values(visit):
    page = visit("tab=check")
    page.wait_for_text("findings", "Consistent with")
    assert np.abs(page.data("check_residuals")["residual"]).max() < 4
    page.click("biased-example")
    page.wait_for_text("findings", "Differs from")
    assert np.abs(page.data("check_residuals")["residual"]).max() > 4

    page.type("theta0", "-1")
    page.click("right-example")
    page.wait_for_text("findings", "The right example")
    page.wait("check_density", "Math.abs(Math.max(...data.y) - 0.39894) < 1e-3")
    bars = page.data("check_histogram")
    mean = np.sum((bars["left"] + bars["right"]) / 2 * bars["top"] * (bars["right"] - bars["left"]))
    assert mean == pytest.approx(-1, abs=0.1)

    box = page.find("upload").locator("textarea")
    page.page.evaluate("text => navigator.clipboard.writeText(text)", str((ENDS - 1).tolist()))
    box.press("ControlOrMeta+v")
    shows(page, ENDS - 1, "Pasted values")
    page.wait_for_text("findings", "Consistent with")
    box.fill("0.51\n-1.23\n-0.72")
    shows(page, np.array([0.51, -1.23, -0.72]), "Pasted values")
    box.fill("")
    page.wait("check_histogram", "data.top.length == 0")


def test_uploads(visit, tmp_path):
    page = visit("theta0=0&theta1=0&tab=check")
    rows = "".join(f"{-value!r};{value!r}\r\n".replace(".", ",") for value in ENDS[:500].tolist())
    page.upload(f"{MARKUP}.csv", f"mine;{MARKUP}\r\n{rows}".encode("utf-16"))
    shows_the_law_alone(page, f"{MARKUP}.csv")
    page.select("column", "<img")
    shows(page, ENDS[:500], f"{MARKUP}.csv, column “<img")
    expect(page.page.locator("img[src=x]")).to_have_count(0)

    page.upload("empty.csv", b"")
    shows_the_law_alone(page, "empty.csv: The file is empty")
    expect(page.find("column")).to_have_count(0)

    page.upload("rounded.txt", saved(np.savetxt, ENDS, fmt="%.1f"))
    edges = shows(page, ENDS.round(1), "rounded to multiples of 0.1")
    assert edges * 10 % 1 == pytest.approx(0.5)

    with open(huge := tmp_path / "huge.csv", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    page.find("upload").locator("input[type=file]").set_input_files(huge)
    shows_the_law_alone(page, "huge.csv: The file holds more than 150 MB")

    damaged = bytearray(saved(savemat, {"x": ENDS}))
    damaged[176] = 0  # this crashes SciPy
    page.upload("damaged.mat", bytes(damaged))
    shows_the_law_alone(page, "damaged.mat: The file is damaged")

    page.upload("paths.csv", saved(np.savetxt, np.c_[np.linspace(0, 1, 9), PATHS.T], fmt="%.17g", delimiter=","))
    shows_the_law_alone(page, "table of paths")
    page.click("last-time")
    shows(page, ENDS, "paths.csv, last row")
    page.select("column", "The last column")
    shows(page, PATHS[-1], "looks like one path")

    # Larger than one websocket message may be.
    many = np.random.default_rng(9).normal(size=3_000_000)
    page.upload("many.npy", saved(np.save, many))
    shows(page, many, "Consistent with")
    law = page.data("check_density")
    assert law["y"] == pytest.approx(stats.norm.pdf(law["x"]), abs=1e-6)


def test_a_general_equation_and_its_parameter(visit):
    """Two volatilities and no drift: X is σ(X) times a Brownian motion that is above a with chance σ₋/(σ₋ + σ₊)."""
    above = np.random.default_rng(10).random(ENDS.size) < 1 / 3
    values = 1 + np.abs(ENDS) * np.where(above, 2, -1)
    page = visit(
        urlencode({"drift": 0, "sigma": "1 if x < a else s", "parameters": "a=1,s=2"}, quote_via=quote)
        + "&x=1&tab=check"
    )
    page.upload("two.npy", saved(np.save, values))
    assert 1 in shows(page, values, "two.npy")
    page.wait_for_text("findings", "Consistent with")
    law = page.data("check_density")
    x, y = law["x"][np.abs(law["x"] - 1) > 1e-6] - 1, law["y"][np.abs(law["x"] - 1) > 1e-6]
    assert y == pytest.approx(np.where(x > 0, 2 / 3 * stats.norm.pdf(x, scale=2), 4 / 3 * stats.norm.pdf(x)), abs=1e-6)
    page.type("parameter-s", "1")
    shows(page, values, "Differs from")


@pytest.mark.parametrize("version", [1, 2])
def test_an_export_offers_its_equation(visit, version):
    file = Path(__file__).parents[1] / f"explorer/format-{version}.npz"
    page = visit("x=4&tab=check")
    page.upload(file.name, file.read_bytes())
    page.wait_for_text("findings", "made for another equation")
    page.click("adopt")
    expect(page.find("adopt")).to_have_count(0)
    with np.load(file) as stored:
        shows(page, stored["values"], "Consistent with")


def test_exit_times_with_their_sides_and_survivors(visit):
    """Brownian motion with drift 1 between walls at ±1. The file's paths are steps of 0.02, which exit late."""
    page = visit("drift=1&T=1.5&absorb_below=-1&absorb_above=1&tab=check")
    page.wait_for_text("findings", "Consistent with")
    assert set(page.data("check_atoms")["place"]) == {-1, 1}
    page.choose("quantity", "Exit time")
    page.wait("check_histogram", "data.top.some(top => top < 0)")
    page.wait_for_text("findings", "Consistent with")
    page.click("biased-example")
    page.wait_for_text("findings", "Differs from")

    paths = (0.02 + 0.02**0.5 * np.random.default_rng(11).normal(size=(4000, 75))).cumsum(axis=1)
    first, stops = (np.abs(paths) >= 1).argmax(axis=1), (np.abs(paths) >= 1).any(axis=1)
    is_upper = paths[np.arange(4000), first] > 0
    rows = (
        f"{0.02 * (step + 1):.2f},{'upper' if up else 'lower'}" if stop else ","
        for step, up, stop in zip(first, is_upper, stops, strict=True)
    )
    page.upload("mine.csv", "\n".join(["rt,choice", *rows]).encode())
    page.wait_for_text("findings", "mine.csv")
    page.wait("check_histogram", "data.top.length > 0 && data.top.every(top => top >= 0)")
    page.select("side", "choice")
    page.wait("check_histogram", "data.top.some(top => top < 0)")
    page.wait_for_text("findings", "4,000 values")
    page.wait_for_text("findings", "Differs from")
    bars, atoms = page.data("check_histogram"), page.data("check_atoms")
    assert bars["count"][bars["side"] == "lower exit"].sum() == np.sum(stops & ~is_upper)
    assert atoms["mass"][atoms["series"] == "samples"].tolist() == [np.mean(~stops)]
    assert b"still going" in page.export("numbers").path().read_bytes()
