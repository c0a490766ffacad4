"""What the server process needs before its first visitor."""

import gc
import pkgutil
import sys

from core.samplers import compiler
from explorer.runs.pool import shared_pool
from explorer.server.routes import mend_routes
from explorer.server.shortcuts import take_shortcuts
from explorer.settings.problem import formula
from explorer.views.tabs import VIEWS

# The loop gives up the interpreter lock at each write to a socket, and by default waits 5 ms to get it back.
_SWITCH_SECONDS = 0.0005


def prepare_server() -> None:
    mend_routes()
    take_shortcuts()
    sys.setswitchinterval(_SWITCH_SECONDS)
    shared_pool()
    # An import in mid-lecture would hold up every visitor.
    for _, view in VIEWS.values():
        pkgutil.resolve_name(view)
    formula("-x - 1", "-x + 1")
    # Otherwise every full collection walks all these modules, and stalls the page for a quarter of a second.
    gc.collect()
    gc.freeze()
    compiler.start()
