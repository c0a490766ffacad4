"""Files out, and the snippet that they must agree with."""

import html
import io
from dataclasses import replace
from functools import cache
from pathlib import Path
from urllib.parse import quote, urlencode
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import core
from core.running.work import finish
from explorer.exports.menu import write_export
from explorer.exports.snapshot import Snapshot
from explorer.exports.snippet import python_snippet
from explorer.reading import read_samples
from explorer.runs.live_run import run_frames
from explorer.runs.pinned import pinned_frames
from explorer.runs.pool import is_picture
from explorer.settings.links import state_from
from explorer.settings.pins import Pin
from explorer.settings.problem import EQUATION
from explorer.settings.state import opening_state

STORED = Path(__file__).parents[1]
FIGURE_3 = replace(opening_state().problem(), n=30_000, seed=7)
FRICTION = replace(FIGURE_3, right="-x - 1", left="-x + 1", T=0.2, slices=None, shift=None, n=5000, seed=2**100)
AUTOMATIC = replace(FIGURE_3, n=200, method="auto", delta=None, slices=None, shift=None)
GENERAL = replace(
    AUTOMATIC,
    drift="-k*x - μ*sign(x − a)",
    sigma="1 if x < 1 else 0.5",
    parameters=(("k", 1.0), ("μ", 0.5), ("a", -0.25)),
    beta=((-0.25, 0.4), (1.0, -0.3)),
    x=0.5,
)
# Each has one thing that format 1 cannot say.
NEW = {
    "drift": replace(AUTOMATIC, drift="1"),
    "sigma": replace(AUTOMATIC, sigma="2"),
    "skews": replace(AUTOMATIC, theta1=2.0, beta=((1.0, 0.5),)),
    "local": replace(AUTOMATIC, method="local"),
}


@cache
def frames_of(problem, euler_steps=None):
    return [frame for frame in run_frames(problem, euler_steps, "midpoint") if is_picture(frame)]


def exported(frame, suffix, pins=()):
    file = io.BytesIO()
    finish(write_export(file, Snapshot(frame, "density", False, True, (-5, 6), (0, 0.3), pins), suffix))
    return file.getvalue()


def equation_in(npz):
    """As the reader hands it on, and as a link would take it."""
    entries = read_samples(npz).parameters
    query = urlencode({name: entries[name] for name in EQUATION if name in entries}, quote_via=quote)
    state, complaints = state_from(query, ())
    assert complaints == []
    return state.equation().equation_settings()


def snippet_values(problem):
    names = {}
    exec(python_snippet(problem), names)
    return names["values"]


@pytest.mark.parametrize("problem", [FIGURE_3, FRICTION])
def test_csv_and_npz_hold_the_snippets_values_to_the_last_digit(problem):
    last, expected = frames_of(problem)[-1], snippet_values(problem)
    csv, npz = exported(last, "csv"), exported(last, "npz")
    assert pd.read_csv(io.BytesIO(csv))["X_T"].to_numpy() == pytest.approx(expected, rel=1e-11)
    np.testing.assert_array_equal(np.loadtxt(io.BytesIO(csv), skiprows=1), expected)
    stored = np.load(io.BytesIO(npz), allow_pickle=False)
    np.testing.assert_array_equal(stored["values"], expected)
    assert (stored["format_version"], stored["complete"], int(stored["seed"].item())) == (1, True, problem.seed)
    assert stored["skeleton_accepted"] == problem.n * stored["slices"]
    for data in (csv, npz):
        np.testing.assert_array_equal(read_samples(data).values, expected)


@pytest.mark.parametrize("problem", [GENERAL, *NEW.values()], ids=["general", *NEW])
def test_anything_new_gets_format_2_and_the_snippets_values(problem):
    last = frames_of(problem)[-1]
    npz = exported(last, "npz")
    stored = np.load(io.BytesIO(npz), allow_pickle=False)
    assert (stored["format_version"], stored["law_error"]) == (2, last.forecast.law_error)
    np.testing.assert_array_equal(stored["values"], snippet_values(problem))
    assert equation_in(npz) == problem.equation_settings()


def test_the_stored_examples_open_whole_and_new_files_have_their_entries():
    old = replace(FIGURE_3, theta0=-1.0, theta1=0.5, x=0.3, T=2.0, beta=0.2, n=100, slices=None, shift=None)
    for name, problem in (("format-1.npz", old), ("format-2.npz", GENERAL)):
        data = (STORED / name).read_bytes()
        stored, new = (np.load(io.BytesIO(each)) for each in (data, exported(frames_of(problem)[-1], "npz")))
        kinds = [{entry: array.dtype.kind for entry, array in file.items()} for file in (stored, new)]
        assert kinds[0] == kinds[1]
        assert equation_in(data) == problem.equation_settings()
        np.testing.assert_array_equal(read_samples(data).values, stored["values"])


def test_the_snippet_keeps_typed_text_as_text():
    typed = "x')\nraise SystemExit #"
    with pytest.raises(core.InputError):
        snippet_values(replace(AUTOMATIC, drift=typed, sigma=typed))


def test_the_report_of_a_general_equation_has_every_threshold_and_a_snippet_that_runs():
    problem = replace(GENERAL, drift="1 if -1 < x < 0 else 0", parameters=(), beta=0.0)
    last = frames_of(problem, 10)[-1]
    report = exported(last, "html").decode().replace("\u202f", " ")
    for words in ("P(X &gt; −1)", "P(X &gt; 0)", "P(X &gt; 1)", "σ = 1 if x &lt; 1", "local (automatic)", "at most"):
        assert words in report
    names = {}
    exec(html.unescape(report.split("<pre>")[1].split("</pre>")[0]), names)
    np.testing.assert_array_equal(names["values"], next(last.spool.pieces(problem.n)))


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


def test_plots_show_pins_under_their_labels_even_with_no_samples():
    *_, pins = pinned_frames([Pin(theta0=0.5), Pin(T=0.25)], ())
    law_alone = next(filter(None, run_frames(FIGURE_3, None, "midpoint")))
    for frame in (frames_of(FIGURE_3)[-1], law_alone):
        plain, pinned = (exported(frame, "svg", each).decode() for each in ((), pins))
        assert "Pinned: θ₀ = 0.5" in pinned
        assert "Pinned: T = 0.25" in pinned
        assert pinned.count("stroke-dasharray") == plain.count("stroke-dasharray") + 4  # each curve, and its key
        assert ("Exact samples" in pinned) == (frame is not law_alone)
