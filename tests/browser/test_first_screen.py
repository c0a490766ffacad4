"""At 1366×768 all that a lecturer needs is in view."""

import pytest
from playwright.sync_api import expect

THREE_PARAMETERS = "drift=-k*x-mu*sign(x-a)&sigma=0.5 if x<a else 1/(1%2Bexp(-x))&parameters=k=1,mu=0.5,a=0.3&n=2000"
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


@pytest.mark.parametrize("query", ["n=2000", THREE_PARAMETERS], ids=["figure 3", "typed"])
def test_the_first_screen_needs_no_scrolling_in_either_theme(visit, query):
    page = visit(query).finished(2000)
    if query == THREE_PARAMETERS:
        page.data("sigma")
    for theme in ("light", "dark"):
        for name in ("equation", "preset", "beta", "advanced", "gauges", "verdict", "hint"):
            expect(page.find(name)).to_be_in_viewport(ratio=0.99)
        assert page.page.evaluate(SCROLLED) == [], theme
        if theme == "light":
            page.page.get_by_label("Toggle theme").click()
            page.page.wait_for_function("location.search.includes('theme=dark')")
    page.choose("compare", "Both")
    page.wait_for_text("verdict", "Euler")
    assert page.page.evaluate(SCROLLED) == [], "with Euler"
    # These labels say it all, so no line of help stands between the choice and Advanced.
    expect(page.find("steps-text")).to_have_text("")
    compare, steps = (page.find(name).bounding_box() for name in ("compare", "steps"))
    assert steps["y"] - compare["y"] - compare["height"] < 16

    page.page.set_viewport_size({"width": 1366, "height": 400})
    page.page.wait_for_function(f"({SCROLLED})().length > 0")
