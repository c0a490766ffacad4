"""The fields for b and σ, their sliders, the method, and the equation's bar."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import core

# The labels of a plot's axis, for its own ticks or for the given ones.
LABELS = """([name, side, ticks]) => {
    const axis = Bokeh.documents[0].get_model_by_name(name)[side].find(axis => axis.visible)
    return axis.formatter.doFormat(ticks ?? Bokeh.index.find_one(axis).tick_coords.major[0], {})
}"""
LOG_TICKS = """span => Bokeh.documents[0].get_model_by_name("main").left
    .find(axis => axis.visible && axis.type === "LogAxis")?.ticker.get_ticks(...span).major"""
TICKS = [
    ([-0.2, 0, 0.1 + 0.2], "−0.2 0 0.3"),
    ([0, 5e-16, 1e-15, 3 * 5e-16], "0 5·10⁻¹⁶ 10⁻¹⁵ 1.5·10⁻¹⁵"),
    ([0, 5e11, 1e12], "0 5·10¹¹ 10¹²"),
    ([999900, 1000000, 1000100], "999,900 1,000,000 1,000,100"),
    ([1e-6, 1e-3, 1], "10⁻⁶ 10⁻³ 1"),
]


def shows(page, sde, **settings):
    """Wait until the bars are those of the library's 2000 values."""
    law = core.law(sde)
    y = law.ppf(0.4)
    chord = f"i => data.y[i] + (data.y[i - 1] - data.y[i]) * (data.x[i] - {y}) / (data.x[i] - data.x[i - 1])"
    page.wait("density", f"Math.abs(({chord})(data.x.findIndex(x => x > {y})) / {law.pdf(y)} - 1) < 0.01")
    values = core.sample(sde, 2000, rng=1, **settings).values
    count = f"v => {values.tolist()}.filter(x => x >= data.left[v] && x < data.right[v]).length"
    share = "v => 2000 * data.top[v] * (data.right[v] - data.left[v])"
    page.wait(
        "histogram", f"data.top.length && [...data.top.keys()].every(v => Math.abs(({count})(v) - ({share})(v)) < 0.01)"
    )


def has_range(page, name, start, end):
    for attribute, value in (("min", start), ("max", end)):
        expect(page.find(name).locator("input[type=range]")).to_have_attribute(attribute, str(value))


def test_typing_an_equation_with_sliders(visit):
    page = visit("n=2000").finished(2000)
    page.click("own-equation")
    expect(page.typed("drift")).to_have_value("2 if x > 0 else -1")
    page.type("drift", "-k*x - sign(x - a)")
    page.wait_for_text("drift-text", "k and a have no value")
    page.wait_for_text("add-slider", "Add a slider")
    page.click("add-slider")
    expect(page.find("parameter-k").get_by_role("slider")).to_be_focused()
    page.slide("parameter-a", -0.5)
    sde = core.SDE("-k*x - sign(x - a)", parameters={"k": 1, "a": -0.5})
    shows(page, sde)
    assert -0.5 in page.data("histogram")["left"]
    page.wait("drift_thresholds", "data.x[0] === -0.5")
    curve = page.data("drift")
    drawn = curve["x"] != -0.5
    assert curve["y"][drawn].astype(float) == pytest.approx(-curve["x"][drawn] - np.sign(curve["x"][drawn] + 0.5))

    page.wait_for_text("delta-text", "No effect")
    page.click("use-paper")
    shows(page, sde, delta=0.5)
    page.wait_for_text("best-delta", "Best δ")

    for typed, words in (("<img src=x onerror=alert(1)>", "last good formula"), ("1/(1 - x)", "x = 1")):
        page.type("drift", typed)
        page.wait_for_text("drift-text", words)
    expect(page.page.locator("img[src=x]")).to_have_count(0)
    expect(page.find("parameter-k")).to_have_count(0)

    # σ is typed before the start that it needs.
    page.type("drift", "0.05x")
    page.type("sigma", "0.2x")
    page.wait_for_text("sigma-text", "start")
    page.type("x", "100")
    prices = core.SDE("0.05x", sigma="0.2x", x=100)
    shows(page, prices, delta=0.5)
    expect(page.find("sigma-text")).not_to_contain_text("start")
    has_range(page, "x", 1, 200)

    page.click("own-equation")
    shows(page, core.SDE(core.TwoValued(2, -1)), delta=0.5, slices=1, shift=0)
    expect(page.find("drift-plot")).to_have_count(0)
    page.click("own-equation")
    shows(page, prices, delta=0.5)


def test_presets_skews_by_place_and_an_old_link(visit):
    page = visit("right=-x-1&left=-x%2B1&x=1&n=2000")
    shows(page, core.SDE(core.Formula("-x-1", "-x+1"), x=1), delta=0.5)
    expect(page.typed("drift")).to_have_value("-x-1 if x > 0 else -x+1")
    expect(page.find("equation").locator("mtr")).to_have_count(2)
    page.type("sigma", "2 if x > 1 else 1")  # a second threshold, so the method must give way
    shows(page, core.SDE("-x-1 if x > 0 else -x+1", x=1, sigma="2 if x > 1 else 1"))

    page.select("preset", "Figure 4")
    expect(page.typed("drift")).to_have_value(re.compile("cos.*else.*cos"))
    assert page.typed("drift").evaluate(
        "box => box.scrollWidth <= box.clientWidth && box.scrollHeight <= box.clientHeight"
    )

    page.select("preset", "Double well")
    page.wait_for_text("preset", "wells")
    page.wait("drift", "data.y.length && Math.abs(data.y[0] - data.x[0] + data.x[0] ** 3) < 1e-9")
    assert 1.2 < page.data("drift")["x"].max() < 2
    assert page.page.evaluate("Bokeh.documents[0].get_model_by_name('drift_plot').y_range.end") < 2

    page.select("preset", "Two jumps")
    page.wait("drift_thresholds", "String(data.x) === '0,1'")
    page.wait_for_text("preset", "bends at both edges")

    page.select("preset", "Threshold prices")
    page.wait("sigma_thresholds", "data.x[0] === 90")
    page.wait_for_text("preset", "jumps at the price")
    prices = page.data("sigma")
    assert 40 < prices["x"].min() < prices["x"].max() < 200
    assert prices["y"][[0, -1]].astype(float) == pytest.approx(prices["x"][[0, -1]] * [0.35, 0.2])

    page.select("preset", "Threshold interest rate")
    page.wait("sigma", "data.y.at(-1) === 0.015")
    for name in ("x", "parameter-a"):
        has_range(page, name, 0.001, 0.1)
    page.slide("parameter-a", 0.035)
    page.wait("sigma_thresholds", "data.x[0] === 0.035")
    page.wait_for_text("preset", "traps the rate")

    page.select("preset", "Layered media")
    page.wait_for_text("delta-text", "tunes the paper's algorithm")
    expect(page.find("use-paper")).to_have_count(0)
    expect(page.typed("beta")).to_have_value("0: -0.6, 1: 0.6")
    has_range(page, "x", -5, 5)
    page.type("n", "2000")
    page.type("beta", "1: 0.5, -1: 0.2")
    shows(page, core.SDE("0", -0.3, 2, {-1: 0.2, 1: 0.5}, "0.5 if 0 < x < 1 else 1"))


def test_a_link_keeps_its_method_and_may_leave_a_name_without_a_value(visit):
    page = visit("drift=a*(b-x)&parameters=a=2&method=local&n=2000")
    page.wait_for_text("drift-text", "b has no value")
    page.click("add-slider")
    sde = core.SDE("a*(b-x)", parameters={"a": 2, "b": 1})
    shows(page, sde, method="local")
    page.wait_for_text("parameter-b", "The b that you typed")
    expect(page.find("parameter-a")).not_to_contain_text("you typed")
    page.page.wait_for_function("location.search.includes('a%3D2%2Cb%3D1') && location.search.includes('method=local')")

    page.wait_for_text("delta-text", "No effect")
    page.tab("Envelope")
    page.wait_for_text("delta-text", "Acts on this tab")


def test_walls_are_added_moved_and_removed(visit):
    page = visit("n=2000").finished(2000)
    page.click("add-wall")
    expect(page.find("wall-above").get_by_role("slider")).to_be_focused()
    page.slide("wall-above", 1.5)
    page.wait_for_text("equation", "absorbed above at 1.5")
    page.wait("drift_walls", "String(data.place) === '1.5' && data.kind[0] === 'absorbing'")
    page.wait("histogram", "Math.max(...data.right) === 1.5")
    page.wait_for_text("delta-text", "No effect")

    page.click("add-wall")
    page.choose("wall-below", "Reflects")
    page.type("wall-below", "-a")
    page.slide("parameter-a", 0.5)
    page.wait("sigma_walls", "String(data.place) === '-0.5,1.5' && data.kind[0] === 'reflecting'")
    page.wait_for_text("equation", "reflected at −a and absorbed at 1.5")
    page.choose("wall-above", "Reflects")
    shows(page, core.SDE(core.TwoValued(2, -1), reflect_below=-0.5, reflect_above=1.5))
    has_range(page, "x", -0.5, 1.5)

    for side in ("below", "above"):
        page.find(f"wall-{side}").get_by_role("button", name="Remove").click()
    expect(page.find("add-wall").get_by_role("button")).to_be_focused()
    shows(page, core.SDE(core.TwoValued(2, -1)), delta=0.5)
    expect(page.find("parameter-a")).to_have_count(0)


def test_ends_are_said_in_words_and_sliders_and_ticks_follow_the_units(visit):
    page = visit("drift=0.1(0.1-x)&sigma=0.5sqrt(x)&x=0.1&T=5&n=2000")
    page.wait_for_text("ends", re.compile("x = 0.*reflect|reflect.* x = 0"))
    page.type("drift", "-x/T")
    page.wait_for_text("ends", "Paths that reach x = 0, where σ vanishes, stay there.")
    expect(page.find("parameter-T")).to_have_count(0)

    for name, typed in (("sigma", "5e-5"), ("drift", "1.67e-16(1e5 - x)"), ("T", "1800000000000"), ("x", "1e5")):
        page.type(name, typed)
    shows(page, core.SDE("1.67e-16(1e5 - x)", sigma=5e-5, x=1e5, T=1.8e12))
    expect(page.typed("T")).to_have_value("1.8e12")
    has_range(page, "T", 5 * 10**10, 5 * 10**12)
    has_range(page, "x", 99800, 100200)
    assert "100,000" in page.page.evaluate(LABELS, ["main", "below", None])
    for ticks, labels in TICKS:
        assert page.page.evaluate(LABELS, ["main", "below", ticks]) == labels.split()
    page.page.get_by_label("Log scale").click()
    page.page.wait_for_function(f"({LOG_TICKS})([1, 10])")
    for span, ticks in (
        ([0.04, 2], [0.05, 0.1, 0.2, 0.5, 1, 2]),
        ([2e-7, 1e9], [1e-6, 1e-4, 0.01, 1, 100, 1e4, 1e6, 1e8]),
    ):
        assert page.page.evaluate(LOG_TICKS, span) == ticks
