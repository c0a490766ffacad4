from urllib.parse import quote, urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import core

X_RANGE = "Bokeh.documents[0].get_model_by_name('main').x_range"


def shows_law(page, sde):
    """Wait for this equation's density, which arrives in one message with its bars."""
    y = core.law(sde).ppf(0.4)
    nearest = f"data.x.findIndex(x => x > {y})"
    page.wait("density", f"Math.abs(data.y[{nearest}] / {core.law(sde).pdf(y)} - 1) < 0.03")
    density = page.data("density")
    assert density["y"] == pytest.approx(core.law(sde).pdf(density["x"]), abs=1e-9)


def shows_samples(page, values, thresholds=(0,)):
    bars = page.data("histogram")
    edges = np.append(bars["left"], bars["right"][-1])
    assert set(thresholds) <= set(edges)
    assert bars["top"] == pytest.approx(np.histogram(values, edges)[0] / len(values) / np.diff(edges))


def statistic(page, label):
    """A row of the table, by column: [value, standard error] for samples, and [value] for the true law."""
    table = page.find("statistics").evaluate(
        "pane => [...pane.shadowRoot.querySelectorAll('tr')].map(row => [...row.cells].map(cell => cell.textContent))"
    )
    (_, *heads), *rows = ([cell.replace("\u202f", " ") for cell in row] for row in table)
    (cells,) = (cells for name, *cells in rows if name == label)
    return {
        head.split()[0]: [number(part) for part in cell.replace("±", " ").split()]
        for head, cell in zip(heads, cells, strict=True)
    }


def number(words):
    return float(words.replace("−", "-").replace(",", "").replace("–", "nan"))


def shows_statistics(page, column, values, level):
    mean, std, share = (statistic(page, label)[column] for label in ("Mean", "Std. dev.", f"P(X > {level})"))
    error = values.std() / len(values) ** 0.5
    assert [mean[0], std[0]] == pytest.approx([values.mean(), values.std(ddof=1)], abs=error / 10)
    assert share[0] == pytest.approx(np.mean(values > level), abs=1e-4)
    assert mean[1] == pytest.approx(error, rel=0.06)


def point_at(page, x):
    """Move the mouse over this x, high above the bars."""
    script = """x => {
        const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("main"))
        const box = view.el.getBoundingClientRect()
        return [box.left + view.frame.x_scale.compute(x), box.top + 40]
    }"""
    page.page.mouse.move(*page.page.evaluate(script, x), steps=3)


def test_the_page_opens_running_figure_3_and_fits_the_screen(visit):
    page = visit()
    shows_law(page, core.SDE(core.TwoValued(2, -1)))
    page.wait("gauges", "Math.abs(data.rate[1] - 0.586) < 0.0015 && Math.abs(data.rate[2] - 0.204) < 0.0015")
    assert page.data("gauges")["name"].tolist() == ["endpoint", "bridge", "skeleton"]
    for words in ("paper 20.4", "paper 58.6", "predicted 20.4"):
        page.wait_for_text("gauges", words)
    page.wait_for_text("verdict", "Consistent with the true law")
    page.wait_for_text("progress", "samples/s")
    for name in ("equation", "advanced", "gauges", "statistics", "verdict", "hint"):
        expect(page.find(name)).to_be_in_viewport(ratio=0.99)


def test_sliders_and_typed_values(visit):
    page = visit("n=20000&seed=3").finished(20_000)
    for value in (3, 4, 0.5):  # no frame of the first two may outlast the third
        page.slide("theta0", value)
    sde = core.SDE(core.TwoValued(0.5, -1))
    shows_law(page, sde)
    values = core.sample(sde, 20_000, rng=3, delta=0.5).values
    shows_samples(page.finished(20_000), values)
    shows_statistics(page, "Exact", values, 0)
    law = core.law(sde)
    truths = [statistic(page, label)["True"][0] for label in ("Mean", "Std. dev.", "P(X > 0)")]
    assert truths == pytest.approx([law.mean(), law.std(), law.sf(0)], abs=1e-3)
    left, right = (page.data("histogram")[side][-8] for side in ("left", "right"))
    point_at(page, (left + right) / 2)
    page.wait_for_text("bin-tip", f"{left:g} to {right:g}")
    page.wait_for_text("bin-tip", f"Count {np.sum((values > left) & (values <= right))}Expected")
    expected = page.find("bin-tip").inner_text().split("Expected")[1]
    assert float(expected) == pytest.approx(20_000 * (law.cdf(right) - law.cdf(left)), abs=0.06)
    expect(page.find("gauges")).not_to_contain_text("paper")

    for typed, words in (("abc", "is not a number"), ("1,500", "ambiguous"), ("-3", "above 0"), ("<b>1", "“<b>1”")):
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
    expect(page.page.locator(".export-message p")).to_contain_text("the run was stopped")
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
    shows_statistics(page, "Euler", values, 0)
    assert steps["y"] == pytest.approx(np.searchsorted(values, steps["x"]) / 30_000)

    page.click("advanced")
    page.choose("method", "Direct")
    page.wait_for_text("gauges", "Not used by the direct sampler")
    shows_samples(page.finished(30_000), core.sample(sde, 30_000, rng=5).values)
    page.click("new-seed")
    expect(page.typed("seed")).not_to_have_value("5")


def test_hopeless_settings_get_the_true_law_and_a_remedy_in_one_click(visit):
    page = visit("theta0=5&theta1=0&T=10&slices=1&n=200")
    page.wait_for_text("notice", "With slices = 1")
    shows_law(page, core.SDE(core.TwoValued(5, 0), T=10))
    page.wait("histogram", "data.top.length == 0")
    page.wait_for_text("gauges", "no sample was drawn")
    expect(page.find("rings")).to_have_count(0)
    page.tab("Envelope")
    page.wait_for_text("notice", "This tab shows automatic slices instead")
    target = page.data("envelope_target")
    assert np.trapezoid(target["y"], target["x"]) == pytest.approx(1, abs=0.01)
    page.click("remedy")
    expect(page.find("notice")).to_have_count(0)
    page.tab("Histogram")
    page.finished(200).wait_for_text("pooling", "Pooled over")
    expect(page.find("rings")).to_be_visible()
    expect(page.find("notice")).to_have_count(0)


def test_the_cosine_preset_shows_the_papers_ratios(visit):
    page = visit("n=1000")
    page.select("preset", "Figure 4")
    for words in ("predicted 3.68", "paper 3.6", "paper 50.7"):
        page.wait_for_text("gauges", words)
    page.wait_for_text("hint", "not reproduced")
    page.wait_for_text("key", "numerical")
    for name in ("gauges", "statistics", "verdict"):
        expect(page.find(name)).to_be_in_viewport(ratio=0.99)


def test_pins_outlast_a_move_and_travel_in_the_link(visit):
    page = visit("n=5000").finished(5000)
    page.click("pin")
    page.slide("theta0", -1)
    shows_law(page, core.SDE(core.TwoValued(-1, -1)))
    page.click("pin")
    page.type("T", "2")
    page.wait_for_text("pins", "θ₀ = 2, T = 1")
    pinned = [core.law(core.SDE(core.TwoValued(theta0, -1))) for theta0 in (2, -1)]
    assert "Pinned: θ₀ = 2, T = 1" in page.finished(5000).export("Plot as SVG").path().read_text(encoding="utf-8")

    page.open(page.page.url.partition("?")[2]).finished(5000)
    page.wait("pins", "data.x.length == 2")
    curves = page.data("pins")
    for law, x, density in zip(pinned, curves["x"], curves["y"], strict=True):
        assert density == pytest.approx(law.pdf(x), abs=1e-9)
    assert len(set(curves["colour"])) == 2
    assert page.page.evaluate(f"{X_RANGE}.end") >= pinned[0].ppf(0.999)
    page.click("clear-pins")
    page.wait("pins", "data.x.length == 0")
    page.page.wait_for_function("!location.search.includes('pin')")


def test_prices_with_two_thresholds_by_local_slices(visit):
    drift, sigma = "0.05x if x < 120 else 0", "0.4x if x < 90.5 else 0.2x"
    page = visit(link(drift=drift, sigma=sigma, x=100, n=20_000, compare="both"))
    page.finished(20_000).wait_for_text("progress", "Euler: 20,000 of 20,000")
    sde = core.SDE(drift, sigma=sigma, x=100)
    run = core.sample(sde, 20_000, rng=1)
    shows_law(page, sde)
    shows_samples(page, run.values, thresholds=(90.5, 120))
    shows_statistics(page, "Exact", run.values, 90.5)
    shows_statistics(page, "Euler", core.euler(sde, 20_000, rng=1).values, 90.5)
    assert page.data("thresholds")["x"].tolist() == [90.5, 120]
    jump = page.data("jump")  # σ²p is continuous
    assert (jump["x"].tolist(), jump["y"][1] / jump["y"][0]) == ([90.5, 90.5], pytest.approx(4, rel=1e-4))
    gauges, counted = page.data("gauges"), run.acceptance
    assert gauges["rate"] == pytest.approx(
        [counted.endpoint.rate, counted.bridge.rate, counted.skeleton.rate], rel=5e-3
    )
    assert gauges["predicted"].tolist() == [None] * 3
    for words in ("local slices", "move the law by at most"):
        page.wait_for_text("pooling", words)
    for name in ("gauges", "statistics", "verdict", "hint"):
        expect(page.find(name)).to_be_in_viewport(ratio=0.99)

    stored, snippet = np.load(page.export("Samples as NPZ").path()), {}
    exec(page.copied("copy-python"), snippet)
    assert (stored["format_version"], stored["sigma"], stored["method"]) == (2, sigma, "local")
    assert stored["values"].tolist() == snippet["values"].tolist() == run.values.tolist()


DECISION = {
    "drift": "v - k*x",
    "sigma": "s",
    "parameters": "v=1,k=1,s=1",
    "T": 2,
    "absorb_below": -1,
    "absorb_above": 1,
}
ON_THE_FIRST_SCREEN = ("verdict", "statistics", "questions", "gauges", "pooling", "hint", "pin")


def link(**settings):
    return urlencode(settings, quote_via=quote)


def fits_the_screen(page):
    for name in ON_THE_FIRST_SCREEN:
        expect(page.find(name)).to_be_in_viewport(ratio=0.99)


def drag_level(page, x):
    script = """x => {
        const model = name => Bokeh.documents[0].get_model_by_name(name), view = Bokeh.index.find_one(model("main"))
        const box = view.el.getBoundingClientRect()
        return [box.top + 60, ...[model("level").location, x].map(x => box.left + view.frame.x_scale.compute(x))]
    }"""
    y, start, end = page.page.evaluate(script, x)
    mouse = page.page.mouse
    mouse.move(start + 8, y)
    mouse.down()
    mouse.move(end, y, steps=6)
    mouse.up()


def test_questions_are_answered_from_the_same_samples_and_travel_in_the_link(visit):
    page = visit("n=40000&seed=2&compare=both&steps=5").finished(40_000)
    page.wait_for_text("progress", "Euler: 40,000 of 40,000")
    sde, before = core.SDE(core.TwoValued(2, -1)), page.text("progress")
    law, samples = core.law(sde), {"Exact": core.sample(sde, 40_000, rng=2, delta=0.5, slices=1, shift=0).values}
    samples["Euler"] = core.euler(sde, 40_000, steps=5, rng=2).values
    drag_level(page, 1.0)
    page.page.wait_for_function("Math.abs(new URLSearchParams(location.search).get('above') - 1) < 0.03")
    level = page.typed("above").input_value()
    page.type("quantile", "0,9")
    page.type("f", "max(x - 1, 0)")
    page.wait_for_text("statistics", "E f(X)")
    rows = [statistic(page, label) for label in (f"P(X > {level})", "0.9-quantile", "E f(X)")]
    truths = [law.sf(float(level)), law.ppf(0.9), law.expect(lambda x: x - 1, lb=1)]
    assert [row["True"][0] for row in rows] == pytest.approx(truths, rel=3e-4)
    for name, values in samples.items():
        payoff = np.maximum(values - 1, 0)
        answers = [np.mean(values > float(level)), np.quantile(values, 0.9), payoff.mean()]
        assert [row[name][0] for row in rows] == pytest.approx(answers, rel=3e-4)
        assert rows[2][name][1] == pytest.approx(payoff.std() / 200, rel=0.03)
    assert page.text("progress") == before  # a new run would have another speed
    fits_the_screen(page)

    page.type("quantile", "95")
    page.wait_for_text("question-help", "below 1. Still using 0.9")
    page.type("f", "<b>k")
    page.wait_for_text("statistics", "<")
    page.open(link(n=10**7, above=-2, quantile=0.5, f="x^2")).wait_for_text("statistics", "0.5-quantile")
    assert page.page.evaluate("Bokeh.documents[0].get_model_by_name('level').location") == -2
    page.data("histogram")
    page.click("stop")
    page.wait_for_text("progress", "stopped")
    stopped = page.text("progress").partition("·")[0]
    page.type("above", "3")
    page.wait_for_text("statistics", "P(X\u202f>\u202f3)")
    page.wait_for_text("progress", f"{stopped}· stopped")
    expect(page.page.get_by_role("progressbar", name="Exact samples drawn")).to_have_count(1)


def test_two_walls_show_atoms_then_mirrored_exit_times_of_the_same_run(visit):
    n = 40_000
    page = visit(link(**DECISION, n=n, compare="both", steps=50, above=0.5, quantile=0.5, f="x^2")).finished(n)
    page.wait_for_text("progress", "Euler: 40,000 of 40,000")
    sde = core.SDE("v - k*x", sigma="s", parameters={"v": 1, "k": 1, "s": 1}, T=2, absorb_below=-1, absorb_above=1)
    run, euler, before = core.sample(sde, n, rng=1), core.euler(sde, n, steps=50, rng=1), page.text("progress")
    assert page.data("walls")["place"].tolist() == page.data("residual_walls")["place"].tolist() == [-1, 1]
    atoms, labels = page.data("atoms"), "".join(page.data("labels")["text"])
    masses = {
        (name, place): mass for name, place, mass in zip(atoms["series"], atoms["place"], atoms["mass"], strict=True)
    }
    for place, mass in core.law(sde).atoms.items():
        assert masses["true", place] == pytest.approx(mass)
        assert masses["exact", place] == np.mean(run.values == place)
        assert masses["Euler", place] == np.mean(euler.values == place)
        assert f"true {100 * mass:.2f}" in labels
    fits_the_screen(page)

    page.click("pin")
    page.choose("quantity", "Exit time")
    page.wait("histogram", "data.top.some(top => top < 0)")
    bars, stopped = page.data("histogram"), np.isfinite(run.exit_times)
    for word, side, sign in (("upper", "above", 1), ("lower", "below", -1)):
        mine, times = bars["side"] == f"{word} exit", run.exit_times[stopped & (run.values == sign)]
        left, right = np.sort(bars["left"][mine]), np.sort(bars["right"][mine])
        tops = sign * np.histogram(times, np.append(left, right[-1]))[0] / n / (right - left)
        assert bars["top"][mine][np.argsort(bars["left"][mine])] == pytest.approx(tops)
        law, share, time = (
            core.exit_law(sde, side),
            statistic(page, f"P({word} exit)"),
            statistic(page, f"Mean time, {word}"),
        )
        assert [share["True"][0], share["Exact"][0]] == pytest.approx([law.probability, times.size / n], abs=1e-4)
        late = euler.exit_times[euler.values == sign].mean()
        assert [time[name][0] for name in ("True", "Exact", "Euler")] == pytest.approx(
            [law.mean(), times.mean(), late], abs=1e-3
        )
    assert statistic(page, "Still going at T")["Exact"][0] == pytest.approx(np.mean(~stopped), abs=1e-4)
    assert statistic(page, "P(τ > 0.5)")["Euler"][0] == pytest.approx(np.mean(euler.exit_times > 0.5), abs=1e-4)
    page.wait_for_text("hint", f"{np.sum(~stopped):,} still going at T")
    for words in ("Consistent with", "Differs from"):
        page.wait_for_text("verdict", words)
    assert page.text("progress") == before
    page.wait("pins", "data.y.length == 1 && data.y[0].some(y => y < 0)")
    fits_the_screen(page)
    assert page.accessibility_faults() == []

    numbers = np.genfromtxt(page.export("numbers").path(), delimiter=",", names=True, dtype=None, encoding="utf-8")
    assert (numbers["count"].sum(), numbers["kind"][-1]) == (n, "still going")
    assert "Lower exit, at −1" in page.export("Plot as SVG").path().read_text(encoding="utf-8")
    page.choose("plot", "CDF")
    curve = page.data("sample_cdf")["y"]
    assert [curve.min(), curve.max()] == pytest.approx([-np.mean(run.values == -1), np.mean(run.values == 1)])


def test_an_infinite_density_is_cut_off_with_its_share_and_spread_out_by_log_x(visit):
    page = visit(link(drift="0.1(0.1 - x)", sigma="0.5 sqrt(x)", x=0.1, T=5, n=50_000)).finished(50_000)
    scale = 0.25 * (1 - np.exp(-0.5)) / 0.4
    law, bars = stats.ncx2(0.16, 0.1 * np.exp(-0.5) / scale, scale=scale), page.data("histogram")
    top = page.page.evaluate("Bokeh.documents[0].get_model_by_name('main').y_range.end")
    assert bars["top"][0] > top > bars["top"][1] > top / 4
    assert f"true {100 * law.cdf(bars['right'][0]):.2f}" in "".join(page.data("labels")["text"])
    page.wait_for_text("hint", "Log x shows")

    page.find("log_x").locator("input").click()
    page.wait("histogram", "data.left[0] > 0")
    bars, curve = page.data("histogram"), page.data("density")
    shares = bars["top"] * np.log10(bars["right"] / bars["left"])
    assert shares * 50_000 == pytest.approx(bars["count"])
    assert bars["left"][0] < 1e-20
    assert curve["y"] == pytest.approx(np.log(10) * curve["x"] * law.pdf(curve["x"]), abs=1e-5)
    assert page.page.evaluate("Bokeh.documents[0].get_model_by_name('main').x_scale.type") == "LogScale"
    page.wait_for_text("verdict", "Consistent with")


def test_axes_and_statistics_follow_the_users_units(visit):
    page = visit(link(drift="1.67e-16(1e5 - x)", sigma=5e-5, x=1e5, T=1.8e12, n=20_000)).finished(20_000)
    assert statistic(page, "Std. dev.")["True"] == pytest.approx([67.07], abs=0.006)
    assert "100,000" in tick_labels(page)
    page.open(link(drift=1e3, sigma=0.03, T=5e-9, absorb_above=1e-6, quantity="exit", n=20_000)).finished(20_000)
    page.wait_for_text("statistics", "·10⁻¹⁰")
    assert {"0", "2·10⁻⁹"} <= set(tick_labels(page))


def tick_labels(page):
    return page.page.evaluate("""() => {
        const axis = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("main").below[0])
        return axis.compute_labels(axis.tick_coords.major[0]).items.map(label => label.text)
    }""")
