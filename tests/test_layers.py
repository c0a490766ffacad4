"""Each import contract fails on an import that breaks it."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
WRONG_IMPORTS = {
    "core/formula/tokens.py": ("import core.equations", "A folder of core"),
    "explorer/settings/presets.py": ("import explorer.runs.spool", "A folder of explorer"),
    "explorer/views/paths.py": ("import explorer.views.histogram", "Tabs do not"),
    "explorer/runs/spool.py": ("import core.running.jobs", "explorer uses core"),
    "core/studies/fan.py": ("import bokeh", "core imports no GUI"),
    "explorer/cli/sample.py": ("import panel", "Settings, runs, reading"),
}


def test_wrong_imports_break_their_contracts(tmp_path):
    for package in ("core", "explorer"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "tests/layers.py"):
        shutil.copy(ROOT / file, tmp_path)
    for file, (line, _) in WRONG_IMPORTS.items():
        with (tmp_path / file).open("a", encoding="utf-8") as source:
            source.write(f"{line}\n")
    result = subprocess.run([sys.executable, "-m", "layers"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.returncode == 1
    broken = [line for line in result.stdout.splitlines() if "BROKEN" in line]
    for _, contract in WRONG_IMPORTS.values():
        assert any(line.startswith(contract) for line in broken), result.stdout
