"""The histogram's frames, its verdict and its exports, without a browser."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats

import core
from core.running.jobs import Cost
from core.running.work import finish
from explorer.exports.menu import write_export
from explorer.exports.snapshot import Snapshot
from explorer.exports.snippet import python_snippet
from explorer.reading import read_samples
from explorer.runs.advice import advice_for
from explorer.runs.live_run import run_frames
from explorer.runs.verdict import LIVE_FALSE_ALARM, Verdict
from explorer.settings.state import opening_state

FIGURE_3 = replace(opening_state().problem(), n=30_000, seed=7)
FRICTION = replace(FIGURE_3, right="-x - 1", left="-x + 1", T=0.2, slices=None, shift=None, n=5000, seed=2**100)


def frames_of(problem, euler_steps=None):
    return [frame for frame in run_frames(problem, euler_steps, "midpoint") if frame]


def exported(frame, suffix):
    file = io.BytesIO()
    finish(write_export(file, Snapshot(frame, "density", False, True, (-5, 6), (0, 0.3)), suffix))
    return file.getvalue()


def snippet_values(problem):
    names = {}
    exec(python_snippet(problem), names)
    return names["values"]


def test_a_right_sampler_is_rarely_flagged_although_every_frame_is_judged():
    # Counts on 256 cells of a right sampler, at each chunk of a run of 10⁷. At the stated rate of 1 run in
    # 1000, more than 6 flags in 500 runs has probability 1e-6. A 5 % rule at each frame flags about half.
    cost, ends = Cost(1e-6, 5e-3), [0]
    while ends[-1] < 10**7:
        ends.append(ends[-1] + cost.chunk_size(ends[-1]))
    rng, cells, n = np.random.default_rng(1), 256, np.array(ends[1:])
    flagged = naive = 0
    for _ in range(500):
        below = rng.multinomial(np.diff(ends), np.full(cells, 1 / cells)).cumsum(axis=0).cumsum(axis=1)
        distances = np.abs(below / n[:, None] - np.arange(1, cells + 1) / cells).max(axis=1)
        worst = (distances * np.sqrt(n)).argmax()
        fit = core.laws.Fit(distances[worst], float(n[worst]))
        flagged += not Verdict(fit, LIVE_FALSE_ALARM).fits
        naive += not Verdict(fit, 0.05).fits
    assert flagged <= 6
    assert naive > 100


def test_a_coarse_euler_run_is_flagged_and_exact_samples_are_not():
    last = frames_of(FIGURE_3, euler_steps=5)[-1]
    assert Verdict(last.exact.summary.fit, LIVE_FALSE_ALARM).fits
    assert not Verdict(last.euler.summary.fit, LIVE_FALSE_ALARM).fits
    euler = core.euler(FIGURE_3.sde(), FIGURE_3.n, 5, FIGURE_3.seed).values
    assert last.between.distance == pytest.approx(stats.ks_2samp(euler, snippet_values(FIGURE_3)).statistic, abs=2e-4)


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


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"theta0": 3.0, "T": 1.5}, "slices"),
        ({"delta": 0.01, "T": 10.0, "slices": None, "shift": None}, "delta"),
        ({"theta0": 5.0, "T": 10.0, "slices": None, "shift": None}, "method"),
    ],
)
def test_a_long_run_says_why_and_offers_the_mildest_remedy(changes, remedy):
    problem = replace(FIGURE_3, n=10**6 if remedy != "slices" else 10**4, **changes)
    forecast = core.forecast(problem.sde(), problem.n, **problem.sampler_arguments())
    assert remedy in advice_for(problem, forecast).changes
    assert advice_for(FIGURE_3, core.forecast(FIGURE_3.sde(), 100, delta=0.5)) is None
