"""The package as a user installs it, away from the checkout."""

import os
import shutil
import subprocess
import sys

import numpy as np
import psutil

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


def files(folder):
    found = (file for package in ("core", "explorer") for file in (folder / package).rglob("*"))
    return {file.relative_to(folder) for file in found if file.is_file() and "__pycache__" not in file.parts}


def installed(source, folder):
    site = folder / "site"
    subprocess.run([*PIP, "install", *ALONE, "--target", site, source(folder / "source")], check=True)
    assert files(site) == files(ROOT)
    return site


def test_a_git_url_installs_every_file_and_the_command(tmp_path):
    site = installed(git_url, tmp_path)
    command = [site / "bin" / "exactdrift", "sample", "--n", "5"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, text=True)
    assert np.loadtxt(output.splitlines()[-5:]).shape == (5,)


def test_a_wheel_serves_the_app_and_its_examples_on_localhost_only(browser, tmp_path):
    site = installed(wheel, tmp_path)
    command = [site / "bin" / "exactdrift", "serve"]
    with serving(tmp_path / "log", command, cwd=tmp_path, env={"PYTHONPATH": str(site)}) as server:
        sockets = psutil.Process(server.process.pid).net_connections()
        listening = {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"}
        assert listening
        assert listening <= {"127.0.0.1", "::1"}
        page = Explorer(browser, server.url).open("n=500", path="/").finished(500)
        assert page.data("histogram")["top"].max() > 0.1
        page.tab("Check my samples")
        page.wait_for_text("findings", "Consistent with")
        page.click("biased-example")
        page.wait_for_text("findings", "Differs from")
        assert abs(page.data("check_residuals")["residual"]).max() > 4
        assert page.problems == []
        page.context.close()
    assert list(site.glob("explorer/__pycache__/app.*")), "the checkout was served, not the installed copy"
