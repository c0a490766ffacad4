"""Files out, and the snippet that they must agree with."""

import io
from dataclasses import replace
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from core.running.work import finish
from explorer.exports.menu import write_export
from explorer.exports.snapshot import Snapshot
from explorer.exports.snippet import python_snippet
from explorer.reading import read_samples
from explorer.runs.live_run import run_frames
from explorer.runs.pinned import pinned_frames
from explorer.runs.pool import is_picture
from explorer.settings.pins import Pin
from explorer.settings.state import opening_state

STORED = Path(__file__).parents[1]
FIGURE_3 = replace(opening_state().problem(), n=30_000, seed=7)
FRICTION = replace(FIGURE_3, right="-x - 1", left="-x + 1", T=0.2, slices=None, shift=None, n=5000, seed=2**100)


@cache
def frames_of(problem, euler_steps=None):
    return [frame for frame in run_frames(problem, euler_steps, "midpoint") if is_picture(frame)]


def exported(frame, suffix, pins=()):
    file = io.BytesIO()
    finish(write_export(file, Snapshot(frame, "density", False, True, (-5, 6), (0, 0.3), pins), suffix))
    return file.getvalue()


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
