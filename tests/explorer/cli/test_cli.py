import io
import os
import re
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import core

ROOT = Path(__file__).parents[3]
COMMAND = [sys.executable, "-m", "explorer.cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.mark.parametrize(
    ("flags", "sde", "settings"),
    [
        ("--theta0 2 --theta1 -1", core.SDE(core.TwoValued(2, -1)), {}),
        (
            "--theta1 -5e-1 --x −1 --T 0,5 --beta .3 --delta 0.6 --slices 2 --workers 2",
            core.SDE(core.TwoValued(2, -0.5), -1, 0.5, 0.3),
            {"delta": 0.6, "slices": 2},
        ),
        ("--right -x-1 --left -x+1 --shift auto", core.SDE(core.Formula("-x-1", "-x+1")), {}),
        (
            "--drift -k*x --sigma s --parameters k=2 --parameters s=0,5 --method local",
            core.SDE("-k*x", sigma="s", parameters={"k": 2, "s": 0.5}),
            {"method": "local"},
        ),
        ("--right -k --left k --parameters k=2", core.SDE("-k if x > 0 else k", parameters={"k": 2}), {}),
        ("--drift E*x --parameters E=-2", core.SDE("-2*x"), {}),
        ("--drift -kX*x --sigma Phi --parameters kX=2,Phi=3", core.SDE("-2*x", sigma=3), {}),
        ("--right E --left -x --parameters E=-2", core.SDE("-2 if x > 0 else -x"), {}),
        ("--drift 0 --beta -0.5:0.4,0.7:-0.3", core.SDE(0, beta={-0.5: 0.4, 0.7: -0.3}), {}),
    ],
)
def test_sample_prints_the_librarys_values(run, flags, sde, settings):
    status, out, err = run("sample", *flags.split(), "--n", "2e4", "--seed", 7)
    assert (status, out[:4], "warning" in err) == (0, "X_T\n", False)
    np.testing.assert_array_equal(
        np.loadtxt(io.StringIO(out), skiprows=1), core.sample(sde, 20_000, 7, **settings).values
    )


def test_a_seed_that_was_not_given_is_told(run):
    _, out, err = run("sample", "--n", 3)
    assert run("sample", "--n", 3, "--seed", err.split()[-1])[1] == out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--T 0", "T must be"),
        ("--n 1,5", "whole"),
        ("--x nan", "not a number"),
        ("--right x^3", "explode"),
        ("--colour 1", "colour"),
        ("--theta0 5 --theta1 0 --T 10 --slices 1", "slices = 1"),
        ("--right x --theta0 1", "both"),
        ("--seed -1", "seed"),
        ("--drift x --theta1 1", "both"),
        ("--drift -k*x-mu", "k and mu have no value"),
        ("--drift -x --parameters k=1", "no formula"),
        ("--drift -k*x --parameters k=one", "--parameters"),
        ("--beta 1:0.5,1:0.2", "twice"),
        ("--sigma 0.4x", "start"),
        ("--drift -x --method direct", "direct"),
        ("--method local --delta 0.5", "delta"),
    ],
)
def test_bad_flags_exit_2_and_leave_an_old_file_alone(run, tmp_path, flags, words):
    old = tmp_path / "old.csv"
    old.write_text("precious")
    status, _, err = run("sample", *flags.split(), "--out", old)
    assert (status, old.read_text(), list(tmp_path.iterdir())) == (2, "precious", [old])
    assert words in err


def test_an_unwritable_place_is_named(run, tmp_path):
    for place in (tmp_path, tmp_path / "no" / "file.csv"):
        status, _, err = run("sample", "--out", place)
        assert status == 2
        assert str(place) in err


@posix_only
@pytest.mark.parametrize(("name", "workers"), [("SIGINT", "1"), ("SIGINT", "2"), ("SIGTERM", "1")])
def test_an_interrupted_run_leaves_no_half_file(tmp_path, name, workers):
    old = tmp_path / "old.csv"
    old.write_text("precious")
    flags = ["sample", "--n", "1e10", "--method", "rejection", "--workers", workers, "--out", old]
    # A test run in the background ignores SIGINT, and its children would inherit that.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*COMMAND, *flags], cwd=ROOT, preexec_fn=listen) as process:
        while process.poll() is None and not any(path.stat().st_size > 1000 for path in tmp_path.iterdir()):
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
    assert (process.returncode, old.read_text(), list(tmp_path.iterdir())) == (130, "precious", [old])


@posix_only
def test_a_closed_pipe_ends_it_quietly():
    flags = ["sample", "--n", "1e10", "--seed", "1"]
    with subprocess.Popen([*COMMAND, *flags], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"X_T\n"
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 141


@posix_only
def test_a_terminal_gets_a_progress_bar():
    import termios

    terminal, far_end = os.openpty()
    termios.tcsetwinsize(far_end, (24, 80))
    subprocess.run([*COMMAND, "sample", "--seed", "1"], cwd=ROOT, stdout=subprocess.DEVNULL, stderr=far_end, check=True)
    assert b"100%" in os.read(terminal, 10_000)
    os.close(terminal)
    os.close(far_end)


def test_check_tells_the_shipped_examples_apart(run):
    status, out, _ = run("check", ROOT / "assets/exact-samples.csv")
    values = np.loadtxt(ROOT / "assets/exact-samples.csv", skiprows=1)
    printed = dict(line.split(": ", 1) for line in out.splitlines())
    assert (status, int(printed["count"]), printed["verdict"]) == (0, values.size, "consistent with the true law")
    assert float(printed["mean"]) == pytest.approx(values.mean())
    assert run("check", ROOT / "assets/biased-samples.csv")[0] == 1
    assert run("check", ROOT / "assets/exact-samples.csv", "--T", 2)[0] == 1


def test_check_takes_the_equation_from_our_own_npz(run, tmp_path):
    file = tmp_path / "run.npz"
    run("sample", "--right", "sin(x)", "--theta1", 3, "--x", 1, "--seed", 1, "--out", file)
    assert run("check", file)[0] == 0
    status, _, err = run("check", file, "--x", -3)
    assert status == 1
    assert "another equation: x = 1" in err


def test_two_formulas_are_sampled_by_the_papers_algorithm_and_export_its_settings(run, tmp_path):
    run("sample", "--right", "-x-1", "--left", "-x+1", "--x", 1, "--T", 2, "--out", file := tmp_path / "run.npz")
    with np.load(file) as stored:
        assert (stored["format_version"], stored["method"]) == (1, "rejection")
        assert 0 < stored["delta"] < 1 <= stored["slices"]
        assert np.isfinite(stored["shift"])


def test_the_first_npz_format_still_opens(run):
    status, out, _ = run("check", ROOT / "tests/explorer/format-1.npz")
    assert status == 0
    assert "count: 50\n" in out
    assert "b = -1 for x > 0 and 0.5 for x < 0" in out.replace("−", "-")


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ("a,b\n0.1,0.2\n0.3,0.5\n", "--column"),
        ("0.1\n0.2\nNaN\n", "ine 3"),
        ("1,234\n2,345\n", "--decimal"),
        (None, "cannot be read"),
    ],
)
def test_check_exits_2_on_a_bad_file(run, tmp_path, contents, words):
    file = tmp_path / "mine.csv"
    if contents:
        file.write_text(contents)
    status, out, err = run("check", file)
    assert (status, out) == (2, "")
    assert words in err


def test_help_and_version(run):
    assert run("--version")[1].startswith("exactdrift 0.")
    assert "--theta0" in run("sample", "--help")[1]
    for command in ((), ("sample",), ("check",)):
        assert re.search(r"Itô's.*Stratonovich.*add σ σ′/2", " ".join(run(*command, "--help")[1].split()))
    assert run()[0] == 2


def test_sample_and_check_do_not_import_panel(tmp_path):
    code = "import sys; from explorer.cli import main;"
    code += "main(['sample', '--out', sys.argv[1]]); main(['check', sys.argv[1]]);"
    code += "print(sorted({'panel', 'bokeh', 'holoviews'} & set(sys.modules)))"
    result = subprocess.run([sys.executable, "-c", code, tmp_path / "a.csv"], cwd=ROOT, capture_output=True, check=True)
    assert result.stdout.splitlines()[-1] == b"[]"
