"""Samples as CSV and NPZ, and the snippet that they must agree with."""

import io
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import core
from core.running import Acceptance, chunks, finish
from core.samplers import forecast_of
from explorer.exports.samples import run_details, write_csv, write_npz
from explorer.exports.snippet import python_snippet
from explorer.reading import read_samples
from explorer.settings.problem import Equation, parse_equation
from tests.explorer.problems import AUTOMATIC, FIGURE_3, FRICTION, GENERAL

STORED = Path(__file__).parents[1]
DECISION = replace(AUTOMATIC, drift="1 - x", parameters=(("a", 1.0),), absorb_below=-1.0, absorb_above="a")
# Each has one thing that format 1 cannot say.
NEW = {
    "drift": replace(AUTOMATIC, drift="1"),
    "sigma": replace(AUTOMATIC, sigma="2"),
    "skews": replace(AUTOMATIC, theta1=2.0, beta=((1.0, 0.5),)),
    "local": replace(AUTOMATIC, method="local"),
}


@cache
def exported(problem):
    """The CSV file and the NPZ file."""
    job, csv, npz = problem.job(), io.BytesIO(), io.BytesIO()
    drawn = list(chunks(job, None, None))
    acceptance = sum((chunk.acceptance for chunk in drawn), Acceptance())
    finish(write_csv(csv, drawn))
    finish(write_npz(npz, drawn, problem.n, run_details(problem, forecast_of(job), acceptance, problem.n)))
    return csv.getvalue(), npz.getvalue()


def equation_in(npz):
    return Equation(**parse_equation(read_samples(npz).parameters)).equation_settings()


def snippet_names(problem):
    names = {}
    exec(python_snippet(problem), names)
    return names


@pytest.mark.parametrize("problem", [FIGURE_3, FRICTION])
def test_csv_and_npz_hold_the_snippets_values_to_the_last_digit(problem):
    (csv, npz), expected = exported(problem), snippet_names(problem)["values"]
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
    npz, run = exported(problem)[1], snippet_names(problem)["run"]
    stored = np.load(io.BytesIO(npz), allow_pickle=False)
    assert (stored["format_version"], stored["law_error"]) == (2, run.law_error)
    np.testing.assert_array_equal(stored["values"], run.values)
    assert equation_in(npz) == problem.equation_settings()


@pytest.mark.parametrize(
    "problem",
    [replace(DECISION, n=70_000), replace(AUTOMATIC, drift="0.05x", sigma="0.8 x^0.5", x=1.0, T=4.0)],
    ids=["walls", "end"],
)
def test_paths_that_can_stop_export_their_exit_times(problem):
    (csv, npz), names = exported(problem), snippet_names(problem)
    values, times = names["values"], names["exit_times"]
    assert 0 < np.isinf(times).sum() < problem.n
    table, stored = pd.read_csv(io.BytesIO(csv)), np.load(io.BytesIO(npz))
    assert (list(table), stored["format_version"]) == (["X_T", "exit_time"], 3)
    np.testing.assert_array_equal(np.loadtxt(io.BytesIO(csv), delimiter=",", skiprows=1).T, [values, times])
    np.testing.assert_array_equal([stored["values"], stored["exit_times"]], [values, times])
    assert equation_in(npz) == problem.equation_settings()
    for data in (csv, npz):
        np.testing.assert_array_equal(read_samples(data).values, values)
        np.testing.assert_array_equal(read_samples(data, quantity="exit").values, times)


@pytest.mark.parametrize(
    ("changes", "version"),
    [({"reflect_below": 0.0}, 3), ({"drift": "0.1(0.1 - x)", "sigma": "0.5 sqrt(x)", "x": 0.1}, 2)],
    ids=["wall", "end"],
)
def test_paths_that_are_reflected_export_none(changes, version):
    csv, npz = exported(replace(AUTOMATIC, **changes))
    stored = np.load(io.BytesIO(npz))
    assert (csv.split()[0], "exit_times" in stored, stored["format_version"]) == (b"X_T", False, version)


def test_the_stored_examples_open_whole_and_new_files_have_their_entries():
    old = replace(FIGURE_3, theta0=-1.0, theta1=0.5, x=0.3, T=2.0, beta=0.2, n=100, slices=None, shift=None)
    for name, problem in (("format-1.npz", old), ("format-2.npz", GENERAL), ("format-3.npz", DECISION)):
        data = (STORED / name).read_bytes()
        stored, new = (np.load(io.BytesIO(each)) for each in (data, exported(problem)[1]))
        kinds = [{entry: array.dtype.kind for entry, array in file.items()} for file in (stored, new)]
        assert kinds[0] == kinds[1]
        assert equation_in(data) == problem.equation_settings()
        np.testing.assert_array_equal(read_samples(data).values, stored["values"])


def test_the_snippet_keeps_typed_text_as_text():
    typed = "x')\nraise SystemExit #"
    with pytest.raises(core.InputError):
        snippet_names(replace(AUTOMATIC, drift=typed, sigma=typed))
