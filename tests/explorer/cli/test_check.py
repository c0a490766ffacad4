"""exactdrift check, and the command's output where it is not Unicode."""

import gzip
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from explorer.cli.plain_output import fall_back_to_ascii

ROOT = Path(__file__).parents[3]
BROWNIAN = ("--theta0", "0", "--theta1", "0")
PATHS = np.c_[np.zeros(1200), np.random.default_rng(7).normal(size=(1200, 10)).cumsum(axis=1) / 10**0.5]
TIMES = np.linspace(0, 1, 11)


@pytest.mark.parametrize(("table", "flag"), [(np.r_[[TIMES], PATHS], "--column"), (np.c_[TIMES, PATHS.T], "--row")])
def test_paths_are_offered_at_their_last_time(check, tmp_path, table, flag):
    np.savetxt(file := tmp_path / "paths.csv.gz", table, delimiter=",")
    status, _, err = check(file, *BROWNIAN)
    assert status == 2
    assert f"with {flag} last." in err
    status, printed, err = check(file, *BROWNIAN, flag, "last")
    assert (status, printed["count"], "warning" in err) == (0, "1200", False)
    assert float(printed["mean"]) == pytest.approx(PATHS[:, -1].mean())
    assert "warning: The file has these values at time 1, but T = 2." in check(file, "--T", 2, flag, "last")[2]


def test_one_path_is_judged_with_a_warning(check, tmp_path):
    (file := tmp_path / "path.csv").write_text("t,X\n0,1\n0.5,1.25\n1,0.75\n")
    _, printed, err = check(file, "--column", "X")
    assert (printed["count"], printed["mean"]) == ("3", "1")
    assert "warning: This column looks like one path" in err


def test_a_sheet_is_chosen_by_name(check, tmp_path):
    with pd.ExcelWriter(file := tmp_path / "runs.xlsx") as book:
        for title, step in (("early", 3), ("end", 10)):
            pd.Series(PATHS[:, step]).to_excel(book, sheet_name=title)
    assert "Choose with --sheet." in check(file)[2]
    assert [check(file, *BROWNIAN, "--sheet", title)[0] for title in ("early", "end")] == [1, 0]


def test_a_general_equation(check, tmp_path):
    """Geometric Brownian motion, from its closed form."""
    np.save(file := tmp_path / "prices.npy", 100 * np.exp(0.1 - 0.4**2 / 2 + 0.4 * PATHS[:, -1]))
    flags = ("--drift", "r*x", "--parameters", "r=0.1", "--x", 100)
    status, printed, _ = check(file, *flags, "--sigma", "0.4x")
    assert status == 0
    assert float(printed["true mean"]) == pytest.approx(100 * np.exp(0.1), rel=1e-5)
    assert check(file, *flags, "--sigma", "0.3x")[0] == 1


def test_an_export_of_format_2_supplies_its_equation(check):
    file = ROOT / "tests/explorer/format-2.npz"
    with np.load(file) as stored:
        drift, sigma, count = str(stored["drift"]), str(stored["sigma"]), stored["values"].size
    status, printed, err = check(file)
    assert (status, int(printed["count"]), err) == (0, count, "")
    assert f"b = {drift}; σ = {sigma}" in printed["equation"]
    assert f"another equation: σ = {sigma}." in check(file, "--sigma", "1")[2]


def test_unit_noise_is_part_of_an_older_export_s_equation(check):
    status, _, err = check(ROOT / "tests/explorer/format-1.npz", "--sigma", "9")
    assert status == 1
    assert "another equation: σ = 1." in err


def test_check_loads_no_numba_and_reads_standard_input():
    code = "import sys; from explorer.cli import main;"
    code += "status = main(['check', '-', '--drift', '-x', '--sigma', '1 if x < 1 else 2']);"
    code += "print(status, sorted({'numba', 'llvmlite', 'openpyxl'} & set(sys.modules)))"
    data = gzip.compress(b"0.5\n-0.25\n0.1\n")
    result = subprocess.run([sys.executable, "-c", code], input=data, cwd=ROOT, capture_output=True, check=True)
    assert result.stdout.splitlines()[-1] == b"0 []"


@pytest.mark.parametrize(
    "settings",
    [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}],
    ids=["cp1252", "C"],
)
def test_the_command_spells_its_output_in_ascii(settings):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    result = subprocess.run(
        [sys.executable, "-m", "explorer.cli", "check", "-", "--beta", "-0.5", "--x", "-1e-7"],
        input="θ₀\n0.5\n−0.25\n".encode(),
        cwd=ROOT,
        env=inherited | settings,
        capture_output=True,
        check=True,
    )
    out, err = result.stdout.decode("ascii"), result.stderr.decode("ascii")
    assert "- 0.5 dL, X0 = -1*10^-7, T = 1; b = 2 for x > 0 and -1 for x < 0" in out
    assert "'theta0'" in err


@pytest.mark.parametrize(
    ("encoding", "text", "written"),
    [
        ("cp1252", "σ ≤ 2×10⁻¹², x² ± 1…", b"sigma <= 2*10^-12, x^2 +/- 1..."),
        ("cp1252", "Größe 値", b"Gr\xf6\xdfe \\u5024"),
        ("ascii", "Größe", b"Gr\\xf6\\xdfe"),
        ("utf-8", "θ₁ = −1", "θ₁ = −1".encode()),
    ],
)
def test_spellings(monkeypatch, encoding, text, written):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    fall_back_to_ascii()
    stream.write(text)
    assert stream.buffer.getvalue() == written
