"""exactdrift serve"""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from core.running import MAX_WORKERS, count, within
from explorer.runs.pool import WORKERS_VARIABLE

_APP = Path(__file__).parents[1]


def serve(options: argparse.Namespace) -> int:
    port = int(within("--port", options.port, 0, 65535))
    if options.workers is not None:
        os.environ[WORKERS_VARIABLE] = str(count("--workers", options.workers, MAX_WORKERS))
    _run_panel(options.address, port, options.passed_on)
    return 0


def _run_panel(address: str, port: int, flags: Sequence[str]) -> None:
    """No origin is listed: Tornado admits a page of this server by any name, and Bokeh refuses other sites."""
    import bokeh.server.server
    from bokeh.server.util import bind_sockets
    from panel.command import main as panel_main

    if ":" in address:
        # Bokeh puts the address as it is into the URL that it prints and opens, where IPv6 needs brackets.
        bare, address = address.strip("[]"), f"[{address.strip('[]')}]"
        bokeh.server.server.bind_sockets = lambda address, port: bind_sockets(bare, port)
    sys.argv = ["panel", "serve", str(_APP), "--address", address, "--port", str(port), *flags]
    panel_main()
