"""At 1366×768 all that a lecturer needs is in view."""

import re

import pytest
from playwright.sync_api import expect

THREE_PARAMETERS = "drift=-k*x-mu*sign(x-a)&sigma=0.5 if x<a else 1/(1%2Bexp(-x))&parameters=k=1,mu=0.5,a=0.3&n=2000"
WITH_WALLS = f"{THREE_PARAMETERS}&absorb_below=-0.8&absorb_above=1"
SCROLLED = """() => {
    const found = []
    const visit = root => root.querySelectorAll("*").forEach(element => {
        const {overflowX, overflowY} = getComputedStyle(element)
        const scrolls = (how, more) => ["auto", "scroll"].includes(how) && more > 1
        if (scrolls(overflowY, element.scrollHeight - element.clientHeight) ||
            scrolls(overflowX, element.scrollWidth - element.clientWidth)) found.push(element.className)
        if (element.shadowRoot) visit(element.shadowRoot)
    })
    visit(document)
    return document.documentElement.scrollHeight > innerHeight ? ["the page", ...found] : found
}"""
LAST_TABS = ("About", "Envelope", "Skew limit", "Cost map")
# The width of the true law's line, and the type of the ticks, of the verdict and of a field.
SIZES = """() => {
    const within = root =>
        [...root.querySelectorAll("*")].flatMap(e => [e, ...e.shadowRoot ? within(e.shadowRoot) : []])
    const type = selector => parseFloat(getComputedStyle(within(document).find(e => e.matches(selector))).fontSize)
    const plot = Bokeh.documents[0].get_model_by_name("main")
    const width = plot.renderers.find(each => each.data_source.name === "density").glyph.line_width
    const axis = Bokeh.index.find_one(plot.below[0])
    return [width.value ?? width, axis.extents.tick_label, type(".verdict"), type("#box")]
}"""


@pytest.mark.parametrize("query", ["n=2000", WITH_WALLS], ids=["figure 3", "typed, with walls"])
def test_the_first_screen_needs_no_scrolling_in_either_theme(visit, query):
    page = visit(query).finished(2000)
    if query == WITH_WALLS:
        page.data("sigma")
    for theme in ("light", "dark"):
        for name in ("introduction", "equation", "preset", "beta", "advanced", "gauges", "verdict", "hint"):
            expect(page.find(name)).to_be_in_viewport(ratio=0.99)
        assert page.page.evaluate(SCROLLED) == [], theme
        if theme == "light":
            page.page.get_by_label("Toggle theme").click()
            page.page.wait_for_function("location.search.includes('theme=dark')")
    page.choose("compare", "Both")
    page.wait_for_text("verdict", "Euler")
    assert page.page.evaluate(SCROLLED) == [], "with Euler"
    # These labels say it all, so no line of help stands between the choice and Advanced.
    expect(page.find("steps-text")).to_have_text("", use_inner_text=True)
    compare, steps = (page.find(name).bounding_box() for name in ("compare", "steps"))
    assert steps["y"] - compare["y"] - compare["height"] < 16

    page.page.set_viewport_size({"width": 1366, "height": 400})
    page.page.wait_for_function(f"({SCROLLED})().length > 0")


def test_the_page_says_what_it_shows_and_grows_for_a_room(visit):
    page = visit("theta0=-1&theta1=1&slices=1&n=2000").finished(2000)
    expect(page.find("preset").get_by_role("combobox")).to_have_text("Figure 2: towards 0")
    page.wait_for_text("introduction", re.compile("A particle drifts.*the true law"))
    expect(page.page.get_by_role("heading", level=1)).to_have_text("exactdrift")
    advanced = page.page.get_by_role("button", name="Advanced", exact=True)
    advanced.click()
    expect(advanced).to_have_attribute("aria-expanded", "true")
    about, *papers = (page.page.get_by_role("tab", name=name, exact=True).bounding_box() for name in LAST_TABS)
    assert all(box["x"] > about["x"] + about["width"] + 100 for box in papers)

    plain = page.page.evaluate(SIZES)
    page.click("present")
    page.page.wait_for_url(re.compile("present=1"))
    page.page.wait_for_function(f"plain => ({SIZES})().every((size, i) => size > 1.15 * plain[i])", arg=plain)
    expect(page.page.locator(".introduction")).to_be_hidden()
    assert len({page.page.get_by_role("tab", name=name, exact=True).bounding_box()["y"] for name in LAST_TABS}) == 1
    page.click("present")
    page.page.wait_for_function(f"plain => String(({SIZES})()) === String(plain)", arg=plain)

    page.click("start-lesson")
    page.wait_for_text("lesson", "Experiment 1")
    lesson, tabs = (page.find(name).bounding_box() for name in ("lesson", "MuiTabsPanel"))
    assert lesson["x"] + lesson["width"] <= tabs["x"]
    assert tabs["width"] > 1000  # the plot loses no room
    expect(page.find("lesson")).to_be_in_viewport(ratio=1)
