"""Opens the page on an equation, from a script or a notebook.

The server is a process of its own. So it answers while the caller computes, and leaves the caller's Panel alone.
"""

import os
import socket
import subprocess
import sys
import threading
import time
import webbrowser
from contextlib import closing, suppress
from dataclasses import dataclass, field
from html import escape
from http.client import HTTPConnection, HTTPException
from importlib import import_module
from typing import Any

from core import SDE, InputError
from explorer.settings.links import query_for

_HOST = "127.0.0.1"
_START_SECONDS = 120
# It ends when the caller does, however that happens, since its input then closes.
_SERVE = """
import os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
from explorer.cli import main
sys.exit(main(sys.argv[1:]))
"""


class _Server:
    def __init__(self) -> None:
        with socket.create_server((_HOST, 0)) as free:
            self.port = free.getsockname()[1]
        flags = ["--address", _HOST, "--port", str(self.port), "--log-level", "warning"]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE, "serve", *flags],
            stdin=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Interrupting a notebook's cell must not end the pages above it.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            self._wait_until_up()
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()

    def _wait_until_up(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError, HTTPException), closing(HTTPConnection(_HOST, self.port, timeout=5)) as connection:
                connection.request("GET", "/explorer/metadata")
                if connection.getresponse().status == 200:
                    return
            time.sleep(0.1)
        raise RuntimeError("The explorer's server did not start. Its own message is on standard error.")


_server: _Server | None = None
_starting = threading.Lock()


@dataclass(frozen=True)
class Shown:
    """This is a page that `show` has opened."""

    url: str
    _server: _Server = field(repr=False)

    def close(self) -> None:
        """Stop the server, which all pages of this process share."""
        if self._server.process.poll() is None:
            self._server.stop()

    def _repr_html_(self) -> str:
        return f'<a href="{escape(self.url)}" target="_blank">Open this page in a tab of its own</a>'


def show(sde: SDE | None = None, *, block: bool | None = None, height: int = 780) -> Shown:
    """Open the page on `sde`, or on figure 3. Only this machine can reach it.

    A notebook shows it inline, `height` pixels tall. Elsewhere it opens in the browser. With `block`, the call waits
    for Ctrl-C and then stops the server. That is the default in a script, whose end would take the page with it.
    """
    query = "" if sde is None else f"?{_query(sde)}"
    if not isinstance(height, int) or height <= 0:
        raise InputError(f"height must be a whole number of pixels above 0, not {height!r}.", "height")
    server = _running_server()
    shown = Shown(f"http://{_HOST}:{server.port}/explorer{query}", server)
    shell = _ipython()
    if block is None:
        block = shell is None and not (hasattr(sys, "ps1") or sys.flags.interactive)
    try:
        if hasattr(shell, "kernel"):
            _display(shown.url, height)
        else:
            print(f"exactdrift is at {shown.url}" + "\nPress Ctrl-C to close it." * block, file=sys.stderr, flush=True)
            # A browser in the terminal would hold this thread until it is closed.
            threading.Thread(target=webbrowser.open, args=(shown.url,), daemon=True).start()
        while block and server.process.poll() is None:
            time.sleep(0.2)
    except KeyboardInterrupt:
        shown.close()
    return shown


def _query(sde: SDE) -> str:
    if not isinstance(sde, SDE):
        raise InputError(f'show takes a core.SDE, such as core.SDE("-x"), not a {type(sde).__name__}.', "sde")
    try:
        return query_for(sde)
    except InputError as error:
        raise InputError(f"The page cannot hold this equation. {error}", "sde") from None


def _running_server() -> _Server:
    global _server
    with _starting:
        if _server is None or _server.process.poll() is not None:
            _server = _Server()
        return _server


def _ipython() -> Any:
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def _display(url: str, height: int) -> None:
    frame = (
        f'<iframe src="{escape(url)}" title="exactdrift" allow="clipboard-write" '
        f'style="width: 100%; height: {height}px; border: 0"></iframe>'
    )
    import_module("IPython.display").display({"text/html": frame, "text/plain": f"exactdrift is at {url}"}, raw=True)
