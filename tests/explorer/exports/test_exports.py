"""Files out, and the snippet that they must agree with."""

import html
import io
import re
from dataclasses import replace
from functools import cache, partial
from xml.etree import ElementTree

import numpy as np
from PIL import Image

import core
from core.running.work import finish
from explorer.exports.snapshot import Snapshot, run_items
from explorer.exports.snippet import python_snippet
from explorer.page.styles import PIN_COLOURS
from explorer.runs.live_run import LiveRun, Readout
from explorer.runs.pinned import pinned_frames
from explorer.runs.pool import is_picture
from explorer.settings.pins import Pin
from explorer.views.parts.comparison import Comparison
from tests.explorer.problems import FIGURE_3, FRICTION, GENERAL


@cache
def frames_of(problem, euler_steps=None, **readout):
    return list(filter(is_picture, LiveRun(problem, euler_steps, "midpoint").frames(Readout(**readout))))


def exported(frame, suffix, pins=()):
    plot, file = Comparison("exact", "#2186c4"), io.BytesIO()
    plot.set_pins(pins)
    plot.draw(frame.reference, frame.exact.summary, frame.euler and frame.euler.summary)
    items = run_items(lambda: Snapshot(frame, partial(plot.copy_plots, "")))
    finish(next(item for label, item in items.items() if suffix.upper() in label or suffix in label)().write(file))
    return file.getvalue()


def snippet_values(problem):
    names = {}
    exec(python_snippet(problem), names)
    return names["values"]


def test_the_report_of_a_general_equation_has_every_threshold_and_a_snippet_that_runs():
    problem = replace(GENERAL, drift="1 if -1 < x < 0 else 0", parameters=(), beta=0.0)
    last = frames_of(problem, 10)[-1]
    report = exported(last, "html").decode().replace("\u202f", " ")
    for words in ("P(X &gt; −1)", "P(X &gt; 0)", "P(X &gt; 1)", "σ = 1 if x &lt; 1", "local (automatic)", "at most"):
        assert words in report
    names = {}
    exec(html.unescape(report.split("<pre>")[1].split("</pre>")[0]), names)
    np.testing.assert_array_equal(names["values"], last.spool.read(0, problem.n).values)


def test_a_stopped_run_exports_what_it_has_and_says_so():
    early = frames_of(FIGURE_3)[0]
    count = early.exact.summary.count
    stored = np.load(io.BytesIO(exported(early, "npz")))
    assert 0 < count < FIGURE_3.n
    np.testing.assert_array_equal(stored["values"], snippet_values(FIGURE_3)[:count])
    assert (stored["complete"], stored["count"], stored["n"]) == (False, count, FIGURE_3.n)
    assert f"the first {count:,} of 30,000" in exported(early, "html").decode()


def test_pictures_are_well_formed():
    last = frames_of(FIGURE_3, euler_steps=5)[-1]
    assert len(Image.open(io.BytesIO(exported(last, "png"))).getcolors(10**6)) > 50
    assert ElementTree.fromstring(exported(last, "svg")).tag.endswith("svg")


def test_the_report_is_self_contained_and_keeps_markup_as_text():
    last = frames_of(FRICTION)[-1]
    # The parser would never let this through, so it is put in afterwards.
    report = exported(replace(last, problem=replace(FRICTION, right="<script>$x$</script>")), "html").decode()
    assert "&lt;script&gt;" in report
    assert "<script" not in report
    assert "http" not in report.split("base64,")[0]
    assert report.count('src="') == report.count('src="data:') == 2
    for words in ("consistent with the true law", "skeleton", str(2**100)):
        assert words in report


def test_plots_show_each_pin_in_its_own_colour_even_with_no_samples():
    *_, pins = pinned_frames([Pin(theta0=0.5), Pin(T=0.25)])
    law_alone = next(filter(None, LiveRun(FIGURE_3, None, "midpoint").frames()))
    for frame in (frames_of(FIGURE_3)[-1], law_alone):
        plain, pinned = (exported(frame, "svg", each).decode() for each in ((), pins))
        assert [(colour in plain, colour in pinned) for colour in PIN_COLOURS[:2]] == [(False, True)] * 2


def test_the_report_speaks_of_no_tick_and_has_the_answers():
    report = exported(frames_of(FIGURE_3, questions=(("above", 1.5), ("f", "x*(x<1)")))[-1], "html").decode()
    words = re.sub('src="[^"]*"', "", report).replace("\u202f", " ")
    assert "tick" not in words
    assert f"<td>P(X &gt; 1.5)</td><td>{core.law(FIGURE_3.sde()).sf(1.5):.4f}</td>" in words
    assert "f(x) = x*(x&lt;1)." in words
