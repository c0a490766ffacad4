"""A phone of 390 px, with the height that its browser's own bars leave."""

import numpy as np
from playwright.sync_api import expect

import core
from explorer.views.tabs import VIEWS
from tests.browser.test_own_equation import LABELS

WIDTH, HEIGHT = 390, 664
PHONE = {"width": WIDTH, "height": HEIGHT, "has_touch": True, "is_mobile": True}
TYPED = "drift=-k*x-mu*sign(x-a)&parameters=k%3D1,mu%3D0.5,a%3D0.3&sigma=0.5&n=1000"

# What scrolls sideways, or is a control or plot that is cut off at the right.
TOO_WIDE = """width => {
    const within = root =>
        [...root.querySelectorAll("*")].flatMap(e => [e, ...e.shadowRoot ? within(e.shadowRoot) : []])
    const scrolls = e => /auto|scroll/.test(getComputedStyle(e).overflowX) && e.scrollWidth > e.clientWidth + 1
    const cut = e => e.matches("button, canvas, table, p, input[type=text]")
        && e.getBoundingClientRect().right > width + 1
    const wide = within(document).filter(e => e.checkVisibility({visibilityProperty: true}) && (scrolls(e) || cut(e)))
    return wide.map(e => `${e.tagName} ${e.className} ${e.textContent.slice(0, 30)}`)
}"""
# Plots and texts of a tab that lie on one another.
OVERLAPPING = """tab => {
    const within = root =>
        [...root.querySelectorAll("*")].flatMap(e => [e, ...e.shadowRoot ? within(e.shadowRoot) : []])
    const parts = within(tab.shadowRoot).filter(e => e.matches(".bk-Figure, [class*=markup-HTML]:not(.waiting)"))
    const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from])
    const meet = (a, b) => shared(a, b, "left", "right") > 4 && shared(a, b, "top", "bottom") > 4
    const box = e => e.getBoundingClientRect(), name = e => `${e.className} at ${box(e).y}`
    return parts.flatMap((a, i) => parts.slice(0, i).filter(b => meet(box(a), box(b))).map(b => [name(a), name(b)]))
}"""
PLOT_AREA = """() => {
    const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("main"))
    const {x, y} = view.el.getBoundingClientRect()
    const {left, top, width, height} = view.frame.bbox
    return {x: x + left, y: y + top, width, height}
}"""


def swipe(visitor, start, end):
    fingers = visitor.context.new_cdp_session(visitor.page)
    for step, (x, y) in enumerate(np.linspace(start, end, 8)):
        kind = "touchMove" if step else "touchStart"
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def assert_plot_in_view(visitor):
    plot, sheet = visitor.page.evaluate(PLOT_AREA), visitor.find("sidebar").bounding_box()
    assert plot["width"] >= 230
    assert plot["height"] >= 140
    assert 44 <= plot["y"] < plot["y"] + plot["height"] <= sheet["y"]


def test_a_finger_moves_the_sliders_while_the_histogram_is_in_view(visit):
    visitor = visit("n=2000", **PHONE).finished(2000)
    assert visitor.page.evaluate("innerWidth") == WIDTH
    assert_plot_in_view(visitor)
    for name in ("theta0", "theta1"):
        expect(visitor.find(name).locator("input[type=range]")).to_be_in_viewport(ratio=1)

    rail = visitor.find("theta0").locator("input[type=range]").bounding_box()
    middle = rail["y"] + rail["height"] / 2
    swipe(visitor, (rail["x"] + 0.69 * rail["width"], middle), (rail["x"] + 0.25 * rail["width"], middle))
    theta0 = float(visitor.find("theta0").locator("input[type=range]").input_value())
    assert theta0 < -1
    visitor.page.wait_for_url(f"**/*theta0={theta0:g}&**")
    visitor.finished(2000)
    law, drawn, bars = core.law(core.SDE(core.TwoValued(theta0, -1))), *map(visitor.data, ("density", "histogram"))
    assert np.allclose(drawn["y"], law.pdf(drawn["x"]), atol=1e-5)
    assert np.sum(bars["top"] * (bars["right"] ** 2 - bars["left"] ** 2) / 2) < -0.5  # the mean was above 0.5

    # The last slider is reached by scrolling the sheet, which leaves the plot where it is.
    visitor.find("beta").scroll_into_view_if_needed()
    assert_plot_in_view(visitor)

    # A finger on the plot scrolls to what is below it, and does not pan.
    plot = visitor.page.evaluate(PLOT_AREA)
    swipe(visitor, (200, plot["y"] + 130), (200, plot["y"] + 10))
    visitor.page.wait_for_function(f"({PLOT_AREA})().y < {plot['y'] - 50}")

    # The gauges come last, and a finger can bring them clear of the sheet.
    for _ in range(5):
        swipe(visitor, (200, 420), (200, 180))
    expect(visitor.find("pooling")).to_be_in_viewport(ratio=0.9)


def test_a_long_equation_the_axis_and_the_runs_buttons_are_in_view_together(visit):
    visitor = visit("n=2000", **PHONE | {"height": 800}).finished(2000)
    for preset in ("Figure 3", "Threshold interest rate"):
        visitor.select("preset", preset)
        visitor.wait_for_text("equation", "otherwise" if preset == "Figure 3" else "0.015")
        visitor.wait_for_text("progress", "done")
        sheet, tabs = (visitor.find(name).bounding_box()["y"] for name in ("sidebar", "MuiTabs-root"))
        last = visitor.find("equation").locator("mtr").last
        expect(last).to_be_in_viewport(ratio=0.99)
        assert last.bounding_box()["y"] + last.bounding_box()["height"] <= tabs
        plot = visitor.page.evaluate(PLOT_AREA)
        assert plot["y"] + plot["height"] + 22 <= sheet, "the numbers of the x-axis"
        assert len(visitor.page.evaluate(LABELS, ["main", "below", None])) >= 2
        for name in ("stop", "pin"):
            box = visitor.find(name).bounding_box()
            assert tabs < box["y"] < box["y"] + box["height"] <= sheet, name

    visitor.click("start-lesson")
    visitor.wait_for_text("lesson", "Experiment 1")
    expect(visitor.find("lesson").get_by_role("button", name="Next")).to_be_in_viewport(ratio=1)
    assert_plot_in_view(visitor)


def test_no_tab_scrolls_sideways_or_overlaps_itself(visit):
    visitor = visit(TYPED, **PHONE).finished(1000)
    assert_plot_in_view(visitor)
    for key, (title, _) in VIEWS.items():
        visitor.tab(title)
        expect(visitor.find(f"{key}-tab").locator("p, canvas").filter(visible=True).first).to_be_visible()
        expect(visitor.find(f"{key}-tab").locator(".said")).to_have_count(0)
        assert visitor.page.evaluate(TOO_WIDE, WIDTH) == [], title
        assert visitor.find(f"{key}-tab").evaluate(OVERLAPPING) == [], title
