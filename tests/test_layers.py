"""Each import contract fails on an import that breaks it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FACES, CIRCLE = "explorer uses core", "No imports run in a circle"


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    tree = tmp_path_factory.mktemp("tree")
    for package in ("core", "explorer"):
        shutil.copytree(ROOT / package, tree / package, ignore=shutil.ignore_patterns("__pycache__"))
    (tree / "tests").mkdir()
    for file in ("pyproject.toml", "tests/__init__.py", "tests/layers.py"):
        shutil.copy(ROOT / file, tree / file)
    return tree


def broken_contracts(tree):
    command = [sys.executable, "-X", "utf8", "-m", "tests.layers", "--no-cache"]
    result = subprocess.run(command, cwd=tree, capture_output=True, encoding="utf-8")
    broken = [line for line in result.stdout.splitlines() if line.endswith("BROKEN")]
    assert result.returncode == bool(broken), result.stdout + result.stderr
    return broken


def test_the_contracts_hold(tree):
    assert broken_contracts(tree) == []


@pytest.mark.parametrize(
    ("file", "line", "contract"),
    [
        ("core/formula/parsing/tokens.py", "import core.equations", "A folder of core"),
        ("core/formula/parsing/tokens.py", "import core.formula.evaluation", "The stages of a formula"),
        ("core/laws/comparison/bins.py", "import core.laws.fokker_planck", "The solvers and the comparisons"),
        ("core/studies/euler_error.py", "if TYPE_CHECKING:\n    import core.studies.cost_map", CIRCLE),
        ("core/studies/fan.py", "def late():\n    from core.studies import Fan", CIRCLE),
        ("explorer/settings/presets.py", "import explorer.runs.spool", "A folder of explorer"),
        ("explorer/views/paths.py", "import explorer.views.histogram", "Tabs do not"),
        ("explorer/runs/spool.py", "import core.running.jobs", FACES),
        ("explorer/runs/spool.py", "from core.running import jobs", FACES),
        ("explorer/runs/spool.py", "from core.equations.reach import Reach", FACES),
        ("core/studies/fan.py", "import bokeh", "core imports no GUI"),
        ("explorer/cli/sample.py", "import panel", "Settings, runs, reading"),
    ],
)
def test_a_wrong_import_breaks_its_contract(tree, file, line, contract):
    with (tree / file).open("a", encoding="utf-8") as source:
        source.write(f"{line}\n")
    try:
        broken = broken_contracts(tree)
    finally:
        shutil.copy(ROOT / file, tree / file)
    assert any(line.startswith(contract) for line in broken), broken
