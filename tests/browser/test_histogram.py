import numpy as np
import pytest
from playwright.sync_api import expect

import core

X_RANGE = "Bokeh.documents[0].get_model_by_name('main').x_range"


def shows_law(page, sde):
    """Wait for this equation's density, which arrives in one message with its bars."""
    y = core.law(sde).ppf(0.4)
    nearest = f"data.x.findIndex(x => x > {y})"
    page.wait("density", f"Math.abs(data.y[{nearest}] / {core.law(sde).pdf(y)} - 1) < 0.03")
    density = page.data("density")
    assert density["y"] == pytest.approx(core.law(sde).pdf(density["x"]), abs=1e-9)


def shows_samples(page, values):
    bars = page.data("histogram")
    edges = np.append(bars["left"], bars["right"][-1])
    assert 0 in edges
    assert bars["top"] == pytest.approx(np.histogram(values, edges)[0] / len(values) / np.diff(edges))


def test_the_page_opens_running_figure_3_and_fits_the_screen(visit):
    page = visit()
    shows_law(page, core.SDE(core.TwoValued(2, -1)))
    page.wait("gauges", "Math.abs(data.rate[1] - 0.586) < 0.0015 && Math.abs(data.rate[2] - 0.204) < 0.0015")
    assert page.data("gauges")["name"].tolist() == ["endpoint", "bridge", "skeleton"]
    for words in ("paper 20.4", "paper 58.6", "predicted 20.4"):
        page.wait_for_text("gauges", words)
    page.wait_for_text("verdict", "Consistent with the true law")
    page.wait_for_text("progress", "samples/s")
    for name in ("equation", "beta-text", "advanced", "gauges", "verdict", "hint"):
        expect(page.find(name)).to_be_in_viewport(ratio=0.99)


def test_sliders_and_typed_values(visit):
    page = visit("n=20000&seed=3").finished(20_000)
    for value in (3, 4, 0.5):  # no frame of the first two may outlast the third
        page.slide("theta0", value)
    sde = core.SDE(core.TwoValued(0.5, -1))
    shows_law(page, sde)
    shows_samples(page.finished(20_000), core.sample(sde, 20_000, rng=3, delta=0.5).values)
    expect(page.find("gauges")).not_to_contain_text("paper")

    for typed, words in (("abc", "is not a number"), ("1,500", "ambiguous"), ("-3", "at least"), ("<b>1", "“<b>1”")):
        page.type("T", typed)
        page.wait_for_text("T-text", words)
    page.wait_for_text("T-text", "Still using 1.")
    shows_law(page, sde)
    page.type("T", "0,5")
    page.type("theta1", "−5e-1")
    shows_law(page, core.SDE(core.TwoValued(0.5, -0.5), T=0.5))
    page.wait_for_text("gauges", "No bridge is drawn")
    assert page.data("gauges")["rate"][1] is None

    page.find("x").locator("input[type=range]").press("ArrowRight")
    expect(page.typed("x")).to_have_value("0.1")
    page.click("best-delta")
    expect(page.typed("delta")).not_to_have_value("0.5")


def test_stop_restart_zoom_and_closing_the_tab(visit, server):
    page = visit("n=1e7")
    page.data("histogram")
    page.page.evaluate(f"{X_RANGE}.setv({{start: -1, end: 1}})")
    page.wait("histogram", f"data.top[40] !== {page.data('histogram')['top'][40]}")
    page.click("stop")
    page.wait_for_text("progress", "stopped")
    assert page.page.evaluate(f"[{X_RANGE}.start, {X_RANGE}.end]") == [-1, 1]
    stopped = page.data("histogram")["top"]
    server.wait_until_idle()
    np.testing.assert_array_equal(page.data("histogram")["top"], stopped)

    download = page.export("Samples as CSV")
    assert "stopped-at" in download.suggested_filename
    page.wait_for_text("export-message", "the run was stopped")
    shows_samples(page, np.loadtxt(download.path(), skiprows=1))

    page.click("restart")
    page.wait_for_text("progress", "left")
    page.type("T", "200")  # hours of work
    page.wait_for_text("notice", "This run is slow")
    page.page.close()
    server.wait_until_idle()


def test_euler_cdf_log_and_the_direct_sampler(visit):
    page = visit("n=30000&seed=5&steps=4&beta=0.5")
    sde = core.SDE(core.TwoValued(2, -1), beta=0.5)
    page.choose("compare", "Both")
    page.wait_for_text("progress", "Euler: 30,000 of 30,000")
    page.wait_for_text("verdict", "Differs from the true law")
    assert np.abs(page.data("euler_residuals")["residual"]).max() > 8 > np.abs(page.data("residuals")["residual"]).max()
    below, above = page.data("jump")["y"]
    assert above / below == pytest.approx(3)

    page.choose("plot", "CDF")
    page.find("log").locator("input").click()
    page.page.wait_for_function("location.search.includes('plot=cdf&log=1')")
    steps = page.data("euler_cdf")
    values = np.sort(core.euler(sde, 30_000, steps=4, rng=5).values)
    assert steps["y"] == pytest.approx(np.searchsorted(values, steps["x"]) / 30_000)

    page.click("advanced")
    page.choose("method", "Direct")
    page.wait_for_text("gauges", "Not used by the direct sampler")
    shows_samples(page.finished(30_000), core.sample(sde, 30_000, rng=5).values)
    page.click("new-seed")
    expect(page.typed("seed")).not_to_have_value("5")


def test_hopeless_settings_get_a_remedy_in_one_click(visit):
    page = visit("theta0=5&theta1=0&T=10&slices=1&n=200")
    page.wait_for_text("notice", "With slices = 1")
    page.click("remedy")
    page.finished(200).wait_for_text("pooling", "Pooled over")
    expect(page.find("notice")).to_have_count(0)


def test_presets_and_typed_formulas(visit):
    page = visit("n=1000")
    page.select("preset", "Figure 4")
    for words in ("predicted 3.68", "paper 3.6", "paper 50.7"):
        page.wait_for_text("gauges", words)
    page.wait_for_text("verdict", "not reproduced")
    page.wait_for_text("key", "numerical")
    expect(page.find("typeset").locator("svg").first).to_be_visible()

    page.select("preset", "Dry friction")
    page.type("n", "2000")
    page.type("right", "-2x − 1")
    sde = core.SDE(core.Formula("-2x − 1", "-x + 1"), x=1, T=2)
    page.wait("drift", "data.y.at(-1) === -2 * data.x.at(-1) - 1")
    shows_samples(page.finished(2000), core.sample(sde, 2000, rng=1, delta=0.5).values)
    for typed, words in (("1/(x-1)", "x = 1"), ("<img src=x onerror=alert(1)>", "<")):
        page.type("right", typed)
        page.wait_for_text("right-text", words)
    shows_law(page, sde)
    expect(page.page.locator("img[src=x]")).to_have_count(0)
