"""The browser's Back and Forward, and the return to a tab."""

import re

from playwright.sync_api import expect

import core
from tests.browser.test_own_equation import shows
from tests.browser.test_phone import OVERLAPPING


def test_back_and_forward_undo_and_redo_each_change_and_a_drag_is_one(visit):
    page = visit("drift=-k*x&parameters=k=2&n=2000")
    browser, typed = page.page, core.SDE("-2x")
    shows(page, typed)
    entries = browser.evaluate("history.length")

    rail = page.find("T").get_by_role("slider").bounding_box()
    browser.mouse.move(rail["x"] + 0.3 * rail["width"], rail["y"] + rail["height"] / 2)
    browser.mouse.down()
    for part in (0.5, 0.7, 1.1):
        before = browser.url
        browser.mouse.move(rail["x"] + part * rail["width"], rail["y"] + rail["height"] / 2)
        browser.wait_for_function("before => location.href !== before", arg=before)
    browser.mouse.up()
    browser.wait_for_url(re.compile("T=10&"))
    page.select("preset", "Figure 1")
    browser.wait_for_url(re.compile("theta0=1&"))
    page.tab("About")
    browser.wait_for_url(re.compile("tab=about"))
    browser.get_by_label("Toggle theme").click()
    browser.wait_for_url(re.compile("theme=dark"))
    assert browser.evaluate("history.length") == entries + 3

    browser.go_back()
    browser.go_back()
    expect(page.typed("drift")).to_have_value("-k*x")
    shows(page, core.SDE("-2x", T=10))
    browser.go_back()
    shows(page, typed)
    expect(page.find("T").get_by_role("slider")).to_have_value("1")
    assert "theme=dark" in browser.url
    browser.go_forward()
    browser.go_forward()
    expect(page.find("preset").get_by_role("combobox")).to_have_text("Figure 1: away from 0")
    assert browser.evaluate("history.length") == entries + 3


def test_a_tab_that_changed_while_hidden_is_laid_out_anew(visit):
    page = visit("drift=0.05x&sigma=0.2x&x=100&tab=envelope")
    page.data("envelope_target")
    for preset in ("Layered media", "Figure 3"):
        page.tab("Histogram")
        page.select("preset", preset)
        page.wait_for_text("preset", preset)
        page.tab("Envelope")
        page.page.wait_for_url(re.compile("tab=envelope"))
        expect(page.find("envelope-tab").locator(".stale, .said")).to_have_count(0)
        page.page.wait_for_function(
            f"tab => !({OVERLAPPING})(tab).length", arg=page.find("envelope-tab").element_handle()
        )
