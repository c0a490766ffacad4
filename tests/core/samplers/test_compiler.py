"""When numba is loaded, and what its cache may hold. Each case needs a new process."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import core

DRAW = """
import time, core
from core.samplers import compiler
compiler.start()
seen = set()
while compiler.status() != "ready":
    seen.add(compiler.status())
    time.sleep(0.01)
print("compiling" in seen, core.sample(core.SDE("-x"), 1, rng=1, method="local").values[0])
"""


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options).stdout


def test_laws_and_the_direct_sampler_do_not_load_numba():
    code = """
import sys, core
core.law(core.SDE("x - x^3", sigma="1 if x < 1 else 2")).cdf(0)
core.sample(core.SDE("sign(x)"), 10)
core.euler(core.SDE("-x"), 10)
print("numba" in sys.modules)
core.sample(core.SDE("-x"), 10)
print("numba" in sys.modules)
"""
    assert python(code).split() == ["False", "True"]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is moved by XDG_CACHE_HOME")
def test_a_read_only_install_compiles_once_and_again_after_any_change(tmp_path):
    copy = tmp_path / "site" / "core"
    shutil.copytree(Path(core.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "samplers/compiled/__pycache__").touch()  # a file in its place stops even root from writing there
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": str(copy.parent)}

    def draw():
        compiled, value = python(DRAW, cwd=copy.parent, env=environment).split()
        return compiled == "True", float(value)

    compiled, value = draw()
    assert compiled
    assert list((tmp_path / "cache").rglob("*.nbi"))
    assert draw() == (False, value)

    # numba itself would not notice this, since the loop is in another file.
    steps = copy / "samplers/compiled/steps.py"
    source = steps.read_text(encoding="utf-8")
    steps.write_text(source.replace("normal(rng)", "-normal(rng)"), encoding="utf-8")
    assert draw() == (True, pytest.approx(-value, abs=0.5))


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
def test_a_cache_that_cannot_be_written_or_read_is_done_without(tmp_path):
    (tmp_path / "small.py").write_text("def double(x):\n    return 2 * x\n", encoding="utf-8")
    code = """
import pathlib, resource, small
from core.samplers.compiled.jit import compiled
def is_cached():
    small.double.__qualname__ = "double"
    function = compiled(small.double)
    assert function(21) == 42
    return bool(function.stats.cache_hits)
limits = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))  # a write then fails, as on a full disk
print(is_cached(), is_cached())
resource.setrlimit(resource.RLIMIT_FSIZE, limits)
print(is_cached(), is_cached())
for pattern, content in (("*.nbi", b""), ("*.nbc", b""), ("*.nb?", b"nonsense")):
    for path in pathlib.Path("cache").rglob(pattern):
        path.write_bytes(content)
    print(is_cached(), is_cached())
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    environment["PYTHONPATH"] = str(Path(core.__file__).parents[1])
    assert python(code, cwd=tmp_path, env=environment).splitlines() == ["False False"] + ["False True"] * 4


def test_switching_numba_off_is_named_as_the_cause():
    code = """
import core
print(core.sample(core.SDE("sign(x)"), 10).method)
try:
    core.sample(core.SDE("sin(x)"), 10)
except core.InputError as error:
    print(error)
"""
    assert python(code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}).startswith("direct\nNUMBA_DISABLE_JIT is set")


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_does_not_wait_for_the_compiler_and_a_later_fork_does_not_hang(tmp_path):
    code = """
import multiprocessing, signal, threading, time, core
from concurrent.futures import ProcessPoolExecutor
from core.samplers import compiler
signal.signal(signal.SIGINT, signal.default_int_handler)  # a test run in the background ignores it
def announce():
    while compiler.status() != "compiling":
        time.sleep(0.01)
    print(flush=True)
threading.Thread(target=announce, daemon=True).start()
try:
    core.sample(core.SDE("-x"), 10)
except KeyboardInterrupt:
    print(compiler.status())
with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
    drawn = pool.submit(core.sample, core.SDE("-x"), 10)
    try:
        print(drawn.result(timeout=120).values.size)
    finally:
        for worker in multiprocessing.active_children():
            worker.kill()
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, env=environment) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().split() == ["compiling", "10"]
    assert child.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs an alarm signal")
def test_ctrl_c_at_any_moment_of_the_loop_is_a_keyboard_interrupt():
    code = """
import signal, core
sde, caught = core.SDE("x - x^3"), 0
core.sample(sde, 10)
signal.signal(signal.SIGALRM, signal.default_int_handler)
for moment in range(20, 80):
    try:
        signal.setitimer(signal.ITIMER_REAL, moment / 4000)
        for chunk in core.stream(sde, 10**6):
            pass
    except KeyboardInterrupt:
        caught += 1
print(caught)
"""
    assert int(python(code)) >= 55  # Python itself drops one that arrives in a destructor
