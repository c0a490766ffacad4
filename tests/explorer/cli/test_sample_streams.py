"""What `sample` tells standard error, and where its output may go."""

import errno
import io
import os
import re
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import core
from core.samplers import compiler
from explorer.cli import main, sample

ROOT = Path(__file__).parents[3]
COMMAND = [sys.executable, "-m", "explorer.cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout, signals and terminals")


@pytest.mark.parametrize(
    ("flags", "warning", "equation"),
    [
        ("--right -sign(x)", "b = -1 for x < 0", "b = -sign(x) for x > 0 and -1 for x < 0"),
        ("--left 1-x", "b = 2 for x > 0", "b = 2 for x > 0 and 1-x for x < 0"),
        ("--right -x --theta1 3", None, "b = -x for x > 0 and 3 for x < 0"),
        ("--theta0 1", None, "b = 1 for x > 0 and −1 for x < 0"),
        ("--drift -k --sigma 0.5 --parameters k=3 --T 2", None, "T = 2; b = -k; σ = 0.5; k = 3"),
    ],
)
def test_the_equation_is_always_told_and_a_forgotten_side_is_warned_of(run, flags, warning, equation):
    status, _, err = run("sample", *flags.split(), "--n", 5)
    assert status == 0
    assert equation in err
    assert re.findall(r"warning: .* so (b = .* 0)\.", err) == ([warning] if warning else [])


def test_the_method_and_its_bound_are_told(run):
    err = run("sample", "--drift", "x - x^3", "--method", "local", "--n", 5)[2]
    bound = core.forecast(core.SDE("x - x^3"), 5, method="local").law_error
    told = float(re.search(r"method local; .* at most (\S+)", err)[1])
    assert 0 < bound <= told <= 1.11 * bound
    assert "method direct\n" in run("sample", "--n", 5)[2]


@pytest.mark.parametrize(
    ("status", "on_terminal", "method", "times"),
    [
        ("compiling", True, "rejection", 1),
        ("compiling", False, "rejection", 0),
        ("loading", True, "rejection", 0),
        ("compiling", True, "direct", 0),
    ],
)
def test_a_terminal_is_told_once_why_it_waits(run, monkeypatch, status, on_terminal, method, times):
    class Slow:
        def wait(self):
            yield from range(3)
            yield from compiler.wait()

        def status(self):
            return status

    monkeypatch.setattr(sample, "compiler", Slow())
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda self: on_terminal)
    assert run("sample", "--method", method, "--n", 5)[2].count("compiling the sampler") == times


def test_a_refusal_does_not_wait_for_the_compiler(run, monkeypatch):
    monkeypatch.setattr(sample, "compiler", None)
    status, _, err = run("sample", "--drift", "-1", "--sigma", "x^0.75", "--x", 1)
    assert (status, "x = 0" in err) == (2, True)


@posix_only
def test_a_first_run_says_that_it_compiles_and_can_be_interrupted(tmp_path):
    terminal, far_end = os.openpty()
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a test run in the background ignores it
    flags = ["sample", "--drift", "x - x^3"]
    with subprocess.Popen(
        [*COMMAND, *flags], cwd=ROOT, env=env, stdout=subprocess.PIPE, stderr=far_end, preexec_fn=listen
    ) as process:
        os.close(far_end)
        assert b"compiling the sampler" in os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == b""
    os.close(terminal)
    assert process.returncode == 130
    assert not list(tmp_path.rglob("loop.advance*")), "it waited for the compiler to finish"


@posix_only
@pytest.mark.parametrize(("name", "mode"), [("/dev/stdout", "ab"), ("/dev/fd/1", "r+b"), ("link", "ab")])
def test_a_name_for_standard_output_keeps_what_the_shell_has_written(tmp_path, name, mode):
    file, link = tmp_path / "all.csv", tmp_path / "link"
    file.write_text("precious\n")
    link.symlink_to("/dev/stdout")
    with file.open(mode) as output:
        output.seek(0, os.SEEK_END)
        flags = ["sample", "--n", "3", "--seed", "1", "--out", link if name == "link" else name]
        subprocess.run([*COMMAND, *flags], cwd=ROOT, stdout=output, check=True)
    first, header, *values = file.read_text().splitlines()
    assert (first, header) == ("precious", "X_T")
    np.testing.assert_array_equal(np.array(values, float), core.sample(core.SDE(core.TwoValued(2, -1)), 3, 1).values)


@pytest.mark.parametrize(("platform", "status"), [("win32", 141), ("linux", 2)])
def test_windows_calls_a_closed_pipe_an_invalid_argument(monkeypatch, tmp_path, capsys, platform, status):
    class Closed(io.FileIO):
        def write(self, data):
            monkeypatch.setattr(sys, "platform", platform)
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed(tmp_path / "pipe", "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(pipe))
        assert main(["sample", "--n", "3"]) == status
    assert ("Invalid argument" in capsys.readouterr().err) == (status == 2)


def test_a_users_own_core_is_named_and_not_run(tmp_path):
    (tmp_path / "core.py").write_text("print('ran')")
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run([*COMMAND, "sample"], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (2, "")
    assert "core.py hides" in result.stderr
