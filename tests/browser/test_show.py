"""`explorer.show`, in a real kernel and from a script."""

import os
import re
import signal
import subprocess
import sys
from html import unescape
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from jupyter_client.manager import start_new_kernel
from scipy import stats

import core
import explorer
from tests.browser.driving import ROOT, Explorer

ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
PRICES = 'core.SDE("mu*x", sigma="0.4x", x=2, parameters={"mu": 0.1})'


def outputs(client, code):
    messages = []
    reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
    assert reply["content"]["status"] == "ok", reply["content"]
    return [message["content"]["data"] for message in messages if "data" in message["content"]]


def frame_address(output):
    return unescape(re.search(r'<iframe src="([^"]+)"', output["text/html"])[1])


def listening(process):
    return {socket.laddr.ip for socket in process.net_connections() if socket.status == "LISTEN"}


def assert_ends(process):
    def ended():
        try:
            return process.wait(0.2) or True
        except psutil.TimeoutExpired:
            return process.status() == psutil.STATUS_ZOMBIE  # a container may have nobody to collect an orphan

    assert any(ended() for _ in range(100))


def test_a_notebook_shows_the_equation_inline_until_its_kernel_ends(browser, tmp_path):
    kernel, client = start_new_kernel(cwd=tmp_path, env=ENVIRONMENT)
    try:
        frame, link = outputs(client, f"import core, explorer, sys\nexplorer.show({PRICES})")
        address = frame_address(frame)
        assert address in unescape(link["text/html"])
        assert outputs(client, "'panel' in sys.modules") == [{"text/plain": "False"}]

        assert r"\sigma(x) = 0.4 x" in outputs(client, f"sde = {PRICES}\nsde")[0]["text/latex"]
        for code in ("core.law(sde)", "core.sample(sde, 10**5, rng=1)"):
            words = outputs(client, code)[0]["text/plain"]
            assert "mean 2.2" in words
            assert len(words) < 300

        kernel.interrupt_kernel()
        (second,) = outputs(client, "page = explorer.show()")
        assert urlsplit(frame_address(second)).netloc == urlsplit(address).netloc
        (server,) = psutil.Process(kernel.provisioner.pid).children()
        assert listening(server) == {"127.0.0.1"}

        # The notebook is another origin, as Jupyter's own page is.
        notebook = Explorer(browser, f"http://{urlsplit(address).netloc}", width=1000)
        (tmp_path / "notebook.html").write_text(frame["text/html"])
        notebook.page.goto((tmp_path / "notebook.html").as_uri())
        notebook.page = notebook.page.frames[1]
        drawn, bars = notebook.built().data("density"), notebook.data("histogram")
        lognormal = stats.lognorm(0.4, scale=2 * np.exp(0.1 - 0.4**2 / 2))
        assert np.allclose(drawn["y"], lognormal.pdf(drawn["x"]), atol=1e-4)
        assert bars["top"].max() > 0.3
        assert [problem for problem in notebook.problems if "notebook.html" not in problem] == []
        notebook.context.close()
    finally:
        client.stop_channels()
        kernel.provisioner.process.kill()  # the kernel alone, with no chance to tidy up
        kernel.provisioner.process.wait()
        kernel.cleanup_resources()
    assert_ends(server)


@pytest.mark.skipif(os.name == "nt", reason="It sends SIGINT.")
def test_a_script_opens_the_browser_and_waits_for_ctrl_c(tmp_path):
    (tmp_path / "script.py").write_text(
        "import signal, webbrowser, core, explorer\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "webbrowser.open = lambda url: print(url, flush=True)\n"
        "explorer.show(core.SDE(core.TwoValued(3, -2), T=2))\n"
        "print('went on')\n"
    )
    command = [sys.executable, "script.py"]
    with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as script:
        try:
            address = script.stdout.readline()
            assert {"theta0=3", "theta1=-2", "T=2"} <= set(urlsplit(address).query.split("&"))
            (server,) = psutil.Process(script.pid).children()
            assert listening(server) == {"127.0.0.1"}
            script.send_signal(signal.SIGINT)
            assert script.communicate(timeout=60)[0] == "went on\n"
        finally:
            script.kill()
    assert_ends(server)


def test_what_the_page_cannot_show_is_refused_before_a_server_starts():
    with pytest.raises(core.InputError, match=r"core\.SDE"):
        explorer.show("-x")
    with pytest.raises(core.InputError, match="height"):
        explorer.show(height='1px" onload="')


def test_importing_explorer_loads_nothing():
    code = "import sys, explorer; assert not {'numpy', 'panel', 'bokeh', 'param'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, check=True)
