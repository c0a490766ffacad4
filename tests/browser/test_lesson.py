"""The lesson in the page: its panel, and every result that it quotes."""

import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.settings.lesson import EXPERIMENTS
from tests.browser.driving import PATIENCE_MS
from tests.browser.test_histogram import number, statistic


def cell(label, column="True"):
    return lambda page: statistic(page, label)[column][0]


def euler(label):
    def read(page):
        page.wait_for_text("progress", "Euler: 100,000 of 100,000")
        return cell(label, "Euler")(page)

    return read


def words(name, pattern):
    return lambda page: number(re.search(pattern, " ".join(page.text(name).split()))[1])


def jump(page):
    """The factor between the heights of the true curve on the two sides of 0."""
    curve = page.data("density")
    heights = curve["y"][np.abs(curve["x"]) < 1e-6]
    return heights.max() / heights.min()


def mean_time_at_both_walls(page):
    (time,) = {cell(f"Mean time, {side}")(page) for side in ("upper", "lower")}
    return time


NEEDED = words("finding", r"Euler needs ([\d,]+) steps")
ACCEPTED = words("finding", r"([\d.]+) % of tries should be")
# How to read each bold number off the page, by experiment and step.
READINGS = {
    (1, 0): [cell("P(X > 0)")],
    (2, 1): [NEEDED],
    (2, 2): [NEEDED],
    (3, 1): [words("gauges", r"Skeleton.*?paper ([\d.]+)"), words("gauges", r"Bridge.*?paper ([\d.]+)")],
    (4, 0): [ACCEPTED],
    (4, 1): [ACCEPTED],
    (6, 0): [jump],
    (7, 0): [cell("Mean"), cell("P(X > 0)"), jump],
    (7, 1): [jump],
    (8, 0): [cell("P(lower exit)"), mean_time_at_both_walls],
    (8, 1): [words("key", r"([\d.]+) % still going")],
    (8, 2): [euler("Mean time, either")],
    (9, 0): [cell("P(X > 1·10⁻⁶)")],
    (9, 1): [cell("P(X > 0)"), euler("P(X > 0)")],
    (9, 2): [euler("P(X > 0)")],
}
# What the page must say where a step's words count on it.
SAYINGS = {
    (2, 0): ("verdict", "Differs from the true law"),
    (4, 2): ("finding", "The printed constant is not a bound"),
    (5, 0): ("notice", "With slices = 1"),
    (5, 1): ("verdict", "Consistent with the true law"),
    (7, 1): ("progress", "Exact: 1,000,000 of"),
    (9, 2): ("verdict", "Euler, 1,000 steps"),
}


def shows(page, read, quoted):
    """Wait until the page shows a figure that rounds to the quoted one. A whole number must be met within 0.01."""
    places = len(quoted.partition(".")[2])
    expected = pytest.approx(number(quoted), abs=0.5 * 10**-places if places else 0.01)
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while True:
        try:
            found = read(page)
        except (KeyError, TypeError, ValueError) as error:  # the step before is still on show
            found = error
        if found == expected or time.monotonic() > deadline:
            break
        page.page.wait_for_timeout(100)
    assert found == expected


def test_every_result_in_the_lesson_is_on_the_page(visit):
    page = visit("lesson=1")
    panel = page.find("lesson")
    for count, experiment in enumerate(EXPERIMENTS, 1):
        if count > 1:
            panel.get_by_role("button", name="Next").click()
        expect(panel.get_by_role("heading")).to_have_text(experiment.title)
        for index, step in enumerate(experiment.steps):
            quoted, place = re.findall(r"\*\*(.+?)\*\*", step.words), (count, index)
            if not quoted and place not in SAYINGS:
                continue
            if index:
                panel.get_by_role("link", name=step.action).click()
            expect(panel.locator("[aria-current]")).to_contain_text(step.action)
            if place in SAYINGS:
                page.wait_for_text(*SAYINGS[place])
            for read, figure in zip(READINGS.get(place, []), quoted, strict=True):
                shows(page, read, figure)
            if place == (7, 0):  # a noise of 0 or less would be refused
                assert float(page.find("parameter-s").locator("[type=range]").get_attribute("min")) > 0
        expect(panel).to_be_in_viewport(ratio=1)
    expect(panel.get_by_role("button", name="Next")).to_be_hidden()


def test_the_lesson_is_in_the_link_and_leaves_the_controls_free(visit):
    page = visit("lesson=3&present=1")
    panel = page.find("lesson")
    page.wait_for_text("lesson", f"Experiment 3 of {len(EXPERIMENTS)}")
    expect(page.page.get_by_role("tab", name="Algorithm")).to_have_attribute("aria-selected", "true")
    panel.get_by_role("button", name="Previous").click()
    page.page.wait_for_url(re.compile(r"theta0=-2&.*steps=10&.*lesson=2&present=1"))
    page.type("steps", "20")
    expect(panel.locator("[aria-current]")).to_have_count(0)
    panel.get_by_role("button", name="Close").click()
    expect(page.page.locator(".lesson")).to_be_hidden()
    page.page.wait_for_url(lambda url: "steps=20" in url and "lesson" not in url)
    page.page.go_back()
    page.wait_for_text("lesson", "What Euler gets wrong")
