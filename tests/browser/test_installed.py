"""The package as a user installs it, away from the checkout."""

import shutil
import subprocess
import sys

import psutil
import pytest

from tests.browser.driving import ROOT, Explorer, serving

# The dependencies are already here, and leaving the build in this environment needs no network.
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-cache-dir"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree, so that changes not yet committed are tested too."""
    for package in ("core", "explorer"):
        shutil.copytree(ROOT / package, folder / package)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *command], cwd=folder, check=True)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_exactdrift_serve_opens_the_app_on_localhost_only(browser, tmp_path, source):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *ALONE, "--target", site, source(tmp_path / "source")], check=True)
    command = [site / "bin" / "exactdrift", "serve"]
    with serving(tmp_path / "log", command, cwd=tmp_path, env={"PYTHONPATH": str(site)}) as server:
        sockets = psutil.Process(server.process.pid).net_connections()
        listening = {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"}
        assert listening
        assert listening <= {"127.0.0.1", "::1"}
        page = Explorer(browser, server.url).open("n=500", path="/").finished(500)
        assert page.data("histogram")["top"].max() > 0.1
        assert page.problems == []
        page.context.close()
    assert list(site.glob("explorer/__pycache__/app.*")), "the checkout was served, not the installed copy"
