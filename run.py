"""Sets up .venv beside this file, then serves the explorer or runs a task. It needs only Python 3.11+.

python run.py [FLAGS]          serve the explorer; FLAGS go to `panel serve`
python run.py test [FLAGS]     run the tests; FLAGS go to pytest
python run.py lint             run ruff, mypy and import-linter
python run.py benchmark        time the samplers and the page
python run.py pictures         remake the pictures and example files in assets/
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

SERVE = ["panel", "serve", "explorer", "--address", "localhost", "--show"]
# Task: the extras that it needs, and the modules that it runs.
TASKS = {
    "test": ("[dev]", [["pytest", "--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"]]),
    "lint": ("[dev]", [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["tests.layers"]]),
    "benchmark": ("[dev]", [["tests.benchmarks"]]),
    "pictures": ("[dev]", [["tests.browser.pictures"]]),
}


def install(extras: str) -> None:
    """Install once for each state of pyproject.toml, so that later starts need no internet."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + f"{extras} {ROOT}".encode()
    stamp = VENV / f"installed-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Installing into .venv; this takes a minute or two, once.", flush=True)
    if not (PYTHON.exists() and any(VENV.glob("installed-*"))):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    run(["pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"])
    print("Compiling the sampler.", flush=True)
    subprocess.check_call([PYTHON, "-c", "from core.samplers import compiler; compiler.require()"], cwd=ROOT)
    stamp.touch()


def run(command: list[str]) -> None:
    if status := subprocess.call([PYTHON, "-m", *command], cwd=ROOT):
        sys.exit(status)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an old Python meets first)
        sys.exit(f"exactdrift needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return
    if arguments and not arguments[0].startswith("-"):
        if arguments[0] not in TASKS:
            sys.exit(f"There is no task {arguments[0]!r}.\n\n{__doc__}")
        extras, commands = TASKS[arguments.pop(0)]
    else:
        extras, commands = "", [SERVE]
    install(extras)
    for command in commands:
        run([*command, *arguments])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
