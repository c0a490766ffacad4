"""axe-core finds nothing serious on any tab, in either theme, and every plot has a text alternative."""

import pytest
from playwright.sync_api import expect

from explorer.views.tabs import VIEWS

QUERIES = {"light": "n=2000&compare=both", "dark": "n=2000&compare=both&theme=dark"}


@pytest.mark.parametrize("theme", QUERIES)
def test_no_tab_has_a_serious_finding(visit, theme):
    page, faults = visit(QUERIES[theme]).finished(2000), {}

    def audit(key):
        tab = page.find(f"{key}-tab")
        expect(tab.locator("p, canvas").filter(visible=True).first).to_be_visible()
        expect(tab.locator(".stale, .said")).to_have_count(0)
        expect(page.page.locator(".bk-Figure:not([aria-label])").filter(visible=True)).to_have_count(0)
        page.page.mouse.move(0, 0)  # a tooltip that is fading in has little contrast
        return page.accessibility_faults()

    for key, (title, _) in VIEWS.items():
        page.tab(title)
        faults[key] = audit(key)

    page.click("start-lesson")
    page.wait_for_text("lesson", "Experiment 1")
    page.tab("Histogram")
    for button in ("own-equation", "add-wall", "advanced"):
        page.click(button)
    page.wait("drift_walls", "data.place.length")
    page.type("drift", "-k*x")
    page.wait_for_text("drift-text", "no value")
    faults["the lesson, a wall and a waiting formula"] = audit("histogram")
    assert {where: found for where, found in faults.items() if found} == {}


def test_the_audit_finds_a_planted_fault(visit):
    page = visit("tab=about")
    words = page.find("about-tab").locator("p").first
    expect(words).to_be_visible()
    assert page.accessibility_faults() == []
    words.evaluate("words => words.append(document.createElement('button'))")  # deep in shadow roots
    assert any(fault.startswith("button-name") for fault in page.accessibility_faults())
    page.page.evaluate("document.body.append(Object.assign(document.createElement('button'), {id: 'nameless'}))")
    assert any(fault.startswith("button-name") and "nameless" in fault for fault in page.accessibility_faults())
