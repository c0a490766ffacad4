"""The command with walls and ends. A user's own samples come from closed forms here, not from our samplers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from explorer.cli.equation import flag
from tests.reference import ENDS

N = 20_000
ONE_WALL = ("--drift", 1, "--absorb-above", 1, "--T", 2)
TWO_WALLS = ("--drift", 1, "--absorb-below", -1, "--absorb-above", 1, "--T", 2)


def passage_times():
    """Brownian motion with drift 1 reaches 1 at an inverse Gaussian time."""
    times = stats.invgauss(1).rvs(N, random_state=1)
    return np.where(times <= 2, times, np.inf)


def decisions():
    """Times from the eigenfunction series, and sides. From midway between two walls they are independent."""
    rng, grid, k = np.random.default_rng(2), np.linspace(0.02, 2, 4000), np.arange(60)[:, None]
    rates = 0.5 + (np.pi * (k + 0.5)) ** 2 / 2
    survival = np.cosh(1) * np.sum((-1) ** k * np.pi * (k + 0.5) / rates * np.exp(-rates * grid), axis=0)
    times = np.interp(rng.random(N), 1 - survival, grid, right=np.nan)
    return times, rng.random(N) < 1 / (1 + np.exp(-2))


@pytest.mark.parametrize("survivor", ["inf", "NaN", ""])
def test_exit_times_are_judged_with_their_survivors(check, tmp_path, survivor):
    times = passage_times()
    cells = [repr(time) if time < np.inf else survivor for time in times.tolist()]
    (file := tmp_path / "times.csv").write_text("trial,rt\n" + "".join(f"{i},{t}\n" for i, t in enumerate(cells)))
    status, printed, _ = check(file, "--quantity", "exit", "--column", "rt", *ONE_WALL)
    assert (status, int(printed["count"])) == (0, N)
    assert float(printed["mean"]) == pytest.approx(times[times < np.inf].mean())
    assert float(printed["still going"]) == pytest.approx(np.mean(times == np.inf))
    assert float(printed["true still going"]) == pytest.approx(stats.invgauss(1).sf(2), abs=2e-6)
    assert printed["upper end"] == "paths stop at the wall at x = 1"


def test_late_exits_and_dropped_survivors_do_not_fit(check, tmp_path):
    times = passage_times()
    for wrong in (1.08 * times, times[times < np.inf]):
        np.save(file := tmp_path / "times.npy", wrong)
        assert check(file, "--quantity", "exit", *ONE_WALL)[0] == 1


@pytest.mark.parametrize("labels", [(1, -1), (1, 0), ("upper", "lower")])
def test_a_side_column_is_judged_too(check, tmp_path, labels):
    times, is_upper = decisions()
    sides = {"choice": np.where(is_upper, *labels), "swapped": np.where(~is_upper, *labels)}
    pd.DataFrame({"rt": times, **sides}).to_csv(file := tmp_path / "trials.csv", index=False)
    status, printed, _ = check(file, "--column", "rt", "--side-column", "choice", *TWO_WALLS)
    assert status == 0
    assert float(printed["lower exit probability"]) == pytest.approx(np.mean(~is_upper & (times > 0)))
    assert check(file, "--quantity", "exit", "--column", "rt", "--side-column", "swapped", *TWO_WALLS)[0] == 1


def test_negative_times_are_the_lower_walls(check, tmp_path):
    times, is_upper = decisions()
    np.savetxt(file := tmp_path / "signed.txt", np.where(is_upper, times, -times))
    status, _, err = check(file, "--quantity", "exit", *TWO_WALLS)
    assert status == 0
    assert "egative" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--quantity", "exit", "--drift", 1), "nothing absorbs"),
        (("--quantity", "position", "--side-column", "side", *TWO_WALLS), "needs --quantity exit"),
        (("--side-column", "choice", *TWO_WALLS), "Choose with --side-column."),
        (("--quantity", "exit", "--absorb-below", "x"), "cannot depend on x"),
        (("--quantity", "exit", "--absorb-below", "-a"), "a has no value"),
        (("--quantity", "exit", "--absorb-below", 1), "lies below"),
        (("--quantity", "exit", "--absorb-below", -1, "--reflect-below", -2), "one wall"),
    ],
)
def test_what_cannot_be_judged_names_its_cause(check, tmp_path, flags, words):
    (file := tmp_path / "trials.csv").write_text("rt,side\n0.5,1\n0.25,-1\n0.75,1\n")
    status, printed, err = check(file, "--column", "rt", *flags)
    assert (status, printed) == (2, {})
    assert words in err


def test_a_rate_that_touches_0_needs_no_flag(check, tmp_path):
    scale = 1 - np.exp(-0.4)
    rates = scale * stats.ncx2(0.04, 0.04 * np.exp(-0.4) / scale).rvs(N, random_state=3)
    np.save(file := tmp_path / "rates.npy", rates)
    flags = ("--sigma", "2 sqrt(x)", "--x", 0.04, "--T", 0.4)
    status, printed, _ = check(file, "--drift", "0.04 - x", *flags)
    assert (status, printed["true mean"]) == (0, "0.04")
    assert "reflected" in printed["lower end"]
    assert check(file, "--drift", "0.05 - x", *flags)[0] == 1


def test_figures_keep_their_digits_in_any_units(check, tmp_path):
    np.save(file := tmp_path / "far.npy", np.random.default_rng(4).normal(1e5 + 0.25, 67.072, N))
    flags = ("--drift", "1.67e-16(m - x)", "--parameters", "m=100000.25", "--sigma", 5e-5, "--x", 100000.25)
    status, printed, _ = check(file, *flags, "--T", 1.8e12)
    assert (status, printed["true mean"]) == (0, "100000.25")
    assert "X₀ = 100000.25, T = 1.8·10¹²" in printed["equation"]


def test_an_export_of_format_3_supplies_its_equation_for_either_quantity(check):
    file = Path(__file__).parents[1] / "format-3.npz"
    for quantity in ("position", "exit"):
        status, printed, err = check(file, "--quantity", quantity)
        assert (status, printed["count"], "warning" in err) == (0, "200", False)
        assert printed["equation"].endswith("b = 1 - x; a = 1; absorbing lower wall at −1; absorbing upper wall at a")
    _, printed, err = check(file, "--reflect-below", -2, "--absorb-above", "none")
    assert printed["equation"].endswith("b = 1 - x; reflecting lower wall at −2")
    assert "another equation" in err


@pytest.mark.parametrize("name", ["rate from 0", "price that may vanish, power 0.75", "fixation"])
def test_what_sample_writes_for_an_end_fits(run, check, tmp_path, name):
    flags = [word for key, value in ENDS[name].arguments.items() if key != "beta" for word in (flag(key), value)]
    status, _, told = run("sample", *flags, "--n", N, "--seed", 5, "--out", file := tmp_path / "run.csv")
    assert status == 0
    for quantity in ("position", "exit") if ENDS[name].t.size else ("position",):
        status, printed, err = check(file, "--quantity", quantity, *flags)
        assert (status, "warning" in err) == (0, False)
        assert f"lower end: {printed['lower end']}" in told
        assert "where σ vanishes" in printed["lower end"]
