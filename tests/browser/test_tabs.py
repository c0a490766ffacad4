from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import core
from explorer.views.tabs import VIEWS

DRIFTS = {
    "two-valued": ("n=3000", core.SDE(core.TwoValued(2, -1))),
    "formula": ("right=-x-1&left=-x%2B1&x=0.5&n=3000&theme=dark", core.SDE(core.Formula("-x-1", "-x+1"), x=0.5)),
}
# All that is drawn must lie inside the page, and every tab needs one plot that is wide enough to read.
OVERFLOWING = """() => {
    const found = []
    const walk = root => root.querySelectorAll("*").forEach(element => {
        const box = element.getBoundingClientRect()
        const drawn = element.matches("canvas, p, button, .key, li") && element.checkVisibility() && box.width > 0
        if (drawn && (box.right > innerWidth + 1 || box.left < -1) && !element.closest(".MuiTabs-root"))
            found.push(element.outerHTML.slice(0, 80))
        if (element.shadowRoot) walk(element.shadowRoot)
    })
    walk(document)
    const plots = [...Bokeh.index.all_views()].filter(view => view.frame?.bbox && view.el.checkVisibility())
    if (!plots.some(plot => plot.bbox.height > 150 && plot.frame.bbox.width > 130)) found.push("squeezed plots")
    return found
}"""


def algorithm(page, sde, sliced):
    expect(page.find("narration").locator("[aria-current]")).to_contain_text("Verdict")
    skeleton, end, bars = (page.data(f"trace_{name}") for name in ("skeleton", "endpoint", "accepted"))
    assert (skeleton["y"][0], skeleton["y"][-1]) == (sde.x, end["y"][0])
    assert bars["right"][(bars["bottom"] < end["y"]) & (end["y"] <= bars["top"])] > 0
    law = page.data("trace_law")
    assert bars["right"].max() < 1.3 * law["x"].max()
    page.wait_for_text("glossary", "φ̃ is the rate")
    assert law["x"] == pytest.approx(core.law(replace(sde, T=end["x"][0])).pdf(law["y"]), abs=1e-6)
    assert ("first of" in page.text("hint")) == sliced
    page.find("step").locator("button").press("Enter")
    expect(page.find("narration").locator("[aria-current]")).to_contain_text("Endpoint")
    page.click("back")
    expect(page.find("narration").locator("[aria-current]")).to_contain_text("Verdict")
    page.find("speed").locator("input").fill("30")
    page.click("play")
    page.wait("trace_accepted", f"data.right.reduce((a, b) => a + b) > {1.01 * bars['right'].sum()}")
    page.click("play")


def envelope(page, sde, sliced):
    target, proposal = page.data("envelope_target"), page.data("envelope_proposal")
    assert (proposal["y"] >= target["y"]).all()
    assert np.trapezoid(target["y"], target["x"]) == pytest.approx(1, abs=0.01)
    assert page.data("acceptance_observed")["y"] == pytest.approx(
        1 / np.trapezoid(proposal["y"], proposal["x"]), abs=0.01
    )
    assert page.data("acceptance_best")["y"] == page.data("acceptance")["y"].max()
    page.slide("delta", 0.8)
    page.wait("acceptance_now", "data.x[0] === 0.8")
    page.find("printed").locator("input").press("Space")
    # The short slices of the formula make the printed constant fail; at T = 1 it holds.
    assert np.isfinite(page.data("acceptance_printed")["y"]).all()
    page.wait_for_text("finding", "The printed constant is")


def paths(page, sde, sliced):
    page.wait_for_text("key", "of 4,096 paths")
    expect(page.find("key")).not_to_contain_text("so far")
    lines = page.data("paths")
    assert lines["ys"].shape == (30, 151)
    assert (lines["ys"][:, 0] == sde.x).all()
    assert (np.diff(lines["ys"]) ** 2).sum(axis=1).mean() == pytest.approx(sde.T, rel=0.15)
    assert core.law(sde).cdf(page.data("fan_median")["y"][-1]) == pytest.approx(0.5, abs=0.04)


def euler(page, sde, sliced):
    page.wait_for_text("progress", "Done.")
    runs = page.data("steps_euler")
    assert runs["x"].tolist() == [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    assert runs["y"][0] > 5 * page.data("steps_noise")["y1"][0] > 2 * runs["y"][-1]
    assert page.data("time_exact")["y"][0] < 0.05
    page.wait_for_text("finding", "Euler needs")
    page.choose("at_zero", "b(0−)")
    page.choose("most_steps", "10⁵")
    page.wait_for_text("progress", "left for all runs")
    page.wait("steps_euler", "data.x.length > 2")
    assert (page.data("steps_euler")["y"][0] != runs["y"][0]) == (sde.x == 0)
    page.click("stop")
    page.wait_for_text("progress", "Stopped.")
    page.type("n", "1e6")  # hours of work, which must pause with the tab
    page.wait_for_text("progress", "1,000,000")


def skew(page, sde, sliced):
    page.wait("skew_law_gap", "data.x.length === 6")
    for name in ("law", "endpoint", "bridge"):
        assert (np.diff(page.data(f"skew_{name}_gap")["y"]) < 0).all()
    member = page.data("skew_law_4")
    assert member["y"] == pytest.approx(core.law(replace(sde, beta=0.25)).pdf(member["x"]), abs=1e-6)


@pytest.mark.parametrize(("drift", "width"), [("two-valued", 1366), ("formula", 800)])
def test_every_teaching_tab(visit, server, drift, width):
    query, sde = DRIFTS[drift]
    page = visit(query, width=width).finished(3000)
    assert page.page.evaluate("Bokeh.documents[0].get_model_by_name('trace_skeleton')") is None
    assert page.page.evaluate(OVERFLOWING) == []
    for check in (algorithm, envelope, paths, euler, skew):
        page.tab(VIEWS[check.__name__][0])
        check(page, sde, sliced=drift == "formula")
        assert page.page.evaluate(OVERFLOWING) == [], check.__name__
    server.wait_until_idle()
