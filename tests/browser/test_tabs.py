import re
from dataclasses import replace
from urllib.parse import quote, urlencode

import numpy as np
import pytest
from playwright.sync_api import expect

import core
from explorer.views.tabs import VIEWS

FIGURE_3 = core.SDE(core.TwoValued(2, -1))
_TYPED = {"drift": "2 - x if x < 1.5 else -x", "sigma": "0.8 if x < 1 else 0.6", "x": 1.1}
GENERAL = core.SDE(**_TYPED)
QUERIES = {FIGURE_3: "n=3000", GENERAL: urlencode(_TYPED | {"n": 3000, "theme": "dark"}, quote_via=quote)}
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

# Where a point of the plot that draws this source is on the screen.
PLACE = """([name, x, y]) => {
    const draws = view => view.frame?.bbox && view.model.renderers.some(each => each.data_source?.name == name)
    const view = [...Bokeh.index.all_views()].find(draws)
    view.el.scrollIntoView({block: "nearest"})
    const box = view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}"""


def algorithm(page, sde):
    return proposals(page, sde) if sde == FIGURE_3 else slices(page, sde)


def slices(page, sde):
    page.wait_for_text("narration", "At T the sample is")
    path, windows, edges = (page.data(f"slices_{name}") for name in ("path", "windows", "edges"))
    assert (path["x"][0], path["y"][0], path["x"][-1]) == pytest.approx((0, sde.x, sde.T))
    assert page.data("slices_end")["y"][0] == path["y"][-1]
    box = np.searchsorted(windows["left"], path["x"][1:]) - 1
    assert ((windows["bottom"][box] <= path["y"][1:] + 1e-9) & (path["y"][1:] - 1e-9 <= windows["top"][box])).all()
    box = np.searchsorted(windows["left"], edges["x"]) - 1
    assert np.minimum(edges["y"] - windows["bottom"][box], windows["top"][box] - edges["y"]) == pytest.approx(
        0, abs=1e-9
    )
    page.click("back")
    page.wait("slices_windows", f"data.left.length == {windows['left'].size - 1}")
    page.wait("slices_end", "data.x.length == 0")
    page.click("next-accepted")
    page.wait("slices_end", "data.x.length == 1")
    page.click("step")
    page.wait_for_text("narration", "Path 2: one slice")
    assert page.data("slices_earlier")["y"].tolist() == [path["y"][-1]]


def proposals(page, sde):
    expect(page.find("narration").locator("[aria-current]")).to_contain_text("Verdict")
    skeleton, end, bars = (page.data(f"trace_{name}") for name in ("skeleton", "endpoint", "accepted"))
    assert (skeleton["y"][0], skeleton["y"][-1]) == (sde.x, end["y"][0])
    assert bars["right"][(bars["bottom"] < end["y"]) & (end["y"] <= bars["top"])] > 0
    law = page.data("trace_law")
    accepted = int(re.search(r"Accepted: (\d+) of", page.text("narration"))[1])
    area = bars["right"] @ (bars["top"] - bars["bottom"])
    assert area == pytest.approx(min(accepted / 30, 1), abs=0.04)  # so that a few samples do not dwarf the law
    page.wait_for_text("glossary", "φ̃ is the rate")
    assert law["x"] == pytest.approx(core.law(replace(sde, T=end["x"][0])).pdf(law["y"]), abs=1e-6)
    box, points = page.data("trace_box"), page.data("trace_points")
    assert (box["right"][0], box["top"][0], box["label"][0]) == (1, 2, "K = 2")
    assert ((points["x"] < 1) & (points["y"] < 2)).all()
    (_, top), (_, bottom) = (page.page.evaluate(PLACE, ["trace_box", 0, height]) for height in (2, 0))
    assert bottom - top > 110
    page.find("step").locator("button").press("Enter")
    expect(page.find("narration").locator("[aria-current]")).to_contain_text("Endpoint")
    page.click("back")
    expect(page.find("narration").locator("[aria-current]")).to_contain_text("Verdict")
    page.find("speed").locator("input").fill("30")
    page.click("play")
    page.wait("trace_accepted", f"data.right.some((height, bin) => height > 1e-9 + {bars['right'].tolist()}[bin])")
    page.click("play")


def envelope(page, sde):
    target, proposal = page.data("envelope_target"), page.data("envelope_proposal")
    assert (proposal["y"] >= target["y"]).all()
    assert np.trapezoid(target["y"], target["x"]) == pytest.approx(1, abs=0.01)
    assert page.data("acceptance_observed")["y"] == pytest.approx(
        1 / np.trapezoid(proposal["y"], proposal["x"]), abs=0.01
    )
    assert page.data("acceptance_best")["y"] == page.data("acceptance")["y"].max()
    peak = ["envelope_target", target["x"][target["y"].argmax()], target["y"].max()]
    before = page.page.evaluate(PLACE, peak)
    page.slide("delta", 0.8)
    page.wait("acceptance_now", "data.x[0] === 0.8")
    assert page.page.evaluate(PLACE, peak) == pytest.approx(before, abs=0.5)
    page.find("printed").locator("input").press("Space")
    assert np.isfinite(page.data("acceptance_printed")["y"]).all()
    page.wait_for_text("finding", "The printed constant is a bound")


def paths(page, sde):
    lines = page.finished_paths().data("paths_lines")
    assert lines["ys"].shape == (30, 151)
    assert (lines["ys"][:, 0] == sde.x).all()
    sigma = np.where(lines["ys"][:, :-1] < 1, 0.8, 0.6) if sde == GENERAL else 1
    assert ((np.diff(lines["ys"]) / sigma) ** 2).sum(axis=1).mean() == pytest.approx(sde.T, rel=0.15)
    assert set(page.data("paths_thresholds")["y"]) == ({1, 1.5} if sde == GENERAL else {0})
    assert core.law(sde).cdf(page.data("paths_median")["y"][-1]) == pytest.approx(0.5, abs=0.04)
    table = np.genfromtxt(page.export("numbers as CSV").path(), delimiter=",", names=True)
    assert (table["t"].tolist(), table["path_30"].tolist()) == (lines["xs"][29].tolist(), lines["ys"][29].tolist())


def euler(page, sde):
    page.wait_for_text("progress", "Done.")
    runs = page.data("steps_euler")
    assert runs["x"].tolist() == [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    assert runs["y"][0] > 4 * page.data("steps_noise")["y1"][0] > 2 * runs["y"][-1]
    assert page.data("time_exact")["y"][0] < 0.05
    page.wait_for_text("finding", "Euler needs")
    page.choose("at_zero", "Left")
    page.choose("most_steps", "10⁵")
    page.wait_for_text("progress", "left for all runs")
    page.wait("steps_euler", "data.x.length > 2")
    assert (page.data("steps_euler")["y"][0] != runs["y"][0]) == (sde.x == 0)
    page.click("stop")
    page.wait_for_text("progress", "Stopped.")
    page.type("n", "1e6")  # hours of work, which must pause with the tab
    page.wait_for_text("progress", "1,000,000")


def skew(page, sde):
    page.wait("skew_law_gap", "data.x.length === 6")
    for name in ("law", "endpoint", "bridge"):
        assert (np.diff(page.data(f"skew_{name}_gap")["y"]) < 0).all()
    member = page.data("skew_law_4")
    page.wait_for_text("hint", "sets β itself, at x = 0.")
    assert member["y"] == pytest.approx(core.law(replace(sde, beta=0.25)).pdf(member["x"]), abs=1e-6)


def cost(page, sde):
    page.wait_for_text("finding", "At T = 10, one slice would take")
    assert "Tries per sample" in page.export("Plot as SVG").path().read_text("utf-8")
    here = page.data("cost_drift_tries_here")
    assert (here["x"][0], here["y"][0]) == (2, -1)
    by_time = page.data("cost_time_tries")
    at_ten = dict(zip(*(by_time[column][by_time["across"] == 10] for column in ("up", "tries")), strict=True))
    assert at_ten[1] > 1e6 * at_ten[30]

    cells = page.data("cost_drift_acceptance")
    (predicted,) = cells["acceptance"][(cells["across"] == -1.5) & (cells["up"] == 0.5)]
    place = page.page.evaluate(PLACE, ["cost_drift_acceptance", -1.4, 0.6])
    page.page.mouse.move(*place, steps=2)
    expect(page.page.get_by_text("θ₀ = −1.5, θ₁ = 0.5:")).to_contain_text(f"{100 * predicted:.1f} % survive")
    page.page.mouse.click(*place)
    page.wait("cost_drift_tries_here", "data.x[0] == -1.5 && data.y[0] == 0.5")
    page.tab("Histogram")
    page.wait("gauges", f"Math.abs(data.predicted[2] - {predicted}) < 1e-3")
    page.wait("gauges", f"Math.abs(data.rate[2] - {predicted}) < 0.005")

    page.tab("Cost map")
    page.page.mouse.click(*page.page.evaluate(PLACE, ["cost_time_tries", 3.1, 21]))
    page.wait("cost_time_tries_here", "data.x[0] == 3 && data.y[0] == 20")
    expect(page.typed("T")).to_have_value("3")


@pytest.mark.parametrize(("sde", "width"), [(FIGURE_3, 1366), (GENERAL, 800)], ids=["figure 3", "general"])
def test_every_teaching_tab(visit, server, sde, width):
    page = visit(QUERIES[sde], width=width).finished(3000)
    assert page.page.evaluate("Bokeh.documents[0].get_model_by_name('trace_skeleton')") is None
    assert page.page.evaluate(OVERFLOWING) == []
    for check in (algorithm, paths, euler, envelope, skew, cost) if sde == FIGURE_3 else (algorithm, paths, euler):
        page.tab(VIEWS[check.__name__][0])
        check(page, sde)
        assert page.page.evaluate(OVERFLOWING) == [], check.__name__
    page.tab("About")
    for words in ("Étoré and Miguel Martinez", "Exact simulation", "φ̃ is", "K is", "δ widens", "A slice is"):
        page.wait_for_text("about", words)
    for gauge in page.data("gauges")["name"]:
        page.wait_for_text("about", f"The {gauge} gauge is")
    server.wait_until_idle()


def test_walls_on_every_teaching_tab(visit):
    sde = core.SDE("1 - x", T=2, absorb_below=-1, absorb_above=1)
    page = visit("drift=1-x&T=2&absorb_below=-1&absorb_above=1&n=100000&most_steps=100&quantity=exit&tab=paths")
    page.finished_paths()
    lines, exits, atoms = (page.data(f"paths_{name}") for name in ("lines", "exits", "atoms"))
    ends = [(x[-1], y[-1]) for x, y in zip(lines["xs"], lines["ys"], strict=True)]
    assert [end for end in ends if end[0] < 2] == list(zip(exits["x"], exits["y"], strict=True))
    assert set(exits["y"]) <= set(page.data("paths_walls")["place"]) == {-1, 1}
    assert dict(zip(atoms["y"], atoms["probability"], strict=True)) == pytest.approx(core.law(sde).atoms)

    page.tab("Algorithm")
    page.wait_for_text("narration", "Path 1")
    assert set(page.data("slices_walls")["place"]) == {-1, 1}
    assert (np.abs(page.data("slices_path")["y"]) <= 1).all()

    page.tab("Euler's error")
    page.wait_for_text("progress", "Done.")
    runs = page.data("steps_euler")
    assert runs["y"][-1] / runs["y"][-2] == pytest.approx(0.5**0.5, abs=0.08)
    assert page.data("time_exact")["y"][0] < 0.01
    page.wait_for_text("finding", "noise level for the exit time")
    page.wait_for_text("key", "Slope of √Δ")

    for title in ("Skew limit", "Cost map", "Envelope"):
        page.tab(title)
        page.wait_for_text("notice", "knows no wall")
        expect(page.page.locator(".export").filter(visible=True)).to_have_count(0)
    assert page.page.evaluate("Bokeh.documents[0].get_model_by_name('envelope_target')") is None
    page.click("remedy")
    page.wait_for_text("finding", "8.58\u00a0%")
    assert page.page.evaluate(OVERFLOWING) == []


def test_slow_paths_can_be_stopped_and_restarted(visit):
    page = visit("theta0=2&theta1=-1&T=1000&method=rejection&tab=paths")
    page.wait_for_text("key", "paths so far")
    page.click("stop")
    page.wait_for_text("notice", "Stopped.")
    expect(page.find("key")).not_to_contain_text("so far")
    assert page.data("paths_lines")["xs"][0, -1] == 1000
    page.click("remedy")
    page.wait_for_text("key", "paths so far")
