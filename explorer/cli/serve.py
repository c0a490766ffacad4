"""exactdrift serve"""

import argparse
import os
import sys
from pathlib import Path

import explorer
from core.running import MAX_WORKERS, count, within
from explorer.runs.pool import WORKERS_VARIABLE

_LOOPBACK = ("localhost", "127.0.0.1")
_EVERYWHERE = ("0.0.0.0", "::", "")


def serve(options: argparse.Namespace) -> int:
    from panel.command import main as panel_main

    port = int(within("--port", options.port, 1, 65535))
    if options.workers is not None:
        os.environ[WORKERS_VARIABLE] = str(count("--workers", options.workers, MAX_WORKERS))
    command = [
        "panel",
        "serve",
        str(Path(explorer.__file__).parent),
        "--address",
        options.address,
        "--port",
        str(port),
    ]
    # Bokeh refuses a page that was reached by a name it has not been told.
    for host in _own_names(options.address):
        command += ["--allow-websocket-origin", f"{host}:{port}"]
    sys.argv = [*command, *options.passed_on]
    panel_main()
    return 0


def _own_names(address: str) -> list[str]:
    if address not in _EVERYWHERE:
        return list(_LOOPBACK) if address in _LOOPBACK else [address]
    return ["*"]
