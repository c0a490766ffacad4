"""The fields for b and σ, their sliders, the method, and the equation's bar."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import core
from tests.browser.driving import ROOT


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


def slider_range(page, name):
    slider = page.find(name).locator("input[type=range]")
    return tuple(float(slider.get_attribute(end)) for end in ("min", "max"))


def test_typing_an_equation_with_sliders(visit):
    page = visit("n=2000").finished(2000)
    page.click("own-equation")
    expect(page.typed("drift")).to_have_value("2 if x > 0 else -1")
    page.type("drift", "-k*x - sign(x - a)")
    page.wait_for_text("drift-text", "k and a have no value")
    page.wait_for_text("add-slider", "Add a slider")
    page.click("add-slider")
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
    assert slider_range(page, "x") == (1, 200)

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
    assert slider_range(page, "x") == slider_range(page, "parameter-a") == (0.001, 0.1)
    page.slide("parameter-a", 0.035)
    page.wait("sigma_thresholds", "data.x[0] === 0.035")
    page.wait_for_text("preset", "traps the rate")

    page.select("preset", "Layered media")
    page.wait_for_text("delta-text", "allows one threshold")
    expect(page.find("use-paper")).to_have_count(0)
    expect(page.typed("beta")).to_have_value("0: -0.6, 1: 0.6")
    assert slider_range(page, "x") == (-5, 5)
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


def test_the_lessons_jump_in_the_noise(visit):
    lesson = (ROOT / "docs/lesson.md").read_text(encoding="utf-8")
    page = visit(re.search(r"explorer\?(drift=0\S+)\)", lesson)[1] + "&n=2000")

    def share_above_and_jump():
        bars, curve = page.data("histogram"), page.data("density")
        share = (bars["top"] * (bars["right"] - bars["left"]))[bars["left"] >= 0].sum()
        beside = curve["y"][np.abs(curve["x"]) < 1e-6]
        return share, beside[0] / beside[-1]

    for s in (3, 2):
        page.slide("parameter-s", s)
        shows(page, core.SDE(0, sigma="1 if x < 0 else s", parameters={"s": s}))
        share, jump = share_above_and_jump()
        assert share == pytest.approx(1 / (1 + s), abs=0.05)  # 4.7 standard errors: a false alarm in 10⁵ seeds
        assert jump == pytest.approx(s**2, rel=1e-3)
    page.type("drift", "-k*x")
    page.click("add-slider")
    shows(page, core.SDE("-k*x", sigma="1 if x < 0 else s", parameters={"k": 1, "s": 2}))
    assert share_above_and_jump()[1] == pytest.approx(4, rel=1e-3)
